// Moves what the entries and the rows of surface links owe into the mass budget. Over all the room of either list.

#variant STAGE entries rows

#import common/mass_budget
#import free_surface/geometric/layer
#import free_surface/geometric/link_rows

fn book(account: u32, quanta: u32) {
    if quanta != 0u {
        mass_budget_add(account, bitcast<i32>(quanta));
    }
}

fn main(id: u32) {
#if STAGE == entries
    book(RESIDUAL, listing_get(UNBOOKED, id));
    book(OUTFLOW, listing_get(DRAINED, id));
    listing_set(UNBOOKED, id, 0u);
    listing_set(DRAINED, id, 0u);
#else
    let word = nth_link_row(id >> 4u) + ROW_UNBOOKED + (id & 15u);
    book(RESIDUAL, link_rows[word]);
    link_rows[word] = 0u;
#endif
}
