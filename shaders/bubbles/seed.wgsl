// Finds the cells with gas, and makes each run of them a tree of its own. One invocation to a segment.

#define SITES scattered
#import bubbles/forest
#import bubbles/table

fn main(segment: u32) {
    let first = site_in(segment, 0u);
    var word = 0u;
    // The first layer of the halo joins the bubbles of this slab to those of the next.
    for (var lane = 0u; lane < 16u && halo_depth(first.at) <= 1u; lane++) {
        let cell = first.cell + lane;
        let flags = flags_of(cell);
        if holds_gas_with(cell, flags) {
            word |= select(1u, FIRST_CELL, has(flags, NEAR_OUTLET)) << lane;
            if !bubbles_split && is_own(first.at) && labels[cell] != ATMOSPHERE {
                atomicMax(&anchors[labels[cell]], 16u * segment + lane + 1u);
            }
        }
    }
    if gas_word(segment) != word {
        atomicStore(&parents[place_of_word(segment)], word);
    }
    for (var run = 1u; run <= countOneBits(run_starts(word)); run++) {
        atomicStore(&parents[node_of_run(segment, run)], node_of_run(segment, run));
    }
}
