// Adds the neighbours' excess mass, stores the new fill levels and ranks, and refills fresh cells. Over the front.

#define FLAGS shared
#import common/listed
#import free_surface/populations
#import free_surface/rank
#import bubbles/table

fn collected_fill(here: Pooled, flags: u32) -> real {
    var others: array<u32, $LINKS>;
    var any_bits = 0u;
    var all_bits = WET;
    @unroll for (var i = 1u; i < $LINKS; i++) {
        others[i] = flags_at(here.site, DIRECTION[i]);
        any_bits |= others[i];
        all_bits &= as_neighbour(others[i]);
    }
    var fill = select(surface_get(NEXT_FILL, here.own), fills[here.site.cell], has(flags, FRESH | OPENED));
    if has(any_bits, TO_GAS | TO_LIQUID) {
        var mass: real = 0.0;
        @unroll for (var i = 1u; i < $LINKS; i++) {
            if is_converted(others[i]) {
                mass += surface_get(NEXT_FILL, neighbour_address(here, DIRECTION[i]));
            }
        }
        fill += mass / (1.0 + surface_get(DENSITY, here.own));
    }
    set_flags(here.site.cell, (flags & ~RANK) | rank_of(flags, fill, any_bits, all_bits));
    surface_set(SLOPE, here.own, surface_get(NEXT_SLOPE, here.own));
    return fill;
}

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if !is_interface(flags) && !is_converted(flags) {
        return;
    }
    let here = pooled(site);
    var fill = zero_unless(has(flags, FULL), 1.0);
    if is_interface(flags) {
        fill = collected_fill(here, flags);
    }
    book_volume(site.cell, fills[site.cell], fill);
    fills[site.cell] = fill;
    if has(flags, FRESH) {
        f_send(here, flags, equilibrium(surface_get(DENSITY, here.own), vector_at(here.own)));
    }
}
