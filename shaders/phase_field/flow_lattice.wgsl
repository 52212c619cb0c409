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

// What the third moments add to the population along c, over its weight, where the flow carries these second ones (Malaspinas 2015):
//     a_xxy = 2 u_x a_xy + u_y a_xx - 2 u_x^2 u_y,   a_xyz = u_x a_yz + u_y a_xz + u_z a_xy - 2 u_x u_y u_z.
// Without them, short waves in a fast stream of low viscosity grow.
fn carried_stress(c: vec3i, second: Tensor, u: vec3r) -> real {
    var part = real(27 * c.x * c.y * c.z) * (dot(u, second.off) - 2.0 * u.x * u.y * u.z);
    @unroll for (var a = 0u; a < $DIMENSIONS; a++) {
        @unroll for (var b = 0u; b < $DIMENSIONS; b++) {
            if a != b {
                let moment = 2.0 * u[a] * second.off[(6u - a - b) % 3u] + u[b] * (second.diagonal[a] - 2.0 * u[a] * u[a]);
                part += 4.5 * real((3 * c[a] * c[a] - 1) * c[b]) * moment;
            }
        }
    }
    return zero_unless(recursive, part);
}

// The part of the equilibrium that is cubic in the velocity.
fn skewed(c: vec3i, u: vec3r) -> real {
    return g_weight(entry_of(c)) * carried_stress(c, square(u), u);
}

fn g_from_wall(site: Site, i: u32, outgoing: real) -> real {
    return outgoing - 6.0 * g_weight(i) * wall_speed_along(site, g_velocity(i), false);
}

// Raises the p* that arrives in the cell. The links keep what the neighbours have sent, and the collision spreads the rise.
fn g_add_pressure(here: Pooled, rise: real) {
    g_set_mine(here.own, 0u, g_mine(here.own, 0u) + rise);
}
