// Frees the slots of the segments that need none any more, and lists all vacant ones anew.

// `clear` is one invocation, and `free` has one to a slot.
#variant STAGE clear free

#define PAGES shared
#define LISTS fixed
#import common/counts
#import common/pool
#import common/segments

var<storage, read_write> vacancies: array<u32>;
var<storage, read> homes: array<u32>;

fn main(slot: u32) {
#if STAGE == clear
    set_count(VACANT_COUNT, 0u);
    set_count(TAKEN_COUNT, 0u);
#else
    if slot == 0u {
        return;
    }
    let segment = slots[slot];
    if segment != VACANT {
        if (segment_marks[segment] & NEEDED) != 0u {
            return;
        }
        atomicStore(&pages[segment], homes[slot]);
        slots[slot] = VACANT;
    }
    vacancies[atomicAdd(&counts[VACANT_COUNT], 1u)] = slot;
#endif
}
