// Which segments need storage and which need the interface passes.
//
// A kernel that only reads the marks defines LISTS as `fixed` before any import.

#setting LISTS shared fixed
#export NEEDED FRONT

// The segment needs a slot in the pool.
const NEEDED = 1u;
// It holds an interface cell.
const FRONT = 2u;
// It holds a cell of an interface cell's block.
const BAND = 4u;

#if LISTS == fixed
var<storage, read> segment_marks: array<u32>;
#else
var<storage, read_write> segment_marks: array<atomic<u32>>;
#endif
