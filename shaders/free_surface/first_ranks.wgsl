// Ranks the interface cells before the first step. Over the front.

#define FLAGS shared
#import common/listed
#import free_surface/populations
#import free_surface/rank

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if is_interface(flags) {
        var any_bits = 0u;
        var all_bits = WET;
        for (var i = 1u; i < $LINKS; i++) {
            let other = as_neighbour(flags_at(site, DIRECTION[i]));
            any_bits |= other;
            all_bits &= other;
        }
        set_flags(site.cell, flags | rank_of(flags, fills[site.cell], any_bits, all_bits));
    }
}
