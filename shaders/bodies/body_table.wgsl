// The solids that move. The host writes their places before each interface step, and their velocities as they change.

#import common/flags
#export BODY_VALUES NODE_PAGE

// They are the walls from 1 to this one.
override body_count: u32;

// A row to a body, and then the phase field's share of the mass defect.
var<storage, read> body_table: array<real>;
// Where the middle of its grid of distances lies, and the way there from its centre.
const BODY_MIDDLE = 0u;
const BODY_LEVER = 3u;
// The velocity of its centre and its angular velocity: now, and as a mean over the last interface step.
const TWIST = 6u;
const LAST_TWIST = 12u;
// The three axes of its grid, which turn with it.
const BODY_AXES = 18u;
const BODY_NODES = 27u;
const NODE_SPACING = 30u;
// In pages of so many nodes.
const FIRST_NODE = 31u;
const NODE_PAGE = 1024u;
// Of a sphere about its centre that holds it.
const BODY_RADIUS = 32u;
// The mass that a unit of its surface gives to the fluid in a step.
const FLUX_CORRECTION = 33u;
const BODY_VALUES = 34u;

fn is_body(flags: u32) -> bool {
    return has(flags, SOLID) && wall_of(flags) - 1u < body_count;
}

fn body_value(wall: u32, column: u32) -> real {
    return body_table[BODY_VALUES * (wall - 1u) + column];
}

fn body_vector(wall: u32, column: u32) -> vec3r {
    return vec3r(body_value(wall, column), body_value(wall, column + 1u), body_value(wall, column + 2u));
}

// The way from the middle of the body, or of its nearest periodic image, to the centre of a cell.
fn from_middle(wall: u32, at: vec3i) -> vec3r {
    let way = vec3r(at) + 0.5 - body_vector(wall, BODY_MIDDLE);
    let period = vec3r(vec3i(cells_x, cells_y, cells_z));
    let is_periodic = vec3u(lower_x, lower_y, lower_z) == vec3u(PERIODIC);
    return select(way, way - period * floor(way / period + 0.5), is_periodic) * vec3r(AXES);
}

fn arm_to(wall: u32, at: vec3i) -> vec3r {
    return from_middle(wall, at) + body_vector(wall, BODY_LEVER);
}

// That of the body's rigid motion at the centre of a cell. Its part along a link is the same all along that link.
fn body_velocity(wall: u32, at: vec3i, twist: u32) -> vec3r {
    return (body_vector(wall, twist) + cross(body_vector(wall, twist + 3u), arm_to(wall, at))) * vec3r(AXES);
}
