// What the table of walls says.

#import common/numbers
#import common/flags
#export WALL_VALUES WALL_COSINE WALL_WETS

// The fill level of a solid cell that touches no fluid, or is TWO_SIDED. With height functions, all walls have it.
const BURIED: real = 1000.0;

// Whether any wall moves or lets liquid in.
override walls_move: bool;
// Whether any wall has a contact angle.
override walls_wet: bool;

// A row to a wall: the velocity, the cosine of the contact angle, and 1 if it has a wetting model.
const WALL_COSINE = 3u;
const WALL_WETS = 4u;
const WALL_VALUES = 5u;
var<storage, read> walls: array<real>;

fn wall_velocity(flags: u32) -> vec3r {
    let first = WALL_VALUES * wall_of(flags);
    return vec3r(walls[first], walls[first + 1u], walls[first + 2u]);
}

fn wall_cosine(flags: u32) -> real {
    return walls[WALL_VALUES * wall_of(flags) + WALL_COSINE];
}

fn is_wetting(flags: u32) -> bool {
    return has(flags, SOLID) && walls[WALL_VALUES * wall_of(flags) + WALL_WETS] != 0.0;
}

// c.u of the wall that a blocked link meets. It is summed over the cell's faces that the link crosses, which makes
// the flux through each face exact at edges too: u.n for an inlet, and none for a wall that moves along itself.
// With `normal_only`, just that flux counts.
fn wall_speed_along(site: Site, c: vec3i, normal_only: bool) -> real {
    var speed: real = 0.0;
    if walls_move {
        for (var axis = 0u; axis < $DIMENSIONS; axis++) {
            let across = c * axis_vector(axis);
            let flags = flags_at(site, across);
            if has(flags, SOLID) {
                speed += dot(vec3r(select(c, across, normal_only)), wall_velocity(flags));
            }
        }
    }
    return speed;
}
