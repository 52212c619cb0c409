// Gives segments a slot in the pool.

#import common/pool
#import common/counts

var<storage, read> vacancies: array<u32>;
// By slot: the page that its segment has left.
var<storage, read_write> homes: array<u32>;

// If none is left, the counts show it, and common/claim_slots makes up for it later. Where the arrays
// are paged, `leave_home` has to follow before anything reads them.
fn allocate(segment: u32) {
    let ticket = atomicAdd(&counts[TAKEN_COUNT], 1u);
    if ticket < count_of(VACANT_COUNT) {
        homes[vacancies[ticket]] = page_entry(segment);
        atomicStore(&pages[segment], light_pages + vacancies[ticket]);
        slots[vacancies[ticket]] = segment;
    }
}
