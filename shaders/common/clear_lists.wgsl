// Clears the marks and the lists before they are rebuilt. One invocation to a segment.

#import common/counts
#import common/segments

fn main(id: u32) {
    atomicStore(&segment_marks[id], 0u);
    if id == 0u {
        set_count(FRONT_COUNT, 0u);
        set_count(BAND_COUNT, 0u);
    }
}
