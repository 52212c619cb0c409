// Makes the new table the current one. One invocation to a word.

var<storage, read_write> bubbles: array<u32>;
var<storage, read_write> next_bubbles: array<u32>;
var<storage, read_write> anchors: array<u32>;

override most_bubbles: u32;

fn main(id: u32) {
    bubbles[id] = next_bubbles[id];
    next_bubbles[id] = 0u;
    if id < most_bubbles {
        anchors[id] = 0u;
    }
}
