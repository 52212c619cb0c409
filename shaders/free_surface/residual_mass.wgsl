// Hands residual mass back to the whole surface, in three passes.

#variant STAGE count divide give

#import common/mass_budget
#import common/listed
#import free_surface/scheme
#import bubbles/table

// The most that a cell takes at a time.
const LARGEST_DOSE: real = 0.05;

#if SCHEME == geometric
// A dose must not take a cell past empty or full.
fn takes_residual_mass(site: Site) -> bool {
    return has(flags_of(site.cell), ORDINARY) && abs(fills[site.cell] - 0.5) < 0.5 - LARGEST_DOSE;
}
#else
fn takes_residual_mass(site: Site) -> bool {
    let flags = flags_of(site.cell);
    return is_interface(flags) && (flags & INTERFACE_CLASS) != SPRAY;
}
#endif

fn main(id: u32) {
#if STAGE == count
    // Over the front.
    if any(mass_budget_words(RESIDUAL) != vec2u()) && takes_residual_mass(listed_site(id)) {
        atomicAdd(&mass_budget[TAKERS_WORD], 1u);
    }
#endif
#if STAGE == divide
    // One invocation.
    let takers = atomicLoad(&mass_budget[TAKERS_WORD]);
    let dose = clamp(mass_budget_value(RESIDUAL) / real(max(takers, 1u)), -LARGEST_DOSE * QUANTA, LARGEST_DOSE * QUANTA);
    atomicStore(&mass_budget[DOSE_WORD], bitcast<u32>(i32(dose)));
    atomicStore(&mass_budget[TAKERS_WORD], 0u);
#endif
#if STAGE == give
    // Over the front.
    let site = listed_site(id);
    let dose = bitcast<i32>(atomicLoad(&mass_budget[DOSE_WORD]));
    if dose != 0 && takes_residual_mass(site) {
#if SCHEME == geometric
        let fill = fills[site.cell] + real(dose) / QUANTA;
#else
        let fill = fills[site.cell] + real(dose) / (QUANTA * (1.0 + surface_get(DENSITY, pooled(site).own)));
#endif
        book_volume(site.cell, fills[site.cell], fill);
        fills[site.cell] = fill;
        mass_budget_add(RESIDUAL, -dose);
    }
#endif
}
