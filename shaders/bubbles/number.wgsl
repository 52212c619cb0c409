// Gives each body's root a label. Bodies beyond the table's end count as atmosphere. Over every cell.

#import bubbles/forest

override most_bubbles: u32;

// Its first word, which the atmosphere does not need, counts the bodies.
var<storage, read_write> next_bubbles: array<atomic<u32>>;

fn main(id: u32) {
    if holds_gas(id) && root_of(id + 1u) == id + 1u {
        let label = atomicAdd(&next_bubbles[0], 1u) + 1u;
        atomicStore(&parents[id + 1u], NUMBERED | select(0u, label, label < most_bubbles));
    }
}
