// The interface layer of the geometric scheme.
//
// A cell is deep if it is more than half full, so that its centre lies in the liquid. Only deep cells collide. The
// interface cells are those that are partly full or have both deep and shallow cells in their block. Their class is
// ORDINARY at the surface, SPRAY in spray with no deep cell near, and ENCLOSED in a void with no shallow cell near.

#import common/gravity
#import free_surface/surface

// An interface cell that is not deep, and holds no populations.
const SHALLOW = 8192u;
// A cell of its block has changed between deep and shallow in this step.
const STIRRED = TO_GAS;

// A cell that fills or empties to within this much is full or empty. It is a few roundings of single precision.
const TRACE: real = 1e-6;

// Spray thins out as it flies. Below this fill level it stays in its cell, or a trace would run ahead by a cell in each
// step. Once no more arrives, it is taken away and handed back over the whole surface.
const THINNEST_SPRAY: real = 0.01;

// Checkpoints hold the planes up to the velocity.
#if DIMENSIONS == 2
#planes layer $REAL 11
#else
#planes layer $REAL 15
#endif
// The mass that the cell owes to the mass budget's RESIDUAL.
const UNBOOKED = 0u;
// A deep cell's own, that of the deep cells beside a shallow one, or that of spray in flight.
const VELOCITY = 1u;
// The surface in the cell is the plane NORMAL . x = OFFSET about its centre. The normal points into the gas.
const NORMAL = VELOCITY + $DIMENSIONS;
const OFFSET = NORMAL + $DIMENSIONS;
// rho - 1 of the liquid at the surface.
const SURFACE_COMPRESSION = OFFSET + 1u;
// One plane to a face, in the order of DIRECTION: what the outflow there adds to the neighbour's fill level. Where a
// shallow neighbour flows into a deep cell, the deep one holds the flux instead, as a negative number.
const GIFTS = SURFACE_COMPRESSION + 1u;
// Once the plane has moved the liquid, its storage holds what the cell's own outflow adds to its fill level, and the
// velocity that the cell will have if it is spray.
const OWN_CHANGE = OFFSET;
const SPRAY_VELOCITY = NORMAL;

fn layer_vector(plane: u32, address: u32) -> vec3r {
    var v = vec3r();
    @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
        v[axis] = layer_get(plane + axis, address);
    }
    return v;
}

fn set_layer_vector(plane: u32, address: u32, v: vec3r) {
    @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
        layer_set(plane + axis, address, v[axis]);
    }
}

fn velocity_at(here: Pooled, c: vec3i) -> vec3r {
    return layer_vector(VELOCITY, neighbour_address(here, c)) * vec3r(mirror_signs(here.site, c));
}

fn owe(address: u32, mass: real) {
    layer_set(UNBOOKED, address, layer_get(UNBOOKED, address) + mass);
}

fn is_deep(fill: real) -> bool {
    return fill > 0.5;
}

fn collides(flags: u32) -> bool {
    return (flags & (WET | SHALLOW)) == WET;
}

fn keep_state(address: u32, compression: real, velocity_ahead: vec3r) {
    set_layer_vector(VELOCITY, address, velocity_ahead - gravity() * (0.5 / (1.0 + compression)));
}

// Whether a link from a deep cell to this one crosses the surface.
fn is_open(flags: u32) -> bool {
    return !collides(flags) && !has(flags, SOLID);
}

fn crosses_mirror(site: Site, c: vec3i) -> bool {
    return any(mirror_signs(site, c) < vec3i());
}

fn opposite(entry: u32) -> u32 {
    return ((entry - 1u) ^ 1u) + 1u;
}
