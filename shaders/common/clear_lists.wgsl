// Clears the marks and the lists before they are rebuilt. One invocation to a segment.

#import common/segments

fn main(id: u32) {
    atomicStore(&segment_marks[id], 0u);
    if id == 0u {
        for (var entry = 0u; entry < COUNTERS; entry++) {
            atomicStore(&counts[entry], 0u);
        }
    }
}
