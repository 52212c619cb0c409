// The list of interface cells, which each interface step makes anew. A cell's values lie at its entry, so the passes over the list
// read and write their own in order.

#import common/channel_vectors NAME=entry_reals
#import common/fixed_point
#import free_surface/vof/cells
#import free_surface/vof/kinds
#import free_surface/vof/schedule

// By address in the pool: the cell's entry. Receivers count as UNLISTED here, as they have nothing to give.
var<storage, read_write> entries: array<u32>;

#channels entry_words u32 10
const CELL = 0u;
const CELL_FLAGS = 1u;
// One bit for each entry of DIRECTION, in the blocks of all but spray and receivers.
const DEEP_CELLS = 2u;
const SOLID_CELLS = 3u;
// The mass defect that is not yet in the budget, in quanta. Sums of integers do not depend on the order, so it
// stays in its place when the list changes.
const OWN_DEFECT = 4u;
const OWN_DEFECT_PARTS = 7u;
// A list of its own, from 0 on: the entries that have changed between deep and shallow in this interface step.
const CONVERSIONS = 5u;
// The outflow that is not yet in the budget.
const DRAINED = 6u;
// In a cell without a curvature: the cut cells at its edges and corners.
const FAR_CUT_CELLS = 8u;
// A list of its own, from 0 on: the deep entries at a wall that gas can reach.
const AT_WALL = 9u;
// Its length. A change of `counts` would cost a GPU another dispatch.
var<storage, read_write> at_wall_count: array<atomic<u32>>;

#if DIMENSIONS == 2
#channels entry_reals $REAL 22
#else
#channels entry_reals $REAL 26
#endif
const FILL = 0u;
// A deep cell's own, that of the deep cells beside a shallow one, or that of spray in flight.
const VELOCITY = 1u;
// The surface in the cell is the plane NORMAL . x = OFFSET about its centre. The normal points into the gas.
const NORMAL = VELOCITY + $DIMENSIONS;
const OFFSET = NORMAL + $DIMENSIONS;
// rho - 1 of the liquid at the surface.
const SURFACE_COMPRESSION = OFFSET + 1u;
// The interface steps per step that the cell needs for its inlets and for the stiffness of its bubble.
const LEAST_RATE = SURFACE_COMPRESSION + 1u;
// One channel to a face, in the order of DIRECTION: what the outflow there adds to the neighbour's fill level. Where a
// shallow neighbour flows into a deep cell, the deep one holds the flux instead, as a negative number.
const TRANSFERS = LEAST_RATE + 1u;
// The curvature from the height functions, and its weight, which is 0 if they give none.
const CURVATURE = TRANSFERS + 2u * $DIMENSIONS;
const CURVATURE_WEIGHT = CURVATURE + 1u;
// The curvature from the normals at the cell's corners.
const ROUGH_CURVATURE = CURVATURE + 2u;
// What the cell's own outflow adds to its fill level.
const OWN_CHANGE = CURVATURE + 3u;
const NEXT_FILL = CURVATURE + 4u;
// The liquid that the cell takes from its own populations.
const SUCTION = CURVATURE + 5u;
// The gas that inlets bring to the cell in the interface step.
const GAS_INFLOW = CURVATURE + 6u;
// The gas that gets between the liquid and a wall in a step.
const GAP_FLOW = CURVATURE + 7u;
// rho - 1 of the gas that would get there.
const GAP_COMPRESSION = CURVATURE + 8u;
// At a sharp edge: the speed at which the liquid would leave it.
const EDGE_SPEED = CURVATURE + 9u;

struct Listed { entry: u32, site: Site, flags: u32, fill: real }

fn listed_cell(entry: u32) -> Listed {
    return Listed(entry, dense_site(entry_words_get(CELL, entry)), entry_words_get(CELL_FLAGS, entry), entry_reals_get(FILL, entry));
}

// The cells that the surface may cross in an interface step. Weymouth and Yue (2010) keep the fill level bounded up to 1/2, and the
// flow may gain speed before the next one. Spray has no plane, and may cross a whole cell.
const COURANT_NUMBER: real = 0.4;

// How many interface steps per step the cell needs at this speed.
fn advection_rate(cell: Listed, speed: real) -> real {
    return select(zero_unless(cell.fill >= THINNEST_SPRAY, speed), speed / COURANT_NUMBER, has(cell.flags, ORDINARY));
}

fn entry_of_cell(site: Site) -> u32 {
    return entries[pooled(site).own];
}

fn entry_at(site: Site, c: vec3i) -> u32 {
    return entries[address_of_cell(cell_at(site, c))];
}

fn add_defect(entry: u32, mass: real) {
    let defect = quanta_and_parts(mass);
    entry_words_set(OWN_DEFECT, entry, entry_words_get(OWN_DEFECT, entry) + defect.x);
    entry_words_set(OWN_DEFECT_PARTS, entry, entry_words_get(OWN_DEFECT_PARTS, entry) + defect.y);
}

// For DEEP_CELLS, SOLID_CELLS and the like: the bits of the neighbours across faces, and of all that a link leads to.
const FACE_BITS = (1u << $FACES) - 2u;
const LINK_BITS = (2u << (2u * $DIMENSIONS * $DIMENSIONS)) - 2u;

fn holds(cells: u32, c: vec3i) -> bool {
    return has(cells, 1u << entry_of(c));
}

// Whether a wall or a mirror closes this face.
fn is_closed(flags: u32, face: u32) -> bool {
    return has(flags, blocked_bit(face));
}
