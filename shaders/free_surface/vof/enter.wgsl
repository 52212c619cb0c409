// Enters the cells that `find_interface` found in the list, and sets their flags. Over the front, which here also has the
// segments that the surface has just left.

#define FLAGS shared
#define COUNTS fixed
#define WALL_LIST shared
#import bodies/body_table
#import common/listed
#import free_surface/vof/interface_list
#import free_surface/vof/masks
#import free_surface/vof/pinning
#import bubbles/table

// A cell that was liquid joins the bubble of the neighbour with the most gas.
fn inherit_label(site: Site) {
    var label = ATMOSPHERE;
    var least: real = 1.0;
    for (var entry = 1u; entry < $BLOCK; entry++) {
        let cell = cell_at(site, direction(entry));
        if !has(flags_of(cell), SOLID | OUTLET) && fills[cell] < least {
            label = labels[cell];
            least = fills[cell];
        }
    }
    labels[site.cell] = label;
}

fn main(id: u32) {
    if id == 0u {
        atomicStore(&at_wall_count[0], 0u);
    }
    let site = listed_site(id);
    let found = found_cells_get(LISTED_CELLS, id >> 4u);
    let flags = flags_of(site.cell);
    if has(flags, SOLID | OUTLET) || is_coarse(flags) {
        if body_count != 0u {
            entries[pooled(site).own] = UNLISTED;
        }
        return;
    }
    let deep = masks[depth_word(site.segment)];
    let cut = masks[cut_word(site.segment)];
    let bit = 1u << site.lane;
    var entry = UNLISTED;
    @unroll for (var kind = 0u; kind < 6; kind++) {
        let cells = cells_of_kind(kind, deep, cut, found);
        let first = first_of(kind) + found_cells_get(PLACES + kind, id >> 4u);
        entry = select(entry, first + cells_before(cells, site.lane), has(cells, bit));
    }
    if entry != UNLISTED {
        entry_words_set(CELL, entry, index_of_site(site));
    }
    let is_interface_cell = is_kind_before(entry, RECEIVER);
    entries[pooled(site).own] = select(UNLISTED, entry, is_interface_cell);

    let own_class = select(select(SPRAY, ENCLOSED, has(deep, bit)), ORDINARY, has(found >> 16u, bit));
    let as_interface = WET | own_class | select(SHALLOW, 0u, has(deep, bit));
    let kind = select(select(0u, WET | FULL, has(deep, bit)), as_interface, is_interface_cell);
    set_flags(site.cell, (flags & ~(WET | FULL | SHALLOW | INTERFACE_CLASS | MARKS)) | kind);
    if !has(flags, ORDINARY) {
        last_curvatures_set(0u, pooled(site).own, 0.0);
        if walls_pin {
            line_anchors_set(0u, pooled(site).own, NONE);
        }
    }
    // A cut cell that was a receiver has its surplus already.
    if !has(flags, INTERFACE_CLASS | SHALLOW) && !has(cut, bit) {
        surpluses_set(0u, pooled(site).own, 0.0);
    }
    if has_bubbles && has(flags, FULL) && is_interface_cell {
        inherit_label(site);
    }
}
