// The free-surface model's lattice f, stored as deviations f - w.

#import common/numbers
#import common/directions

#if DIMENSIONS == 2
#define LINKS 9
#import common/links NAME=f Q=9 PAIRS=4 STORED=$STORED VALUE=real
#else
#define LINKS 19
#import common/links NAME=f Q=19 PAIRS=9 STORED=$STORED VALUE=real
#endif

// Whether the collision gives the moments above the second order the values of a moving fluid.
override recursive: bool;
override relaxation_time: real;

fn f_from_wall(site: Site, i: u32, outgoing: real) -> real {
    return outgoing - 6.0 * f_weight(i) * wall_speed_along(site, f_velocity(i), false);
}

// Gives a cell new populations with this mass and these higher moments.
fn send_moments(here: Pooled, flags: u32, m: Moments) {
    let tails = tails_of(here);
    let f = f_populations(Moments(mass_on_links(here.site.at, m.zeroth, -m.first), m.first, m.second));
    f_send(tails, f);
    f_bounce(tails, flags, f);
}

// For the density 1 + compression.
fn send_equilibrium(here: Pooled, flags: u32, compression: real, u: vec3r) {
    send_moments(here, flags, Moments(compression, (1.0 + compression) * u, scaled(1.0 + compression, square(u))));
}

// The part of the equilibrium that is quadratic in the velocity, over the weight and the density.
//
// On D3Q19, the usual polynomial gives the moment a_xxyy a term -u_z^2 / 6, which stirs up false currents across a duct
// (Bauer, Silva and Ruede 2020). The recursive collision takes it out.
fn convected(c: vec3i, u: vec3r) -> real {
    let along = dot(vec3r(c), u);
    let across = dot(vec3r(1 - c * c), u * u);
    let isotropic = zero_unless(recursive && $DIMENSIONS == 3, select(1.5, real(-1.5), order_of(c) == 1) * across);
    return 4.5 * along * along - 1.5 * dot(u, u) + isotropic;
}

// The part of the recursive collision's equilibrium that is cubic in the velocity, over the density.
fn skewed(c: vec3i, u: vec3r) -> real {
    var part: real = 0.0;
    @unroll for (var a = 0u; a < $DIMENSIONS; a++) {
        @unroll for (var b = 0u; b < $DIMENSIONS; b++) {
            if a != b && c[b] != 0 && c[(6u - a - b) % 3u] == 0 {
                part += 0.25 * real((3 * c[a] * c[a] - 2) * c[b]) * u[a] * u[a] * u[b];
            }
        }
    }
    return zero_unless(recursive, part);
}
