// Gives slots to the segments that found none, once the pool has grown. One invocation to a segment.

#define PAGES shared
#define LISTS fixed
#import common/allocate
#import common/segments

fn main(segment: u32) {
    if (segment_marks[segment] & NEEDED) != 0u && slot_of(segment) == 0u {
        allocate(segment);
    }
}
