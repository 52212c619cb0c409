// Sorts the cells into liquid, interface and gas by their fill levels.

// `all` goes over every cell before the first step, and `band` over the band in each step.
#variant STAGE all band

#define FLAGS shared
#import common/listed
#import free_surface/geometric/layer
#import bubbles/table

// An outlet counts as shallow.
fn class_in_block(site: Site) -> u32 {
    var has_deep = false;
    var has_shallow = false;
    @unroll for (var entry = 0u; entry < $BLOCK; entry++) {
        let other = flags_at(site, DIRECTION[entry]);
        let deep = !has(other, SOLID | OUTLET) && is_deep(fill_at(site, DIRECTION[entry]));
        has_deep = has_deep || deep;
        has_shallow = has_shallow || (!deep && !has(other, SOLID));
    }
    return select(select(SPRAY, ENCLOSED, has_deep), ORDINARY, has_deep && has_shallow);
}

// A cell that was liquid joins the body of gas of a shallow neighbour.
fn inherit_label(site: Site) {
    var label = ATMOSPHERE;
    @unroll for (var entry = 1u; entry < $BLOCK; entry++) {
        let cell = cell_at(site, DIRECTION[entry]);
        if !has(flags_of(cell), SOLID | OUTLET) && !is_deep(fills[cell]) {
            label = labels[cell];
        }
    }
    labels[site.cell] = label;
}

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if has(flags, SOLID | OUTLET) {
        return;
    }
    let fill = fills[site.cell];
#if STAGE == all
    let own_class = class_in_block(site);
#else
    var own_class = select(flags & INTERFACE_CLASS, ENCLOSED, has(flags, FULL));
    if has(flags, STIRRED) {
        own_class = class_in_block(site);
    }
#endif
    var kind = WET | own_class | select(SHALLOW, 0u, is_deep(fill));
    if own_class == ENCLOSED && fill == 1.0 {
        kind = WET | FULL;
    } else if own_class == SPRAY && fill == 0.0 && !has(flags, NEAR_INLET) {
        kind = 0u;
    } else if !is_interface(flags) {
        kind |= select(FRESH, OPENED, has(flags, FULL));
    }
    let next = (flags & ~(WET | FULL | SHALLOW | INTERFACE_CLASS | MARKS)) | kind;
    if next != flags {
        set_flags(site.cell, next);
    }
    if has_bubbles && has(kind, OPENED) {
        inherit_label(site);
    }
#if STAGE == band
    if has(kind, SHALLOW) && own_class == SPRAY {
        let address = pooled(site).own;
        set_layer_vector(VELOCITY, address, layer_vector(SPRAY_VELOCITY, address));
    }
#endif
}
