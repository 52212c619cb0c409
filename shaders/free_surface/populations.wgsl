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

fn f_from_wall(site: Site, i: u32, outgoing: real) -> real {
    return outgoing - 6.0 * f_weight(i) * wall_speed_along(site, f_velocity(i), false);
}

// Gives a cell new populations with these moments.
fn send_moments(here: Pooled, flags: u32, m: Moments) {
    let tails = tails_of(here);
    let f = f_populations(m);
    f_send(tails, f);
    f_bounce(tails, flags, f);
}

// For the density 1 + compression.
fn send_equilibrium(here: Pooled, flags: u32, compression: real, u: vec3r) {
    send_moments(here, flags, Moments(compression, (1.0 + compression) * u, scaled(1.0 + compression, square(u))));
}
