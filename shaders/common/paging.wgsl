// Moves the cells of a segment between its home and the page of its slot. common/pages describes those. FLAGS must be `shared`.

#setting PAGES fixed shared none
#import bubbles/table
#import common/flags
#import common/pool

#if PAGES != shared
var<storage, read> homes: array<u32>;
#endif
var<storage, read_write> fills: array<real>;

fn copy_cell(cell: u32, to: u32) {
    set_flags(to, flags_of(cell));
    fills[to] = fills[cell];
    if has_bubbles {
        labels[to] = labels[cell];
    }
}

fn home_of(address: u32) -> u32 {
    return 16u * homes[address >> 4u] + (address & 15u);
}

// For an address in a slot that has just been taken.
fn leave_home(address: u32) {
    let site = slot_site(address).site;
    let home = home_of(address);
    copy_cell(home, site.cell);
    if has_bubbles && is_shared(home) && is_gas(flags_of(home)) {
        labels[site.cell] = far_labels[site.segment];
    }
}

// For one in a slot that is about to be freed.
fn go_home(address: u32) {
    let site = slot_site(address).site;
    let home = home_of(address);
    if !is_shared(home) {
        copy_cell(site.cell, home);
    } else if has_bubbles && is_gas(flags_of(home)) {
        far_labels[site.segment] = labels[site.cell];
    }
}
