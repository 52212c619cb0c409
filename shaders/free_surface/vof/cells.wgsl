// The cells of the volume-of-fluid (VOF) scheme.
//
// A cell is deep if it is more than half full, so that its centre lies in the liquid. Only deep cells collide. The
// interface cells are those that are partly full or have both deep and shallow cells in their block. Their class is
// ORDINARY at the surface, SPRAY in spray with no deep cell near, and ENCLOSED in a void with no shallow cell near. On a coarse
// grid, a full cell at a wall is ENCLOSED too if it lies beside a cut one.

#import common/channel_vectors NAME=velocities
#import common/gravity
#import free_surface/surface

// A cell that fills or empties to within this much is full or empty. It is a few roundings of single precision.
const TRACE: real = 1e-6;

// Spray passes a face in portions of at least this much, or a trace would run ahead by a cell in each interface step.
const PORTION: real = 0.01;

// By address in the pool: the velocity at the last interface step, of spray in flight, or of a deep cell near the surface.
#channels velocities $REAL $DIMENSIONS

// By address in the pool: the curvature that the last interface step found, or 0 in a cell that was not at the surface.
#channels last_curvatures $REAL 1

fn keep_state(address: u32, compression: real, velocity_ahead: vec3r) {
    velocities_set_vector(0u, address, velocity_ahead - gravity() * (0.5 / (1.0 + compression)));
}

fn is_deep(fill: real) -> bool {
    return fill > 0.5;
}

// Whether the cell is an interface cell whatever its neighbours are. One at an inlet is, even while it is empty.
fn counts_as_cut(flags: u32, fill: real) -> bool {
    return fill < 1.0 && (fill > 0.0 || has(flags, NEAR_INLET));
}

// Whether a link from a deep cell to this one crosses the surface.
fn is_open(flags: u32) -> bool {
    return !collides(flags) && !has(flags, SOLID);
}
