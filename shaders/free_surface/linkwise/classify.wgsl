// Turns the wet cells that are full and touch no gas into liquid, once. Over every cell.

#define FLAGS shared
#import free_surface/linkwise/cells

fn main(id: u32) {
    let site = dense_site(id);
    let flags = flags_of(id);
    if !has(flags, WET) || has(flags, NEAR_OUTLET) || fills[id] < 1.0 {
        return;
    }
    var sees_gas = false;
    for (var i = 1u; i < $BLOCK; i++) {
        sees_gas = sees_gas || is_gas(neighbour_flags(site, i));
    }
    if !sees_gas {
        set_flags(id, flags | FULL);
    }
}
