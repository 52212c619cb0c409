// Lists the links that cross the surface, and writes their rows. Over the front, after `enter`.

#import common/listed
#import free_surface/vof/interface_list
#import free_surface/vof/link_rows
#import free_surface/vof/masks

fn main(id: u32) {
    let site = listed_site(id);
    let number = found_cells_get(ROW_PLACE, id >> 4u);
    let row = select(nth_link_row(number), NO_ROW, number == NO_PLACE);
    let first = found_cells_get(LINK_PLACE, id >> 4u);
    if site.lane == 0u {
        slot_rows[slot_of(site.segment)] = row;
    }
    if row == NO_ROW {
        return;
    }
    if site.lane == 0u {
        link_rows[row + FIRST_LINK] = first;
        link_rows[row + ROW_SEGMENT] = site.segment;
    }
    let start = site_in(site.segment, 0u);
    var before = 0u;
    @unroll for (var i = 1u; i < $LINKS; i++) {
        let cells = linked_cells(start, DIRECTION[i]);
        if site.lane == 0u {
            link_rows[row + i] = cells | (before << 16u);
        }
        if crosses_surface(cells, site.lane) {
            link_owners[first + before + cells_before(cells, site.lane)] = entry_of_cell(site) * LINK_DIRECTIONS + i;
        }
        before += countOneBits(cells);
    }
}
