// The lattice g of velocity and pressure. Its populations sum to p* = 3 p / rho, so they lie around zero.

#import common/numbers
#import common/directions

#if DIMENSIONS == 2
#import common/links NAME=g Q=9 PAIRS=4 STORED=$STORED VALUE=real
#else
#import common/links NAME=g Q=27 PAIRS=13 STORED=$STORED VALUE=real
#endif

fn g_from_wall(site: Site, i: u32, outgoing: real) -> real {
    return outgoing - 6.0 * g_weight(i) * wall_speed_along(site, g_velocity(i), false);
}

// Raises the p* that arrives in the cell.
fn g_add_pressure(here: Pooled, rise: real) {
    let tails = tails_of(here);
    @unroll for (var i = 0u; i < $BLOCK; i++) {
        g_set_mine(g_link(tails, i), i, g_mine(g_link(tails, i), i) + g_weight(i) * rise);
    }
}
