// Moves what the entries have booked into the mass budget. Over the whole capacity of the list.

#import free_surface/vof/interface_list

fn flush(account: u32, entry: u32) {
    let quanta = entry_words_get(ACCOUNTS + account, entry);
    if quanta != 0u {
        mass_budget_add(account, bitcast<i32>(quanta));
        entry_words_set(ACCOUNTS + account, entry, 0u);
    }
}

fn main(id: u32) {
    flush(OUTFLOW, id);
    flush(PENDING, id);
    flush(REMOVED, id);
}
