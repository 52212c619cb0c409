// Words with one bit for each cell of a segment in each half, so that one invocation can treat 16 cells at once.

#import common/grid

const LOW_HALF = 0xffffu;
// The first cell's bit in both halves.
const FIRST_CELL = 0x10001u;

// The segment that storage has at offset c: c.x segments along the row, and c.y and c.z rows across.
fn segment_at(site: Site, c: vec3i) -> u32 {
    return first_segment_of_row(adjacent(site, c)) + next_column(site, c.x);
}

// Gives each cell the bits of the one that storage has at dx. `beyond` is the word of the next segment on that side.
fn shifted(site: Site, dx: i32, word: u32, beyond: u32) -> u32 {
    var bits = word;
    if dx < 0 {
        let last_lane = u32(wrapped(i32(16u * site.column), -1, size_x)) & 15u;
        bits = ((word << 1u) & ~FIRST_CELL) | ((beyond >> last_lane) & FIRST_CELL);
    } else if dx > 0 {
        bits = ((word & ~FIRST_CELL) >> 1u) | ((beyond & FIRST_CELL) << leading_lane(site, 1, size_x));
    }
    return bits;
}

// How many of these cells come before this lane.
fn cells_before(cells: u32, lane: u32) -> u32 {
    return countOneBits(cells & ((1u << lane) - 1u));
}
