// free_surface/reflect again, after levels/hand_over. It spares the pinned tiles, where walls have corrected what it gave.

#import free_surface/populations
#import levels/tiles

fn main(id: u32) {
    if !is_padding(id) {
        let site = dense_site(wall_links_get(WALL_CELL, id) - 1u);
        if (flags_of(site.cell) & BULK) == BULK && tile_levels[tile_of(site.at)] == level {
            f_reflect(wall_link(id));
        }
    }
}
