// Gives a slot to each of a list of segments that have none. The pool has room for them.

#define FLAGS shared
#define PAGES shared
#define SITES scattered
#import common/allocate
#import common/paging

var<storage, read> admitted: array<u32>;

fn main(id: u32) {
    allocate(admitted[id]);
    for (var lane = 0u; lane < 16u && is_paged(); lane++) {
        leave_home(16u * slot_of(admitted[id]) + lane);
    }
}
