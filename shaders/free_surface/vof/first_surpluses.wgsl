// Gives the cells of a new state the surplus that they hold. The budget lends it, so the first mass is that of the fill levels and the populations.
// Over all entries, after `pressure`.

#define SITES scattered
#import free_surface/vof/interface_list

fn main(id: u32) {
    let cell = listed_cell(FIRST_ENTRY + id);
    if is_own(cell.site.at) {
        add_surplus(pooled(cell.site).own, held_surplus(cell) + book(cell, PENDING, -held_surplus(cell)));
    }
}
