// Moves each cell's gas, at the density that it had, into its new bubble. Merging adds masses, and the pieces of a
// split keep their parent's density.

// `near` goes over every cell, and `far` has one invocation to a segment, for those in shared pages.
#variant STAGE near far

#if STAGE == far
#define SITES scattered
#endif
#import bubbles/forest
#import bubbles/table
#import common/wide NAME=next_bubbles

fn bring_gas(site: Site, label: u32) {
    let volume = gas_quanta(site.at, fills[site.cell]);
    next_bubbles_add(volume_entry(label), volume);
    next_bubbles_add(mass_entry(label), volume + quantized(real(volume) / QUANTA * excess_density(site)));
}

fn main(id: u32) {
#if STAGE == near
    let site = dense_site(id);
    if !is_shared(site.cell) && is_own(site.at) && holds_gas(site.cell) {
        let label = label_of_bubble(id);
        if label != ATMOSPHERE {
            bring_gas(site, label);
        }
        labels[site.cell] = label;
    }
#else
    let gas = gas_word(id) & LOW_HALF;
    if is_shared(site_in(id, 0u).cell) && gas != 0u {
        let label = label_of_bubble(16u * id + countTrailingZeros(gas));
        for (var cells = select(gas, 0u, label == ATMOSPHERE); cells != 0u; cells &= cells - 1u) {
            bring_gas(site_in(id, countTrailingZeros(cells)), label);
        }
        far_labels[id] = label;
    }
#endif
}
