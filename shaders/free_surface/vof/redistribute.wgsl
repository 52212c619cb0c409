// Redistributes the mass defect over the whole surface, in equal shares.

// `divide` is one invocation. The others go over the entries.
#variant STAGE count divide give

#import common/mass_budget
#import free_surface/vof/interface_list

// The most that a cell takes at a time.
const LARGEST_SHARE: real = 0.05;

// A share must not take a cell past empty or full.
fn takes_share(id: u32) -> bool {
    let fill = entry_reals_get(NEXT_FILL, FIRST_ENTRY + id);
    let cell = listed_cell(FIRST_ENTRY + id);
    return is_own(cell.site.at) && has(cell.flags, ORDINARY) && abs(fill - 0.5) < 0.5 - LARGEST_SHARE;
}

// What the rounding of the fill level leaves over stays in the budget.
fn take_share(id: u32, share: i32) {
    let before = entry_reals_get(NEXT_FILL, FIRST_ENTRY + id);
    let after = before + real(share) / QUANTA;
    entry_reals_set(NEXT_FILL, FIRST_ENTRY + id, after);
    add_defect(FIRST_ENTRY + id, before - after);
}

fn main(id: u32) {
#if STAGE == count
    if any(mass_budget_words(DEFECT) != vec2u()) && takes_share(id) {
        atomicAdd(&mass_budget[RECIPIENTS_WORD], 1u);
    }
#endif
#if STAGE == divide
    // As many whole quanta as one term can carry in parts.
    let whole = i32(clamp(mass_budget_value(DEFECT_PARTS) / QUANTUM_PARTS, -32767.0, 32767.0));
    mass_budget_add(DEFECT_PARTS, -i32(real(whole) * QUANTUM_PARTS));
    mass_budget_add(DEFECT, whole);
    let recipients = atomicLoad(&mass_budget[RECIPIENTS_WORD]);
    let share = clamp(mass_budget_value(DEFECT) / real(max(recipients, 1u)), -LARGEST_SHARE * QUANTA, LARGEST_SHARE * QUANTA);
    atomicStore(&mass_budget[SHARE_WORD], bitcast<u32>(i32(share)));
    atomicStore(&mass_budget[RECIPIENTS_WORD], 0u);
#endif
#if STAGE == give
    let share = bitcast<i32>(atomicLoad(&mass_budget[SHARE_WORD]));
    if share != 0 && takes_share(id) {
        take_share(id, share);
    }
#endif
}
