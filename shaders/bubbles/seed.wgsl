// Finds the cells with gas, and makes each run of them a tree of its own. One invocation to a segment.

#define SITES scattered
#import bubbles/forest
#import bubbles/table

// The layer of cells that is highest against gravity.
override top_axis: u32;
override top_layer: i32;
override is_sealed: bool;

fn main(segment: u32) {
    let first = site_in(segment, 0u);
    var word = 0u;
    // The first layer of the halo joins the bubbles of this slab to those of the next.
    for (var lane = 0u; lane < 16u && halo_depth(first.at) <= 1u; lane++) {
        let cell = first.cell + lane;
        let flags = flags_of(cell);
        if holds_gas_with(cell, flags) {
            // The atmosphere is what was the atmosphere and still reaches the top, and whatever meets an outlet.
            var is_open = has(flags, NEAR_OUTLET);
            if component(first.at + vec3i(i32(lane), 0, 0), top_axis) == top_layer && !is_sealed && is_own(first.at) {
                is_open = is_open || labels[cell] == ATMOSPHERE;
            }
            word |= select(1u, FIRST_CELL, is_open) << lane;
            if !bubbles_split && is_own(first.at) && labels[cell] != ATMOSPHERE {
                atomicMax(&anchors[labels[cell]], cell + 1u);
            }
        }
    }
    atomicStore(&parents[1u + segment], word);
    for (var run = 1u; run <= countOneBits(run_starts(word)); run++) {
        atomicStore(&parents[node_of_run(segment, run)], node_of_run(segment, run));
    }
}
