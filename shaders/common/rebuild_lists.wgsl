// Marks the segments that need storage, and lists those at the interface. Over every cell, after common/clear_lists.

#import common/enlist

// False for the phase field, where every fluid cell counts as full and the band is what lies along the walls.
override has_surface: bool;

fn main(id: u32) {
    let flags = flags_of(id);
    if has_surface && (is_interface(flags) || has(flags, TO_GAS | TO_LIQUID)) {
        enlist(id >> 4u, FRONT);
    }
    if has(flags, WET) {
        enlist(id >> 4u, NEEDED);
        if is_interface(flags) || (has(flags, NEAR_WALL) && !has_surface) {
            enlist_block(dense_site(id), NEEDED | BAND);
        } else if has(flags, NEAR_WALL) {
            enlist_block(dense_site(id), NEEDED);
        }
    }
}
