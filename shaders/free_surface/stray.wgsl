// Hands stray mass back to the whole surface, in three passes.

#variant STAGE count divide give

#import common/ledger
#import common/listed
#import free_surface/scheme
#import bubbles/table

// The most that a cell takes at a time.
const LARGEST_DOSE: real = 0.05;

#if SCHEME == geometric
// A dose must not take a cell past empty or full.
fn takes_stray_mass(site: Site) -> bool {
    return has(flags_of(site.cell), ORDINARY) && abs(fills[site.cell] - 0.5) < 0.5 - LARGEST_DOSE;
}
#else
fn takes_stray_mass(site: Site) -> bool {
    let flags = flags_of(site.cell);
    return is_interface(flags) && (flags & RANK) != ORPHAN;
}
#endif

fn main(id: u32) {
#if STAGE == count
    // Over the front.
    if any(ledger_words(STRAY) != vec2u()) && takes_stray_mass(listed_site(id)) {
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
    if dose != 0 && takes_stray_mass(site) {
#if SCHEME == geometric
        let fill = fills[site.cell] + real(dose) / QUANTA;
#else
        let fill = fills[site.cell] + real(dose) / (QUANTA * (1.0 + surface_get(DENSITY, pooled(site).own)));
#endif
        book_volume(site.cell, fills[site.cell], fill);
        fills[site.cell] = fill;
        ledger_add(STRAY, -dose);
    }
#endif
}
