// Stores the populations that come in across the surface, for the passes of an interface step. Over the rows of surface links.

#import free_surface/vof/link_rows

// Then no step follows with these populations.
override is_rescaling: bool;

fn main(id: u32) {
    let row = nth_link_row(id >> 4u);
    let lane = id & 15u;
    let here = pooled(site_in(link_rows[row + ROW_SEGMENT], lane));
    let tails = tails_of(here);
    var incoming = f_incoming(tails);
    add_surplus(here.own, zero_unless(!is_rescaling, close_links(row, here.site, tails, &incoming)));
    @unroll for (var i = 1u; i < $LINKS; i++) {
        if crosses_surface(links_along(row, i), lane) {
            f_set_mine(f_link(tails, i), i, incoming[opposite(i)]);
        }
    }
}
