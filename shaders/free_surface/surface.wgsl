// What the free-surface model keeps for the cells at the surface.

#import common/numbers
#import common/flags
#import common/pool

override consistent_flux: bool;

// Two bits that order interface cells: no liquid neighbour, ordinary, no gas neighbour. Mass only flows up the order.
const RANK = 384u;
const ORPHAN = 0u;
const ORDINARY = 128u;
const ENCLOSED = 256u;
// Became an interface cell in this step, from gas and from liquid.
const FRESH = 2048u;
const OPENED = 4096u;
const MARKS = TO_GAS | TO_LIQUID | FRESH | OPENED;

// Liquid fraction by cell. It is exactly 0 in gas and 1 in liquid, and is never clamped.
var<storage, read_write> fills: array<real>;

// By address in the pool; only the band's values mean anything. src/solver/free_surface.rs saves the first three.
#planes surface $REAL 5
// rho - 1.
const DENSITY = 0u;
// The filtered gradient of rho along the normal.
const SLOPE = 1u;
// Mean curvature, positive on a drop.
const CURVATURE = 2u;
// The fill level after the exchange. In a converted cell, then the mass that each neighbour gets.
const NEXT_FILL = 3u;
const NEXT_SLOPE = 4u;

// In SLOPE before the first step.
const UNSET: real = 1000.0;

// The velocity from the collision until the refill, then the curvature's normals or points.
#planes vectors $STORED $DIMENSIONS

fn vector_at(address: u32) -> vec3r {
    var v = vec3r();
    @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
        v[axis] = vectors_get(axis, address);
    }
    return v;
}

fn set_vector(address: u32, v: vec3r) {
    @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
        vectors_set(axis, address, v[axis]);
    }
}

fn fill_at(site: Site, d: vec3i) -> real {
    return fills[cell_at(site, d)];
}

// In the order of DIRECTION.
alias BlockFlags = array<u32, $BLOCK>;

fn block_of_flags(site: Site) -> BlockFlags {
    var block: BlockFlags;
    @unroll for (var entry = 0u; entry < $BLOCK; entry++) {
        block[entry] = flags_at(site, DIRECTION[entry]);
    }
    return block;
}

// The flags of the cell at DIRECTION[entry], if that counts as a neighbour in conversions; else those of a wall.
// The paper counts only those that a link reaches. In 3D that layer is too thin to hold every cell that a plane cuts.
fn as_neighbour(flags: u32, entry: u32) -> u32 {
    return select(SOLID, flags, order_of(direction(entry)) < 3 || consistent_flux);
}

fn neighbour_flags(site: Site, entry: u32) -> u32 {
    return as_neighbour(flags_at(site, direction(entry)), entry);
}

// Turned to liquid or to gas in this step.
fn is_converted(flags: u32) -> bool {
    return has(flags, TO_GAS | TO_LIQUID) && !is_interface(flags);
}
