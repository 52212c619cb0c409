// The list of interface cells is sorted by these kinds, so that SIMD lanes take the same branches, and a pass can go
// over a part of it.

#import common/counts
#export FIRST_ENTRY UNCUT_DEEP CUT_SHALLOW KINDS

// Full cells at the surface, and voids.
const UNCUT_DEEP = 0u;
const CUT_DEEP = 1u;
const CUT_SHALLOW = 2u;
// Empty cells at the surface.
const UNCUT_SHALLOW = 3u;
const FLYING = 4u;
// Gas cells that share a face with a cut one, and so may get liquid in the next interface step.
const RECEIVER = 5u;
const KINDS = 6u;

// The entries before this one hold zeros. Entry 0 stands for any cell that is not listed.
const FIRST_ENTRY = 16u;
const UNLISTED = 0u;

fn first_of(kind: u32) -> u32 {
    return count_of(KIND_STARTS + kind);
}

fn is_kind_before(entry: u32, kind: u32) -> bool {
    return entry != UNLISTED && entry < first_of(kind);
}
