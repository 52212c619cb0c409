// What the table of walls says, and the records of the openings that follow it.
//
// A kernel that changes the records defines WALLS as `shared` before any import.

#setting WALLS fixed shared
#import common/gravity
#import common/flags
#import common/rings
#export WALL_VALUES WALL_COSINE WALL_WETS WALL_ROUGHNESS WALL_SLIPS WALL_PORT WALL_IMPEDANCE WALL_FORGETTING
#export WALL_HYSTERESIS WALL_CLINGING BELT LIQUID_INLET GAS_INLET VENT BASIN PIPE FIRST_RECORD RECORD_VALUES SHARE CLOCK KNOT PLACE OWNER

// The fill level of a solid cell that touches no fluid, or is TWO_SIDED. With height functions, all walls have it.
const BURIED: real = 1000.0;

// Whether any wall moves or lets fluid through.
override walls_move: bool;
// Whether any wall has a contact angle.
override walls_wet: bool;
// Whether any has an advancing and a receding one.
override walls_pin: bool;
// Whether the phase field's surface goes on level into slanted walls, as none has an angle and the grid resolves no meniscus.
override levels_at_walls: bool;
// Whether any outlet leads to more than the atmosphere.
override outlets_push: bool;
// Bit `face` is set if that entry of DIRECTION leads out through a face with openings.
override recorded_faces: u32;

// A row to a wall. It starts with the velocity.
const WALL_COSINE = 3u;
// 1 if it has a wetting model.
const WALL_WETS = 4u;
const WALL_ROUGHNESS = 5u;
const WALL_SLIPS = 6u;
// The kind of opening, or 0.
const WALL_PORT = 7u;
const WALL_IMPEDANCE = 8u;
const WALL_FORGETTING = 9u;
// How far the cosines of the advancing and the receding angle lie from WALL_COSINE.
const WALL_HYSTERESIS = 10u;
// Liquid does not leave the wall while that is slower than this.
const WALL_CLINGING = 11u;
const WALL_VALUES = 12u;

const BELT = 1u;
const LIQUID_INLET = 2u;
const GAS_INLET = 3u;
const VENT = 4u;
const BASIN = 5u;
const PIPE = 6u;

// After the 256 rows, a record for each cell of each face with openings. That of an inlet starts with the velocity.
const FIRST_RECORD = 3072u;
// That of an outlet: 3 p / rho outside, the share of the liquid's weight in the slope of that, and the mean outflow.
const OUTSIDE_COMPRESSION = 0u;
const OUTSIDE_WEIGHT = 1u;
const MEAN_OUTFLOW = 2u;
// The liquid's share of what passes an inlet, or of what comes in through an outlet.
const SHARE = 3u;
// The steps since the ring of knots began, and the cell's place in a knot.
const CLOCK = 4u;
const KNOT = 5u;
// The cell's three coordinates, and its entry of DIRECTION that leads out.
const PLACE = 6u;
// The opening's row, or 0 where there is none.
const OWNER = 10u;
const RECORD_VALUES = 11u;

#if WALLS == shared
var<storage, read_write> walls: array<real>;
#else
var<storage, read> walls: array<real>;
#endif

fn wall_value(wall: u32, column: u32) -> real {
    return walls[WALL_VALUES * wall + column];
}

fn port_of(wall: u32) -> u32 {
    return u32(wall_value(wall, WALL_PORT));
}

fn vector_in_walls(first: u32) -> vec3r {
    return vec3r(walls[first], walls[first + 1u], walls[first + 2u]);
}

// The record of the cell at `at`, for its face along c.
fn record_at(at: vec3i, c: vec3i) -> u32 {
    let areas = vec3u(vec3i(cells_y * cells_z, cells_x * cells_z, cells_x * cells_y));
    var before = 0u;
    var first = 0u;
    @unroll for (var face = 1u; face < $FACES; face++) {
        first = select(first, before, all(c == DIRECTION[face]));
        before += select(0u, areas[(face - 1u) / 2u], has(recorded_faces, 1u << face));
    }
    let across = select(at.x + cells_x * select(at.y, at.z, c.y != 0), at.y + cells_y * at.z, c.x != 0);
    return FIRST_RECORD + RECORD_VALUES * (first + u32(across));
}

// Of the solid across the face along c.
fn wall_velocity(site: Site, c: vec3i) -> vec3r {
    let wall = wall_of(flags_at(site, c));
    var first = WALL_VALUES * wall;
    if recorded_faces != 0u {
        first = select(first, record_at(site.at, c), port_of(wall) != 0u);
    }
    return vector_in_walls(first);
}

// The liquid's share of what passes the face along c.
fn passing_share(site: Site, c: vec3i) -> real {
    var share: real = 0.0;
    if recorded_faces != 0u && wall_of(flags_at(site, c)) != 0u && port_of(wall_of(flags_at(site, c))) != 0u {
        share = walls[record_at(site.at, c) + SHARE];
    }
    return share;
}

fn wall_cosine(flags: u32) -> real {
    return wall_value(wall_of(flags), WALL_COSINE);
}

fn is_wetting(flags: u32) -> bool {
    return has(flags, SOLID) && wall_value(wall_of(flags), WALL_WETS) != 0.0;
}

// c.u of the wall that a blocked link meets. It is summed over the cell's faces that the link crosses, which makes
// the flux through each face exact at edges too: u.n for an inlet, and none for a wall that moves along itself.
// With `liquid_only`, just the liquid's part of that flux counts.
fn wall_speed_along(site: Site, c: vec3i, liquid_only: bool) -> real {
    var speed: real = 0.0;
    if walls_move {
        for (var axis = 0u; axis < $DIMENSIONS; axis++) {
            let across = c * axis_vector(axis);
            if has(flags_at(site, across), SOLID) {
                let velocity = wall_velocity(site, across);
                if liquid_only {
                    speed += dot(vec3r(across), velocity) * passing_share(site, across);
                } else if has_axis() && axis == 1u {
                    // What one of the face's diagonal links brings, the other has to take.
                    speed += real(c.y) * velocity.y + zero_unless(site.at.x > 0, real(c.x) * velocity.x / max(widening(site.at, c), 0.5));
                } else {
                    speed += dot(vec3r(c), velocity);
                }
            }
        }
    }
    return speed;
}

// 3 p / rho in the middle of a link along c that ends at an outlet. It comes from the cell's own face, unless that is
// the wall beside an outlet.
fn outside_compression(site: Site, c: vec3i) -> real {
    var compression: real = 0.0;
    if outlets_push {
        let end = neighbour(site, c);
        let last = vec3i(cells_x, cells_y, cells_z) - 1;
        for (var axis = 0u; axis < $DIMENSIONS; axis++) {
            let across = c * axis_vector(axis);
            let is_own = has(flags_at(site, across), OUTLET);
            let wall = wall_of(flags_at(site, select(c, across, is_own)));
            if component(end, axis) > component(last, axis) && wall != 0u {
                let record = record_at(select(select(end, site.at, end > last), site.at, is_own), across);
                let rise = select(-1.5, real(1.5), is_own) * dot(steady_gravity(), vec3r(c - across));
                compression = walls[record + OUTSIDE_COMPRESSION] + walls[record + OUTSIDE_WEIGHT] * rise;
            }
        }
    }
    return compression;
}
