// Turns a rank's own labels into those of the whole grid, after bubbles/number.
// `anchors` replaces each old label's cell by its new label plus one, for the host, which finds the numbers. One
// invocation to a label. `nodes` applies them, one invocation to a segment.
#variant STAGE anchors nodes
#define SITES scattered
#import bubbles/forest

var<storage, read> renumbering: array<u32>;

fn main(id: u32) {
#if STAGE == anchors
    let anchor = atomicLoad(&anchors[id]);
    if anchor != 0u {
        atomicStore(&anchors[id], label_of_bubble(anchor - 1u) + 1u);
    }
#else
    for (var run = 1u; run <= runs_in(id); run++) {
        let node = node_of_run(id, run);
        atomicStore(&parents[node], NUMBERED | renumbering[atomicLoad(&parents[node]) & ~NUMBERED]);
    }
#endif
}
