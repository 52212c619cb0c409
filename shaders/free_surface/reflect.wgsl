// Turns back what the cells have sent into mirrors and moving walls, half a link away. Over the wall links.

#import free_surface/populations
#import free_surface/scheme

fn main(id: u32) {
    if !is_padding(id) {
        if collides(flags_of(cell_with_index(wall_links_get(WALL_CELL, id) - 1u))) {
            f_reflect(wall_link(id));
        }
    }
}
