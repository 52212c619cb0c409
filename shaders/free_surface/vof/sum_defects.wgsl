// Moves the mass defects of the entries and of the rows of surface links into the mass budget. Over the whole capacity of
// either list.

#variant STAGE entries rows

#import common/mass_budget
#import free_surface/vof/interface_list
#import free_surface/vof/link_rows

fn flush(account: u32, quanta: u32) {
    if quanta != 0u {
        mass_budget_add(account, bitcast<i32>(quanta));
    }
}

fn flush_channel(account: u32, channel: u32, entry: u32) {
    flush(account, entry_words_get(channel, entry));
    entry_words_set(channel, entry, 0u);
}

fn flush_word(account: u32, word: u32) {
    flush(account, link_rows[word]);
    link_rows[word] = 0u;
}

fn main(id: u32) {
#if STAGE == entries
    flush_channel(DEFECT, OWN_DEFECT, id);
    flush_channel(DEFECT_PARTS, OWN_DEFECT_PARTS, id);
    flush_channel(OUTFLOW, DRAINED, id);
#else
    let lane = nth_link_row(id >> 4u) + (id & 15u);
    flush_word(DEFECT, lane + ROW_DEFECT);
    flush_word(DEFECT_PARTS, lane + ROW_DEFECT_PARTS);
#endif
}
