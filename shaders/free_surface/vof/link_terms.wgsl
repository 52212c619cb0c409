// The condition on each link that crosses the surface, until the next interface step. Over the surface links.
//
// Anti-bounce-back fixes the even part E = (sent + incoming) / 2 in the middle of a link. At the surface, a share
// `depth` along the link, E is the equilibrium's. The line from there through the middle of the link behind gives
//     E(1/2) = E_surface + (1/2 - depth) / (1/2 + depth) (E_surface - E(-1/2)).
// That is of second order (Bogner, Ammer and Ruede 2015), and exact at rest and in free fall.

#define SITES scattered
#import free_surface/populations
#import free_surface/vof/depth
#import free_surface/vof/surface_links

// How much the cell's stress counts for the rise of the convected part. Where the velocity halves from one cell to the
// next, the stress tells too little.
fn smoothness(behind: vec3r, own: vec3r) -> real {
    return zero_unless(recursive, max(1.0 - 2.0 * length(own - behind) / (length(own) + TINY), 0.0));
}

// The rise along c, less what the cell takes from its stress in each step.
fn held_rise(c: vec3i, behind: vec3r, own: vec3r) -> real {
    let along = vec2<real>(dot(vec3r(c), behind), dot(vec3r(c), own));
    let of_stress = zero_unless(along.y > 0.0, 9.0 * (1.0 - relaxation_time) * smoothness(behind, own));
    return convected(c, own) - convected(c, behind) - of_stress * (along.y * along.y - along.x * along.x);
}

fn main(id: u32) {
    let owner = link_owners[id];
    let own = owner / LINK_DIRECTIONS;
    let i = owner % LINK_DIRECTIONS;
    let c = direction(i);
    let here = pooled(dense_site(entry_words_get(CELL, own)));
    let other = entry_at(here.site, c);
    let behind = 1u << opposite(i);
    let is_deep_behind = has(entry_words_get(DEEP_CELLS, own), behind);
    let velocity = entry_reals_vector(VELOCITY, own);
    var inner = velocity;
    if is_deep_behind {
        inner = velocities_vector(0u, neighbour_address(here, -c)) * vec3r(mirror_signs(here.site, -c));
    }
    // An outlet has its pressure in the middle of the link.
    let is_outlet = other == UNLISTED;
    let depth = select(depth_along(here.site, c, own, other, velocity, velocity - inner), 0.5, is_outlet);
    var compression = mix(entry_reals_get(SURFACE_COMPRESSION, own), entry_reals_get(SURFACE_COMPRESSION, other), depth);
    if is_outlet {
        compression = outside_compression(here.site, c);
    }

    // The convected part is extrapolated, or a drop in flight would shake itself apart. Extrapolating the velocity
    // before it is squared would let single cells run away.
    var rise: real = 0.0;
    var stress_counts = zero_unless(is_deep_behind, 1.0);
    if is_deep_behind && !is_outlet {
        rise = depth * held_rise(c, inner, velocity);
        stress_counts = smoothness(inner, velocity);
    }
    if is_outlet {
        let outward = c * vec3i(neighbour(here.site, c) >= vec3i(cells_x, cells_y, cells_z));
        // Liquid that leaves goes on as it is, so the link's far end moves as the cell beside.
        if holds(entry_words_get(DEEP_CELLS, own), c - outward) {
            let beside = velocities_vector(0u, neighbour_address(here, c - outward)) * vec3r(mirror_signs(here.site, c - outward));
            rise = 0.5 * (convected(c, beside) - convected(c, velocity));
        }
        // Liquid that comes in has no speed along the face. With the cell's own, an eddy would feed itself.
        let entering = vec3r(outward) * min(vec3r(outward) * velocity, vec3r());
        rise = select(rise, convected(c, entering) - convected(c, velocity), dot(vec3r(outward), velocity) < 0.0);
    }
    let at_surface = select(f_weight($FACES), f_weight(1u), i < $FACES) * (compression + (1.0 + compression) * rise);
    let has_link_behind = is_deep_behind || has(entry_words_get(SOLID_CELLS, own), behind);
    var extrapolation = zero_unless(has_link_behind, (0.5 - depth) / (0.5 + depth));
    if has_axis() && c.x > 0 {
        // The link behind is the narrower one. With more weight than its area has, it would feed energy into the lattice.
        extrapolation = min(extrapolation, widening(here.site.at, -c) / widening(here.site.at, c));
    }
    link_terms_set(AT_SURFACE, id, 2.0 * (1.0 + extrapolation) * at_surface);
    link_terms_set(STRESS_SHARE, id, 3.0 * stress_counts * (1.0 - extrapolation));
    link_terms_set(EXTRAPOLATION, id, extrapolation);
}
