// Where a plane with a given normal cuts a given volume from a cell (Scardovelli and Zaleski 2000).

#import common/numbers
#import common/directions

// The magnitudes of the normal's components in rising order, none below `least`.
fn sorted_from(n: vec3r, least: real) -> vec3r {
    let a = abs(n);
    let low = min(a.x, min(a.y, a.z));
    let high = max(a.x, max(a.y, a.z));
    return max(vec3r(low, a.x + a.y + a.z - low - high, high), vec3r(least, least, 0.5));
}

fn sorted_slopes(n: vec3r) -> vec3r {
    return sorted_from(n, 1e-3);
}

// x+^3 - (x - a)+^3 divided by a, and its derivative, in a form that keeps its digits when a is small.
fn cube_step(x: real, a: real) -> vec2<real> {
    let rise = max(x, 0.0);
    let partial = vec2<real>(rise * rise * rise, 3.0 * rise * rise) / a;
    return select(partial, vec2<real>(3.0 * x * (x - a) + a * a, 6.0 * x - 3.0 * a), x > a);
}

// The volume below the plane at distance d from the deepest corner, and its derivative, for d up to half-way.
fn cut_volume(a: vec3r, d: real) -> vec2<real> {
    return (cube_step(d, a.x) - cube_step(d - a.y, a.x) - cube_step(d - a.z, a.x)) / (6.0 * a.y * a.z);
}

// The plane's distance from the deepest corner, in closed form. That is exact where the plane cuts a slab or a prism,
// and within 0.1 of a cell at a corner.
fn rough_distance(a: vec3r, volume: real) -> real {
    let prism = 0.5 * a.x + sqrt(max(2.0 * a.y * a.z * volume - a.x * a.x * (1.0 / 12.0), 0.0));
    return select(prism, a.z * volume + 0.5 * (a.x + a.y), 2.0 * a.z * volume > a.y);
}

// The plane's distance from the cell's centre along the normal, by Newton's method from a rough distance.
fn refined_offset(a: vec3r, fill: real, volume: real, rough: real) -> real {
    var d = rough;
    for (var refinement = 0u; refinement < 4u && d < a.x + a.y; refinement++) {
        let cut = cut_volume(a, d);
        d -= (cut.x - volume) / max(cut.y, 1e-6);
    }
    let beyond = d - 0.5 * (a.x + a.y + a.z);
    return select(beyond, -beyond, fill > 0.5);
}

fn plane_offset(a: vec3r, fill: real) -> real {
    let volume = max(min(fill, 1.0 - fill), 0.0);
    return refined_offset(a, fill, volume, rough_distance(a, volume));
}

// A plane that is tilted by less counts as level.
const LEAST_SLOPE: real = 1e-6;

// `plane_offset` for a unit normal, right also in nearly empty cells and for nearly level planes.
fn offset_for(n: vec3r, fill: real) -> real {
    let a = sorted_from(n, LEAST_SLOPE);
    let volume = min(fill, 1.0 - fill);
    // The share of the largest tetrahedron that the corner holds. Its power 5/16 is near enough to the cube root.
    let corner = 6.0 * a.y * a.z * volume / (a.x * a.x);
    let quarter = sqrt(sqrt(corner));
    let rough = select(rough_distance(a, volume), a.x * quarter * sqrt(sqrt(quarter)), corner < 1.0);
    return refined_offset(a, fill, volume, rough);
}

// The share of a cell in which m . x < offset about its centre. The length of m is free.
fn volume_below(m: vec3r, offset: real) -> real {
    let scale = 1.0 / max(max(abs(m.x), abs(m.y)), max(abs(m.z), 1e-20));
    let a = sorted_from(m * scale, LEAST_SLOPE);
    let d = max(0.5 * (a.x + a.y + a.z) - abs(offset) * scale, 0.0);
    let lesser = select(cut_volume(a, d).x, d - 0.5 * (a.x + a.y), d > a.x + a.y);
    return select(lesser, 1.0 - lesser, offset > 0.0);
}

// A unit vector across n.
fn tangent_of(n: vec3r) -> vec3r {
#if DIMENSIONS == 2
    return vec3r(n.y, -n.x, 0.0);
#else
    return unit(select(vec3r(n.y, -n.x, 0.0), vec3r(0.0, n.z, -n.y), abs(n.z) > 0.7));
#endif
}
