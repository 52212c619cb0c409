// Finds the blocked links of each fluid cell, once. Over every cell.

#define FLAGS shared
#import common/flags

// How many entries of DIRECTION are links of the model's lattice.
override links: u32;
// The phase field reflects populations at an outlet; the free surface sees gas there.
override outlets_block: bool;

fn main(id: u32) {
    let site = dense_site(id);
    var flags = flags_of(site.cell);
    if has(flags, SOLID | OUTLET) {
        return;
    }
    @unroll for (var entry = 1u; entry < $BLOCK; entry++) {
        let other = flags_at(site, DIRECTION[entry]);
        let mirrored = any(mirror_signs(site, DIRECTION[entry]) < vec3i());
        let open = has(other, OUTLET) && !outlets_block;
        let edge = mirrored || has(other, SOLID | OUTLET);
        flags |= select(0u, NEAR_WALL, edge);
        flags |= select(0u, blocked_bit(entry), edge && !open && entry < links);
        flags |= select(0u, NEAR_OUTLET, has(other, OUTLET) && entry < links);
    }
    set_flags(site.cell, flags);
}
