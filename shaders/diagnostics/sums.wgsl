// Sums over the grid in a fixed order. An invocation adds up one lane of a chunk of segments; the host adds the chunks.
// A chunk lies within one layer, so no sum depends on how the layers are shared out among ranks.

#import common/numbers
#import common/layers

override chunk_segments: u32;

// Each chunk has these rows of 16 lanes. A fluid's moments are its volume, its first moment and its momentum.
const LIQUID_MOMENTS = 0u;
const GAS_MOMENTS = 7u;
const EXTRA_MASS = 14u;
const GAS_SWELLING = 15u;
const VOIDS = 16u;
const COLLIDING = 17u;
// The alarm goes in halves, which any float holds exactly.
const ALARM_HIGH = 18u;
const ALARM_LOW = 19u;
const ALARM_SEGMENT = 20u;
const KINETIC = 21u;
const ELASTIC = 22u;
const AREA = 23u;
const UNRESOLVED = 24u;
const POTENTIAL = 25u;
const INTERFACE_CELLS = 26u;
// The layers of cells up to the highest that is wet. It is the most, and no sum.
const WET_LAYERS = 27u;
// 1 if no segment was in the pool, and the arrays are paged. While that stays so, the sums do.
const WAS_AT_HOME = 28u;
const ROWS = 29u;
#export LIQUID_MOMENTS GAS_MOMENTS EXTRA_MASS GAS_SWELLING VOIDS COLLIDING ALARM_HIGH ALARM_LOW ALARM_SEGMENT
#export KINETIC ELASTIC AREA UNRESOLVED POTENTIAL INTERFACE_CELLS WET_LAYERS ROWS

var<storage, read_write> sums: array<real>;

// The chunk's segments have the numbers from this one on within their layer. Consecutive chunks lie in consecutive layers.
fn first_number(id: u32) -> u32 {
    return (id >> 4u) / own_layers * chunk_segments;
}

fn end_number(id: u32) -> u32 {
    return min(first_number(id) + chunk_segments, layer_segments());
}

fn summed_segment(id: u32, number: u32) -> u32 {
    return own_segment((id >> 4u) % own_layers, number);
}

fn is_at_home(id: u32) -> bool {
    var last_page = 0u;
    for (var number = first_number(id); number < end_number(id) && is_paged() && last_page < light_pages; ) {
        // A row's segments follow one another.
        let first = summed_segment(id, number);
        let count = min(row_segments - number % row_segments, end_number(id) - number);
        for (var segment = first; segment < first + count; segment++) {
            last_page = max(last_page, page_entry(segment));
        }
        number += count;
    }
    return last_page < light_pages;
}

fn was_at_home(id: u32) -> bool {
    return sums[((id >> 4u) * ROWS + WAS_AT_HOME) * 16u + (id & 15u)] != 0.0;
}

fn put(id: u32, row: u32, value: real) {
    sums[((id >> 4u) * ROWS + row) * 16u + (id & 15u)] = value;
}

fn add(id: u32, row: u32, value: real) {
    sums[((id >> 4u) * ROWS + row) * 16u + (id & 15u)] += value;
}

fn put_vector(id: u32, row: u32, value: vec3r) {
    @unroll for (var axis = 0u; axis < 3u; axis++) {
        put(id, row + axis, value[axis]);
    }
}
