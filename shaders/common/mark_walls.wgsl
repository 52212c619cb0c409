// Finds the blocked links of each fluid cell at the start. Over every cell. Segments that share a page find the same.

#define FLAGS shared
#import common/blocked

fn main(id: u32) {
    let site = dense_site(id);
    let flags = flags_of(site.cell);
    if !has(flags, SOLID | OUTLET | NEAR_WALL) {
        let marks = wall_marks(site);
        if marks != 0u {
            set_flags(site.cell, flags | marks);
        }
    }
}
