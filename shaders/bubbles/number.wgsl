// Gives each bubble a label. Those beyond the table's end count as atmosphere. One invocation to a segment.

// `roots` numbers the roots, and `nodes` copies each root's label to its whole tree.
#variant STAGE roots nodes

#define SITES scattered
#import bubbles/forest

override most_bubbles: u32;

// Its first word, which the atmosphere does not need, counts the bubbles.
var<storage, read_write> next_bubbles: array<atomic<u32>>;

fn main(segment: u32) {
    for (var run = 1u; run <= runs_in(segment); run++) {
        let node = node_of_run(segment, run);
        var parent = atomicLoad(&parents[node]);
#if STAGE == roots
        if parent == node {
            let label = atomicAdd(&next_bubbles[0], 1u) + 1u;
            atomicStore(&parents[node], NUMBERED | select(0u, label, label < most_bubbles));
        }
#else
        while parent != 0u && !has(parent, NUMBERED) {
            parent = atomicLoad(&parents[parent]);
        }
        atomicStore(&parents[node], parent | NUMBERED);
#endif
    }
}
