// The lattice g of velocity and pressure. Its populations sum to p* = 3 p / rho, so they lie around zero.

#import common/numbers
#import common/directions

#if DIMENSIONS == 2
#import common/links NAME=g Q=9 PAIRS=4 STORED=$STORED VALUE=real
#else
#import common/links NAME=g Q=27 PAIRS=13 STORED=$STORED VALUE=real
#endif

// Whether the collision gives the third moments the values of a moving fluid.
override recursive: bool;

// The part of the equilibrium that is quadratic in the velocity, over the weight.
fn convected(c: vec3i, u: vec3r) -> real {
    return 4.5 * dot(vec3r(c), u) * dot(vec3r(c), u) - 1.5 * dot(u, u);
}

// The part of the recursive collision's equilibrium that is cubic in the velocity.
fn skewed(c: vec3i, u: vec3r) -> real {
    let along = dot(vec3r(c), u);
    return zero_unless(recursive, 4.5 * g_weight(entry_of(c)) * along * (along * along - dot(u, u)));
}

fn g_from_wall(site: Site, i: u32, outgoing: real) -> real {
    return outgoing - 6.0 * g_weight(i) * wall_speed_along(site, g_velocity(i), false);
}

// Raises the p* that arrives in the cell. The links keep what the neighbours have sent, and the collision spreads the rise.
fn g_add_pressure(here: Pooled, rise: real) {
    g_set_mine(here.own, 0u, g_mine(here.own, 0u) + rise);
}
