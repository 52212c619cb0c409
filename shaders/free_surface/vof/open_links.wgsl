// Leaves in the new surface links what free_surface/vof/link_rows describes, as the collision does between interface steps.
// Over the rows of those links, with the populations as the next step will see them.

#import common/gravity
#import free_surface/vof/link_rows

fn main(id: u32) {
    let row = nth_link_row(id >> 4u);
    let lane = id & 15u;
    let site = site_in(link_rows[row + ROW_SEGMENT], lane);
    let tails = tails_of(pooled(site));
    let sent = f_sent(tails);
    let m = f_moments(sent);
    let density = 1.0 + mass_on_links(site.at, m.zeroth, m.first);
    let u = (m.first - 0.5 * gravity()) / density;
    @unroll for (var i = 1u; i < $LINKS; i++) {
        if crosses_surface(links_along(row, i), lane) {
            f_set_mine(f_link(tails, i), i, known_terms(row, lane, i, sent, density, u));
        }
    }
}
