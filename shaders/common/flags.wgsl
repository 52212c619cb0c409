// The flag word of a cell.
//
// A kernel that changes flags defines FLAGS as `shared` before any import. Neighbours then read a word while its
// owner rewrites it, which is safe as long as the bits that they look at keep their value.

#setting FLAGS fixed shared
#import common/grid
#export WET FULL SOLID OUTLET TWO_SIDED NEAR_INLET WALL_SHIFT

// Holds populations: liquid or interface, or any fluid cell of the phase field.
const WET = 1u;
const FULL = 2u;
const SOLID = 4u;
// A ghost cell beyond an outflow face.
const OUTLET = 8u;
// A solid, an outlet or a mirror lies in the cell's block.
const NEAR_WALL = 16u;
const NEAR_OUTLET = 32u;
// In a solid cell of the phase field: it parts the fluid in its block.
const TWO_SIDED = 16u;
// The phase field uses the bits from here on for its 26 links.
const NEAR_INLET = 64u;
// Marks of an interface cell of the free surface. They outlast its conversion by a step.
const TO_GAS = 512u;
const TO_LIQUID = 1024u;

#if FLAGS == shared
var<storage, read_write> cell_flags: array<atomic<u32>>;

fn flags_of(cell: u32) -> u32 {
    return atomicLoad(&cell_flags[cell]);
}

fn set_flags(cell: u32, flags: u32) {
    atomicStore(&cell_flags[cell], flags);
}
#else
var<storage, read> cell_flags: array<u32>;

fn flags_of(cell: u32) -> u32 {
    return cell_flags[cell];
}
#endif

fn flags_at(site: Site, d: vec3i) -> u32 {
    return flags_of(cell_at(site, d));
}

fn has(flags: u32, bits: u32) -> bool {
    return (flags & bits) != 0u;
}

fn is_interface(flags: u32) -> bool {
    return (flags & (WET | FULL)) == WET;
}

fn is_gas(flags: u32) -> bool {
    return !has(flags, WET | SOLID | OUTLET);
}

// Set in a fluid cell whose link along DIRECTION[entry] ends at a wall or a mirror.
fn blocked_bit(entry: u32) -> u32 {
    return 0x80000000u >> (entry - 1u);
}

// A solid cell has no links, and keeps its index in the table of walls in their place.
const WALL_SHIFT = 24u;

fn wall_of(flags: u32) -> u32 {
    return flags >> WALL_SHIFT;
}
