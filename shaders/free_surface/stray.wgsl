// Hands stray mass back to the whole surface, in three passes.

#variant STAGE count divide give

#import common/ledger
#import common/listed
#import free_surface/surface
#import bubbles/table

// The most that a cell takes at a time.
const LARGEST_DOSE: real = 0.05;

fn takes_stray_mass(flags: u32) -> bool {
    return is_interface(flags) && (flags & RANK) != ORPHAN;
}

fn main(id: u32) {
#if STAGE == count
    // Over the front.
    if any(ledger_words(STRAY) != vec2u()) && takes_stray_mass(flags_of(listed_site(id).cell)) {
        atomicAdd(&ledger[TAKERS_WORD], 1u);
    }
#endif
#if STAGE == divide
    // One invocation.
    let takers = atomicLoad(&ledger[TAKERS_WORD]);
    let dose = clamp(ledger_value(STRAY) / real(max(takers, 1u)), -LARGEST_DOSE * QUANTA, LARGEST_DOSE * QUANTA);
    atomicStore(&ledger[DOSE_WORD], bitcast<u32>(i32(dose)));
    atomicStore(&ledger[TAKERS_WORD], 0u);
#endif
#if STAGE == give
    // Over the front.
    let site = listed_site(id);
    let dose = bitcast<i32>(atomicLoad(&ledger[DOSE_WORD]));
    if dose != 0 && takes_stray_mass(flags_of(site.cell)) {
        let fill = fills[site.cell] + real(dose) / (QUANTA * (1.0 + surface_get(DENSITY, pooled(site).own)));
        book_volume(site.cell, fills[site.cell], fill);
        fills[site.cell] = fill;
        ledger_add(STRAY, -dose);
    }
#endif
}
