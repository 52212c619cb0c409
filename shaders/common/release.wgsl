// Frees the slots that common/rebuild_lists found unneeded, and lists all vacant ones. One invocation to a slot.

#define PAGES shared
#import common/pool
#import common/segments

var<storage, read_write> vacancies: array<u32>;

fn main(slot: u32) {
    if slot == 0u {
        return;
    }
    let segment = slots[slot];
    if segment != VACANT {
        if (atomicLoad(&segment_marks[segment]) & NEEDED) != 0u {
            return;
        }
        atomicStore(&pages[segment], 0u);
        slots[slot] = VACANT;
    }
    vacancies[atomicAdd(&counts[VACANT_COUNT], 1u)] = slot;
}
