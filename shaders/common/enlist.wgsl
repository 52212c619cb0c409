// Adds segments to the front and the band, which only grow until they are rebuilt.
// Where PAGES is `shared`, it also gives them a slot in the pool.

#setting PAGES fixed shared none
#import common/flags
#import common/counts
#import common/segments

var<storage, read_write> front: array<u32>;
var<storage, read_write> band: array<u32>;

#if PAGES == shared
#import common/allocate
#endif

fn enlist(segment: u32, bits: u32) {
    if (atomicLoad(&segment_marks[segment]) & bits) != bits {
        let first = bits & ~atomicOr(&segment_marks[segment], bits);
        if has(first, FRONT) {
            front[atomicAdd(&counts[FRONT_COUNT], 1u)] = segment;
        }
        if has(first, BAND) {
            band[atomicAdd(&counts[BAND_COUNT], 1u)] = segment;
        }
#if PAGES == shared
        if has(first, NEEDED) && slot_of(segment) == 0u {
            allocate(segment);
        }
#endif
    }
}

// Enlists each segment that holds a cell of the site's block.
fn enlist_block(site: Site, bits: u32) {
    for (var entry = 0u; entry < $BLOCK; entry++) {
        let c = direction(entry);
        if c.x == 0 || (u32(wrapped(site.at.x, c.x, size_x)) >> 4u) != site.column {
            enlist(first_segment_of_row(adjacent(site, c)) + next_column(site, c.x), bits);
        }
    }
}
