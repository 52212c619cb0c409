// Gives segments a slot in the pool.

#import common/pool
#import common/counts

var<storage, read> vacancies: array<u32>;

// If none is left, the counts show it, and common/claim_slots makes up for it later.
fn allocate(segment: u32) {
    let ticket = atomicAdd(&counts[TAKEN_COUNT], 1u);
    if ticket < count_of(VACANT_COUNT) {
        atomicStore(&pages[segment], vacancies[ticket]);
        slots[vacancies[ticket]] = segment;
    }
}
