// What the cells tell the host about each body. The sums are integers, so they have no order.

#import bodies/body_table
#import common/rings
#import common/wide NAME=body_sums
#export IMPULSE BROUGHT SURFACE_LOAD BESIDE WET_AREA WET_ARMS WET_SQUARES WHOLE_AREA OPEN_AREA BUOYANCY SUMS STRIPES
#export LOAD_UNITS RECIPIENTS PASSED FACING

// Arms are in the body's radius. A load is a force and a torque, of which so many units make 1.
const LOAD_UNITS: real = 64.0;

// In each step: the load of the links, and the liquid that they have brought.
const IMPULSE = 0u;
const BROUGHT = 6u;
// In each interface step: the load of enclosed gas and of contact lines, and the liquid between the faces of the solid cells and the true wall.
const SURFACE_LOAD = 7u;
const BESIDE = 13u;
// The wetted area times the fluid's density, and its first and second moments.
const WET_AREA = 14u;
const WET_ARMS = 15u;
const WET_SQUARES = 18u;
// Over all links, wet or dry: the area, its part across gravity with a sign, and the buoyancy that they would feel.
const WHOLE_AREA = 24u;
const OPEN_AREA = 25u;
const BUOYANCY = 26u;
// In a maintenance step of the phase field: the cells that take a share of the mass defect.
const RECIPIENTS = 29u;
// In each step: the part of what the links have brought that the wall's motion does not explain.
const PASSED = 30u;
// In each interface step: the lower triangle, by rows, of the wetted area times the square of (n, arm x n), with the normal n.
const FACING = 31u;
const SUMS = 52u;

// Each sum is kept in several parts, so that threads seldom wait for one another.
const STRIPES = 8u;

fn add_sum(id: u32, site: Site, wall: u32, sum: u32, value: real) {
    let term = quantized(ring_volume(site.at) * value);
    if term != 0 {
        body_sums_add(((wall - 1u) * STRIPES + (id >> 10u) % STRIPES) * SUMS + sum, term);
    }
}

fn add_vector(id: u32, site: Site, wall: u32, sum: u32, value: vec3r) {
    @unroll for (var axis = 0u; axis < 3u; axis++) {
        add_sum(id, site, wall, sum + axis, value[axis]);
    }
}

// The force acts at the centre of the cell.
fn add_load(id: u32, wall: u32, sum: u32, site: Site, force: vec3r, couple: vec3r) {
    add_vector(id, site, wall, sum, LOAD_UNITS * force);
    add_vector(id, site, wall, sum + 3u, (cross(arm_to(wall, site.at), force) + couple) * (LOAD_UNITS / body_value(wall, BODY_RADIUS)));
}
