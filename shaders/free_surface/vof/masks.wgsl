// The states of a segment's cells as bits, from which free_surface/vof/find_interface finds the interface cells.
//
// A kernel that changes them defines MASKS as `shared` before any import.

#setting MASKS fixed shared
#import common/flags
#import common/row_bits
#import free_surface/vof/kinds

// Two words to a segment. The low half of the first has the deep cells, and the high half the other fluid cells and the
// outlets. The low half of the second has the cells that count as cut, and the high half the outlets.
#if MASKS == shared
var<storage, read_write> masks: array<atomic<u32>>;
#else
var<storage, read> masks: array<u32>;
#endif

fn depth_word(segment: u32) -> u32 {
    return 2u * segment;
}

fn cut_word(segment: u32) -> u32 {
    return 2u * segment + 1u;
}

// A segment is active if its block holds a listed cell, so that the next interface step can change what it needs. Then its slot
// has the count of SEARCHES here, and so has its group of 16 in the order of the search.
var<storage, read_write> active_slots: array<u32>;
var<storage, read_write> active_groups: array<u32>;

// The search has y slowest, so the lists have the same order as the bands of the pool.
fn searched_segment(number: u32) -> u32 {
    let row = number / row_segments;
    return number + (row / stored_z + row % stored_z * stored_y - row) * row_segments;
}

// For the segment that storage has at offset c, as `segment_at` takes it.
fn search_next(site: Site, c: vec3i) {
    let at = adjacent(site, c);
    let row = place_of_layer(at.z, first_z, size_z, stored_z) * u32(AXES.z) + stored_z * place_of_layer(at.y, first_y, size_y, stored_y);
    active_groups[(row * row_segments + next_column(site, c.x)) >> 4u] = count_of(SEARCHES);
}

// By place in the front: what the search for the interface found in that segment.
#channels found_cells u32 9
// The listed cells in the low half, and the ORDINARY ones in the high half.
const LISTED_CELLS = 0u;
// One channel to a kind: the place of the segment's first cell among all of that kind.
const PLACES = 1u;
// The places of its first surface link, and of its row of them.
const LINK_PLACE = 7u;
const ROW_PLACE = 8u;
const NO_PLACE = 0xffffffffu;

fn cells_of_kind(kind: u32, deep: u32, cut: u32, found: u32) -> u32 {
    let ordinary = found >> 16u;
    let by_kind = array(
        deep & ~(ordinary & cut), deep & ordinary & cut,
        ~deep & ordinary & cut, ~deep & ordinary & ~cut,
        ~deep & ~ordinary & cut, ~deep & ~ordinary & ~cut,
    );
    return by_kind[kind] & found & LOW_HALF;
}

#if MASKS == fixed
// Beyond a mirror, a row is its own neighbour.
fn row_beside(site: Site, c: vec3i) -> vec3i {
    return vec3i(0, c.yz * max(mirror_signs(site, c).yz, vec2i()));
}

// The bits of the cells whose step along dx crosses a mirror.
fn at_mirror(site: Site, dx: i32) -> u32 {
    let x = u32(select(cells_x - 1, 0, dx < 0));
    let is_here = select(upper_x, lower_x, dx < 0) == MIRROR && (x >> 4u) == site.column;
    return select(0u, FIRST_CELL << (x & 15u), is_here);
}

// Gives each cell the bits of its neighbour at c. `word` is 0 for the depth and 1 for the cut cells.
fn bits_at(site: Site, c: vec3i, word: u32) -> u32 {
    let row = row_beside(site, c);
    let middle = masks[depth_word(segment_at(site, row)) + word];
    if c.x == 0 {
        return middle;
    }
    let beyond = masks[depth_word(segment_at(site, vec3i(c.x, row.yz))) + word];
    return shifted(site, c.x, middle, beyond) | (middle & at_mirror(site, c.x));
}

// The deep cells whose link along c crosses the surface.
fn linked_cells(site: Site, c: vec3i) -> u32 {
    return bits_at(site, vec3i(), 0u) & (bits_at(site, c, 0u) >> 16u);
}
#endif
