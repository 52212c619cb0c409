// Sends home the segments whose slots common/release is about to free. Over the pool.

#define FLAGS shared
#define LISTS fixed
#import common/paging
#import common/segments

fn main(id: u32) {
    if !is_vacant(id) && !has(segment_marks[slots[id >> 4u]], NEEDED) {
        go_home(id);
    }
}
