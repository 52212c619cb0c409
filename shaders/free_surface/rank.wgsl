// The rank of an interface cell (Thuerey 2007).

#import free_surface/surface

// `any_bits` and `all_bits` are the OR and the AND of `as_neighbour` over the lattice's neighbours.
fn rank_of(flags: u32, any_bits: u32, all_bits: u32) -> u32 {
    let sees_liquid = has(any_bits, FULL) || has(flags, NEAR_INLET);
    let sees_gas = !has(all_bits, WET);
    return select(select(ORPHAN, ENCLOSED, sees_liquid), ORDINARY, sees_liquid == sees_gas);
}

// A wall is no gas, so it gets the WET bit. An outlet counts as gas.
fn as_neighbour(flags: u32) -> u32 {
    return flags | ((flags & SOLID) >> 2u);
}
