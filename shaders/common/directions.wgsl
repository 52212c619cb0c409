// The 3^d block of neighbours. Every lattice is a subset of it.
//
// Faces come first, then edges, then corners. An odd entry points to a later cell in memory; the next is its opposite.

#variant DIMENSIONS 2 3
#if DIMENSIONS == 2
#define BLOCK 9
#define FACES 5
#define HALF_BLOCK 5
const AXES = vec3i(1, 1, 0);
const DIRECTION = array<vec3i, 9>(
    vec3i(0, 0, 0),
    vec3i(1, 0, 0), vec3i(-1, 0, 0), vec3i(0, 1, 0), vec3i(0, -1, 0),
    vec3i(1, 1, 0), vec3i(-1, -1, 0), vec3i(-1, 1, 0), vec3i(1, -1, 0),
);
const FORWARD = vec3u(0x122, 0xa8, 0x0);
const BACKWARD = vec3u(0xc4, 0x150, 0x0);
const ENTRY = array<u32, 9>(6, 4, 8, 2, 0, 1, 7, 3, 5);
#else
#define BLOCK 27
#define FACES 7
#define HALF_BLOCK 14
const AXES = vec3i(1, 1, 1);
const DIRECTION = array<vec3i, 27>(
    vec3i(0, 0, 0),
    vec3i(1, 0, 0), vec3i(-1, 0, 0), vec3i(0, 1, 0), vec3i(0, -1, 0), vec3i(0, 0, 1), vec3i(0, 0, -1),
    vec3i(1, 1, 0), vec3i(-1, -1, 0), vec3i(-1, 1, 0), vec3i(1, -1, 0),
    vec3i(1, 0, 1), vec3i(-1, 0, -1), vec3i(-1, 0, 1), vec3i(1, 0, -1),
    vec3i(0, 1, 1), vec3i(0, -1, -1), vec3i(0, -1, 1), vec3i(0, 1, -1),
    vec3i(1, 1, 1), vec3i(-1, -1, -1), vec3i(-1, 1, 1), vec3i(1, -1, -1),
    vec3i(1, -1, 1), vec3i(-1, 1, -1), vec3i(-1, -1, 1), vec3i(1, 1, -1),
);
const FORWARD = vec3u(0x4c84c82, 0x52c8288, 0x2aaa820);
const BACKWARD = vec3u(0x3303304, 0x2d30510, 0x5555040);
const ENTRY = array<u32, 27>(
    20, 16, 22, 12, 6, 14, 24, 18, 26,
    8, 4, 10, 2, 0, 1, 9, 3, 7,
    25, 17, 23, 13, 5, 11, 21, 15, 19,
);
#endif

// DIRECTION[entry], for an entry that is known only at run time. Bit `entry` of FORWARD and of BACKWARD marks the
// components that are 1 and -1. Some drivers copy a table that is indexed so into each invocation's memory.
fn direction(entry: u32) -> vec3i {
    return vec3i((FORWARD >> vec3u(entry)) & vec3u(1u)) - vec3i((BACKWARD >> vec3u(entry)) & vec3u(1u));
}

// The entry of DIRECTION that equals c.
fn entry_of(c: vec3i) -> u32 {
    return ENTRY[dot(c + AXES, vec3i(1, 3, 9))];
}

fn opposite(entry: u32) -> u32 {
    return ((entry - 1u) ^ 1u) + 1u;
}

// |c|^2: 1 for a face, 2 for an edge, 3 for a corner.
fn order_of(c: vec3i) -> i32 {
    return dot(c, c);
}

fn axis_vector(axis: u32) -> vec3i {
    return direction(2u * axis + 1u);
}
