// Connected gas and interface cells as trees, joined without locks. Node 0 is the atmosphere; cell i is node i + 1.
// A parent is always the smaller node, so a body's root does not depend on the order of the joins.

#import common/flags

var<storage, read_write> parents: array<atomic<u32>>;

// Without splitting, as in the paper, the pieces of a bubble go on sharing its gas. They all join one of its cells.
override bubbles_split: bool;
// By old label: that cell's node.
var<storage, read_write> anchors: array<atomic<u32>>;

// Set in a root's entry once that holds the body's label instead.
const NUMBERED = 0x80000000u;

fn holds_gas(flags: u32) -> bool {
    return !has(flags, FULL | SOLID | OUTLET);
}

fn root_of(start: u32) -> u32 {
    var node = start;
    var parent = atomicLoad(&parents[node]);
    while parent < node {
        let grandparent = atomicLoad(&parents[parent]);
        if grandparent < parent {
            atomicMin(&parents[node], grandparent);
        }
        node = parent;
        parent = grandparent;
    }
    return node;
}

fn join(first: u32, second: u32) {
    var a = first;
    var b = second;
    while a != b {
        let roots = vec2u(root_of(a), root_of(b));
        a = max(roots.x, roots.y);
        b = min(roots.x, roots.y);
        if a != b {
            // If `a` has meanwhile got a parent, that one still has to be joined to `b`.
            let earlier = atomicMin(&parents[a], b);
            a = select(earlier, b, earlier == a);
        }
    }
}
