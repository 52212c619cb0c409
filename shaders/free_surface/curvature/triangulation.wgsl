// Curvature from a fan of triangles through the neighbours' surface points (Taubin 1995; Pohl 2008).
// Two passes over the front.

#variant STAGE points fan

#import common/listed
#import free_surface/curvature/vectors
#import free_surface/curvature/normal
#import free_surface/curvature/plic

const NEAREST: real = 0.8;
const FARTHEST: real = 1.8;
// Of two points less than 30 degrees apart, only the first counts.
const SAME_BEARING: real = 0.8660254;

// From the cell's surface point to its neighbour's.
fn spoke(here: Pooled, entry: u32) -> vec3r {
    let c = direction(entry);
    return vec3r(c) + vectors_vector(0u, neighbour_address(here, c)) * vec3r(mirror_signs(here.site, c)) - vectors_vector(0u, here.own);
}

// One bit for each entry of DIRECTION whose spoke is in the fan.
fn chosen_spokes(here: Pooled) -> u32 {
    var chosen = 0u;
    for (var entry = 1u; entry < $BLOCK; entry++) {
        if is_interface(flags_at(here.site, direction(entry))) {
            let d = spoke(here, entry);
            var usable = dot(d, d) >= NEAREST * NEAREST && dot(d, d) <= FARTHEST * FARTHEST;
            for (var earlier = 1u; earlier < entry; earlier++) {
                if usable && has(chosen, 1u << earlier) {
                    usable = dot(unit(d), unit(spoke(here, earlier))) < SAME_BEARING;
                }
            }
            chosen |= select(0u, 1u << entry, usable);
        }
    }
    return chosen;
}

// Rises from 0 to 4 as b turns once round n, starting at a.
fn turn(a: vec3r, b: vec3r, n: vec3r) -> real {
    let x = dot(a, b) - dot(a, n) * dot(b, n);
    let y = dot(cross(a, b), n);
    let share = x / (abs(x) + abs(y) + 1e-20);
    return select(3.0 + share, 1.0 - share, y > 0.0);
}

// The mean of 2 N.d / |d|^2 over the spokes, weighted by the area of their two triangles. N points into the liquid.
fn fan_curvature(here: Pooled, n: vec3r) -> real {
    let chosen = chosen_spokes(here);
    var normal = vec3r();
    var bend = vec3r();
    var area: real = 0.0;
    for (var entry = 1u; entry < $BLOCK; entry++) {
        if has(chosen, 1u << entry) {
            let d = spoke(here, entry);
#if DIMENSIONS == 2
            // A curve has no triangles. Its mean curvature is half that of the circle through the points.
            let weight = sqrt(dot(d, d));
            let across = vec3r(-d.y, d.x, 0.0) / dot(d, d);
            normal += across * sign(dot(across, n));
            bend += 0.5 * weight * d / dot(d, d);
            area += weight;
#else
            var next = d;
            var least: real = 5.0;
            for (var other = 1u; other < $BLOCK; other++) {
                if other != entry && has(chosen, 1u << other) {
                    let candidate = spoke(here, other);
                    let angle = turn(d, candidate, n);
                    next = select(next, candidate, angle < least);
                    least = min(least, angle);
                }
            }
            // A gap of half a turn is the edge of the surface, not a triangle.
            let face = zero_unless(least < 2.0, 1.0) * cross(d, next);
            let weight = sqrt(dot(face, face));
            normal += face / (dot(d, d) * dot(next, next));
            bend += weight * (d / dot(d, d) + next / dot(next, next));
            area += 2.0 * weight;
#endif
        }
    }
    return zero_unless(countOneBits(chosen) >= 2u * $DIMENSIONS - 2u, -2.0 * dot(unit(normal), bend) / (area + 1e-20));
}

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if !is_interface(flags) {
        return;
    }
    let here = pooled(site);
    let contact = contact_of(site, flags);
    let n = normal_of(block_of_fills(site), contact);
#if STAGE == points
    vectors_set_vector(0u, here.own, plane_offset(sorted_slopes(n), fills[site.cell]) * n);
#else
    // At a wetted wall, the surface also turns to the contact angle within the cell.
    let turn_at_wall = zero_unless(contact.wetting, dot(contact_normal(contact, n), towards_wall(contact, n)));
    set_curvature(here.own, fan_curvature(here, n) + 0.5 * turn_at_wall);
#endif
}
