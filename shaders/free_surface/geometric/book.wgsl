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

fn book_plane(account: u32, plane: u32, entry: u32) {
    book(account, listing_get(plane, entry));
    listing_set(plane, entry, 0u);
}

fn book_word(account: u32, word: u32) {
    book(account, link_rows[word]);
    link_rows[word] = 0u;
}

fn main(id: u32) {
#if STAGE == entries
    book_plane(RESIDUAL, UNBOOKED, id);
    book_plane(RESIDUAL_PARTS, UNBOOKED_PARTS, id);
    book_plane(OUTFLOW, DRAINED, id);
#else
    let lane = nth_link_row(id >> 4u) + (id & 15u);
    book_word(RESIDUAL, lane + ROW_UNBOOKED);
    book_word(RESIDUAL_PARTS, lane + ROW_UNBOOKED_PARTS);
#endif
}
