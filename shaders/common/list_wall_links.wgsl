// Lists the links that common/mark_walls found blocked. Over every cell, twice.

// `count` adds up each class. The host turns the sums into the classes' starts, and `place` fills the list.
#variant STAGE count place

#import common/walls
#import common/wall_links

override links: u32;
// Whether the model's collision bounces populations back by itself, which is all that a resting wall needs.
override collision_bounces: bool;

var<storage, read_write> wall_cursors: array<atomic<u32>>;

// A link is kept by its earlier cell.
fn tail_of(site: Site, offset: vec3i, c: vec3i) -> u32 {
    return index_of(adjacent(site, offset + select(vec3i(), c, (entry_of(c) & 1u) == 0u)));
}

fn list(site: Site, c: vec3i, meets: u32, place: u32) {
#if STAGE == place
    let signs = turned_signs(meets);
    wall_links_set(WALL_CELL, place, index_of_site(site) + 1u);
    wall_links_set(SENT_TAIL, place, tail_of(site, vec3i(), c));
    wall_links_set(RETURN_TAIL, place, tail_of(site, c * max(signs, vec3i()), -c * signs));
#endif
}

// Whether the link crosses a face of the cell at a wall that moves, or that may.
fn meets_motion(site: Site, c: vec3i) -> bool {
    var moves = false;
    if walls_move {
        for (var axis = 0u; axis < $DIMENSIONS; axis++) {
            let flags = flags_at(site, c * axis_vector(axis));
            let velocity = vector_in_walls(WALL_VALUES * wall_of(flags));
            moves = moves || (has(flags, SOLID) && (port_of(wall_of(flags)) != 0u || any(velocity != vec3r())));
        }
    }
    return moves;
}

fn main(id: u32) {
    let site = dense_site(id);
    let flags = flags_of(site.cell);
    if has(flags, SOLID | OUTLET) || !has(flags, NEAR_WALL) {
        return;
    }
    // A mirror sends the populations of the halo on to own cells.
    if halo_depth(site.at) > POOLED_DEPTH {
        return;
    }
    for (var entry = 1u; entry < links; entry++) {
        if has(flags, blocked_bit(entry)) {
            let c = direction(entry);
            let other = flags_at(site, c);
            // At a mirror the population moves on along it, and turns back only across it.
            let mirrored = u32(dot(max(-mirror_signs(site, c), vec3i()), vec3i(1, 2, 4)));
            let meets = select(select(mirrored, BOUNCES, has(other, SOLID)), AT_OUTLET, has(other, OUTLET));
            let is_plain = all(-c * turned_signs(meets) == c) && !meets_motion(site, c);
            if !(collision_bounces && is_plain) {
                list(site, c, meets, atomicAdd(&wall_cursors[entry * CLASSES_BY_DIRECTION + meets], 1u));
            }
        }
    }
}
