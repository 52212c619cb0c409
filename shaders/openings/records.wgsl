// For passes over the records of the openings, which common/walls describes.
//
// The host evaluates what each opening imposes at every few steps, and keeps a ring of these knots filled.

#define WALLS shared
#define SITES scattered
#import common/cell
#import common/walls
#export KNOT_STEPS RING_KNOTS

const KNOT_STEPS = 16u;
// More than a batch of steps spans.
const RING_KNOTS = 20u;

// Whether there is a ring, or just one knot.
override openings_vary: bool;
override opening_cells: u32;
// Three values for each cell of an opening, for each knot.
var<storage, read> knots: array<real>;

struct Record { first: u32, wall: u32, site: Site, outward: vec3r }

// Each rank has all the records, and keeps those of its own cells up to date.
fn is_unused(id: u32) -> bool {
    let first = FIRST_RECORD + RECORD_VALUES * id;
    return walls[first + OWNER] == 0.0 || !is_own(vec3i(vector_in_walls(first + PLACE)));
}

fn nth_record(id: u32) -> Record {
    let first = FIRST_RECORD + RECORD_VALUES * id;
    let site = site_of(vec3i(vector_in_walls(first + PLACE)));
    return Record(first, u32(walls[first + OWNER]), site, vec3r(direction(u32(walls[first + PLACE + 3u]))));
}

fn knot_of(record: Record, knot: u32) -> vec3r {
    let first = 3u * (knot * opening_cells + u32(walls[record.first + KNOT]));
    return vec3r(knots[first], knots[first + 1u], knots[first + 2u]);
}

// A velocity; or at an outlet, the pressures of the liquid and of the gas outside, and the mean speed of the inlets' flow.
fn imposed_on(record: Record) -> vec3r {
    if !openings_vary {
        return knot_of(record, 0u);
    }
    let clock = u32(walls[record.first + CLOCK]);
    let before = knot_of(record, clock / KNOT_STEPS);
    let after = knot_of(record, (clock / KNOT_STEPS + 1u) % RING_KNOTS);
    return before + (after - before) * (real(clock % KNOT_STEPS) / real(KNOT_STEPS));
}
