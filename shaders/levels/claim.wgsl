// Lets just the cells of a level's own tiles collide. Over the pool.

#define FLAGS shared
#import common/flags
#import common/pool
#import levels/tiles

var<storage, read_write> fills: array<real>;

fn main(id: u32) {
    if is_vacant(id) {
        return;
    }
    let site = slot_site(id).site;
    let flags = flags_of(site.cell);
    if has(flags, SOLID | OUTLET) || (level == 0u && !has(flags, FULL)) {
        return;
    }
    let is_own = is_on_level(tile_of(site.at));
    let claimed = (flags & ~select(BULK, WET, level == 0u)) | select(0u, BULK, is_own);
    if claimed != flags {
        set_flags(site.cell, claimed);
        fills[site.cell] = zero_unless(has(claimed, FULL), 1.0);
    }
}
