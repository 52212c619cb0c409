// Vectors along a wall with the normal n.

#import common/directions
#import common/numbers

// Two unit vectors across n (Duff et al. 2017).
fn tangents_of(n: vec3r) -> array<vec3r, 2> {
#if DIMENSIONS == 2
    return array(vec3r(-n.y, n.x, 0.0), vec3r());
#else
    let side = select(-1.0, real(1.0), n.z >= 0.0);
    let a = -1.0 / (side + n.z);
    let b = n.x * n.y * a;
    return array(vec3r(1.0 + side * n.x * n.x * a, side * b, -side * n.x), vec3r(b, side + n.y * n.y * a, -n.y));
#endif
}

// Solves (the part of `reach` along the wall) x = push, with no eigenvalue below `least`.
fn solve_on_wall(reach: Tensor, push: vec3r, n: vec3r, least: real) -> vec3r {
    let t = tangents_of(n);
    let first = times(reach, t[0]);
    let g = vec3r(dot(first, t[0]), dot(times(reach, t[1]), t[1]), dot(first, t[1]));
    let b = vec2<real>(dot(push, t[0]), dot(push, t[1]));
    let half_gap = 0.5 * (g.x - g.y);
    let spread = sqrt(half_gap * half_gap + g.z * g.z + 1e-12);
    let inverses = 1.0 / max(0.5 * (g.x + g.y) + vec2<real>(spread, -spread), vec2<real>(least));
    let turned = vec2<real>(half_gap * b.x + g.z * b.y, g.z * b.x - half_gap * b.y) / spread;
    let x = 0.5 * ((inverses.x + inverses.y) * b + (inverses.x - inverses.y) * turned);
    return x.x * t[0] + x.y * t[1];
}
