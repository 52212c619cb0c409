// Clears the marks and the lists before a survey. One invocation to a segment.

var<storage, read_write> segment_marks: array<u32>;
var<storage, read_write> counts: array<u32>;

fn main(id: u32) {
    segment_marks[id] = 0u;
    if id == 0u {
        for (var entry = 0u; entry < 4u; entry++) {
            counts[entry] = 0u;
        }
    }
}
