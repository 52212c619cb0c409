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
#export ACTIVATIONS FRONT_NEEDED FOUND_FRONT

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
// For the pass that follows the check first.
const ACTIVATIONS = 17u;
const EXTENTS = 18u;
// From here on, what the extents were before the halt.
const HALTED_EXTENTS = 18u;

// The pool's vacant slots, and how many have been asked for.
const VACANT_COUNT = 36u;
const TAKEN_COUNT = 37u;
// The low word of the number of the step with the last check of capacity.
const CHECKED_STEP = 38u;
// The lengths of the VOF scheme's lists. CAPACITY further on is the length that each may have.
const ENTRIES_NEEDED = 39u;
const LINKS_NEEDED = 40u;
const ROWS_NEEDED = 41u;
// The most that the next search can find.
const FRONT_NEEDED = 42u;
const CAPACITY = 4u;
// What its passes have counted since the last check; the entries by their kind.
const FOUND_FRONT = 47u;
const FOUND_CONVERSIONS = 48u;
const FOUND_LINKS = 49u;
const FOUND_ROWS = 50u;
const FOUND_SLOTS = 51u;
const FOUND_ENTRIES = 52u;
// The first entry of each kind.
const KIND_STARTS = 58u;
// The bits of the highest rate that any cell needs, in interface steps per step.
const ADVECTION_RATE = 64u;
// The searches for the interface so far.
const SEARCHES = 65u;
// The slots that the last one has taken.
const NEW_SLOTS = 66u;
const COUNTERS = 67u;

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
