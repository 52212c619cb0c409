// Adds the neighbours' excess mass, stores the new fill levels and classes, and refills fresh cells. Over the front.

#define FLAGS shared
#import common/listed
#import free_surface/populations
#import free_surface/linkwise/interface_class
#import bubbles/table

fn collected_fill(here: Pooled, flags: u32) -> real {
    let others = block_of_flags(here.site);
    let near = surroundings_of(others);
    var fill = select(surface_get(NEXT_FILL, here.own), fills[here.site.cell], has(flags, FRESH | OPENED));
    if has(near.bits, TO_GAS | TO_LIQUID) {
        var mass: real = 0.0;
        @unroll for (var i = 1u; i < $BLOCK; i++) {
            let share = surface_get(EXCESS_MASS, neighbour_address(here, DIRECTION[i]));
            mass += zero_unless(is_converted(as_neighbour(others[i], i)), share);
        }
        fill += mass / (1.0 + surface_get(DENSITY, here.own));
    }
    set_flags(here.site.cell, (flags & ~INTERFACE_CLASS) | class_of(near));
    return fill;
}

fn main(id: u32) {
    let site = listed_site(id);
    if !is_own(site.at) {
        return;
    }
    let flags = flags_of(site.cell);
    if !is_interface(flags) && !is_converted(flags) {
        return;
    }
    let here = pooled(site);
    var fill = zero_unless(has(flags, FULL), 1.0);
    if is_interface(flags) {
        fill = collected_fill(here, flags);
    }
    update_bubble_volume(site, fills[site.cell], fill);
    fills[site.cell] = fill;
    if has(flags, FRESH) {
        send_equilibrium(here, flags, surface_get(DENSITY, here.own), surface_vector(VELOCITY, here.own));
    }
}
