// Sums over the grid in a fixed order. An invocation adds up one lane of a block of segments; the host adds the blocks.

#import common/numbers
#import common/grid

override block_segments: u32;
override segment_count: u32;

// Each block has SUMS rows of 16 lanes. src/solver/diagnostics.rs names the rows.
const SUMS = 26u;
var<storage, read_write> sums: array<real>;

fn first_segment(id: u32) -> u32 {
    return (id >> 4u) * block_segments;
}

fn end_segment(id: u32) -> u32 {
    return min(first_segment(id) + block_segments, segment_count);
}

fn put(id: u32, row: u32, value: real) {
    sums[((id >> 4u) * SUMS + row) * 16u + (id & 15u)] = value;
}

fn put_vector(id: u32, row: u32, value: vec3r) {
    @unroll for (var axis = 0u; axis < 3u; axis++) {
        put(id, row + axis, value[axis]);
    }
}
