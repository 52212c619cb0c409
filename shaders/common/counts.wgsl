// The lengths of all lists. They stay on the device, so that stepping never waits for the host.
//
// Every pass takes its extent from here. When storage runs short, free_surface/check_capacity sets all extents to zero, which
// turns the passes in the queue into no-ops. The host finds that at its next read-back, grows the storage, and goes on.
//
// A kernel that only reads them defines COUNTS as `fixed` before any import.

#setting COUNTS shared fixed
#export RUNNING FRONT_COUNT BAND_COUNT WILL_ADVECT ADVECTING_ROWS ADVECTING_DEEP ADVECTING_AT_SURFACE ADVECTING_SHALLOW ADVECTING_ENTRIES
#export HAS_ADVECTED HAS_WAITED CONVERSION_COUNT NEW_ENTRIES NEW_LINKS NEW_ROWS SHALLOW_AT_SURFACE EXTENTS HALTED_EXTENTS VACANT_COUNT
#export TAKEN_COUNT CHECKED_STEP ENTRIES_NEEDED LINKS_NEEDED ROWS_NEEDED CAPACITY ADVECTION_RATE DEEP_ENTRIES KIND_STARTS COUNTERS

// The extents. A pass of a fixed size is run RUNNING times, which is once or not at all.
const RUNNING = 0u;
const FRONT_COUNT = 1u;
const BAND_COUNT = 2u;
// The VOF scheme's passes before the check of capacity. They are 0 unless the surface will be advected at the next chance.
const WILL_ADVECT = 3u;
const ADVECTING_ROWS = 4u;
const ADVECTING_DEEP = 5u;
const ADVECTING_AT_SURFACE = 6u;
const ADVECTING_SHALLOW = 7u;
const ADVECTING_ENTRIES = 8u;
// Those after the check, which like its FRONT_COUNT are 0 unless it has just been advected.
const HAS_ADVECTED = 9u;
const CONVERSION_COUNT = 10u;
const NEW_ENTRIES = 11u;
const NEW_LINKS = 12u;
const NEW_ROWS = 13u;
const HAS_WAITED = 14u;
// For the diagnostics, at any step.
const SHALLOW_AT_SURFACE = 15u;
// For the pass before each step.
const DEEP_ENTRIES = 16u;
const EXTENTS = 17u;
// From here on, what the extents were before the halt.
const HALTED_EXTENTS = 17u;

// The pool's vacant slots, and how many have been asked for.
const VACANT_COUNT = 34u;
const TAKEN_COUNT = 35u;
// The low word of the number of the step with the last check of capacity.
const CHECKED_STEP = 36u;
// The lengths of the VOF scheme's lists. CAPACITY further on is the length that each may have.
const ENTRIES_NEEDED = 37u;
const LINKS_NEEDED = 38u;
const ROWS_NEEDED = 39u;
const CAPACITY = 3u;
// What its passes have counted since the last check; the entries by their kind.
const FOUND_FRONT = 43u;
const FOUND_CONVERSIONS = 44u;
const FOUND_LINKS = 45u;
const FOUND_ROWS = 46u;
const FOUND_ENTRIES = 47u;
// The first entry of each kind.
const KIND_STARTS = 53u;
// The bits of the highest rate that any cell needs, in interface steps per step.
const ADVECTION_RATE = 59u;
const COUNTERS = 60u;

#if COUNTS == fixed
var<storage, read> counts: array<u32>;

fn count_of(counter: u32) -> u32 {
    return counts[counter];
}
#else
var<storage, read_write> counts: array<atomic<u32>>;

fn count_of(counter: u32) -> u32 {
    return atomicLoad(&counts[counter]);
}

fn set_count(counter: u32, value: u32) {
    atomicStore(&counts[counter], value);
}

// Returns the count so far, and starts it anew.
fn take_count(counter: u32) -> u32 {
    return atomicExchange(&counts[counter], 0u);
}
#endif
