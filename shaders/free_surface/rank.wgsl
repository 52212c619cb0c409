// The rank of an interface cell (Thuerey 2007).

#import free_surface/surface

override consistent_flux: bool;

// With less than this, a cell with no liquid neighbour turns to gas; likewise the other way round.
const NEARLY_EMPTY: real = 0.1;

// `any_bits` and `all_bits` are the OR and the AND of `as_neighbour` over the lattice's neighbours.
fn rank_of(flags: u32, fill: real, any_bits: u32, all_bits: u32) -> u32 {
    let sees_liquid = has(any_bits, FULL) || has(flags, NEAR_INLET);
    let sees_gas = !has(all_bits, WET);
    // A cell that is about to convert anyway needs no one-way flux, which would dent a smooth surface.
    let is_leaving = consistent_flux && select(fill, 1.0 - fill, sees_liquid) < NEARLY_EMPTY;
    return select(select(ORPHAN, ENCLOSED, sees_liquid), ORDINARY, sees_liquid == sees_gas || is_leaving);
}

// A wall is no gas, so it gets the WET bit. An outlet counts as gas.
fn as_neighbour(flags: u32) -> u32 {
    return flags | ((flags & SOLID) >> 2u);
}
