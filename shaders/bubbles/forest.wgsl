// Connected gas and interface cells as trees, joined without locks. Node 0 is the atmosphere; cell i is node i + 1.
// A parent is always the smaller node, so a body's root does not depend on the order of the joins.

#import common/numbers
#import common/flags

var<storage, read_write> parents: array<atomic<u32>>;

// Without splitting, as in the paper, the pieces of a bubble go on sharing its gas. They all join one of its cells.
override bubbles_split: bool;
// By old label: that cell's node.
var<storage, read_write> anchors: array<atomic<u32>>;

// Set in a root's entry once that holds the body's label instead.
const NUMBERED = 0x80000000u;

// True for the phase field, whose gas is where phi < 1/2. For the free surface, it is in every cell that is not liquid.
override gas_by_fill: bool;

var<storage, read> fills: array<real>;

fn holds_gas(cell: u32) -> bool {
    var holds = !has(flags_of(cell), FULL | SOLID | OUTLET);
    if gas_by_fill {
        holds = has(flags_of(cell), WET) && fills[cell] < 0.5;
    }
    return holds;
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

// Once the roots are numbered.
fn label_of_body(cell: u32) -> u32 {
    return atomicLoad(&parents[root_of(cell + 1u)]) & ~NUMBERED;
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
