// Which segments need storage and which need the interface passes. Lists only grow, until they are rebuilt.
//
// A kernel that only reads the marks defines LISTS as `fixed` before any import.

#setting LISTS shared fixed
#export NEEDED FRONT_COUNT BAND_COUNT VACANT_COUNT TAKEN_COUNT COUNTERS

// The segment needs a slot in the pool.
const NEEDED = 1u;
// It holds an interface cell.
const FRONT = 2u;
// It holds a cell of an interface cell's block.
const BAND = 4u;

// Entries of `counts`.
const FRONT_COUNT = 0u;
const BAND_COUNT = 1u;
const VACANT_COUNT = 2u;
const TAKEN_COUNT = 3u;
const COUNTERS = 4u;

#if LISTS == fixed
var<storage, read> segment_marks: array<u32>;
#else
var<storage, read_write> segment_marks: array<atomic<u32>>;
var<storage, read_write> counts: array<atomic<u32>>;
#endif
