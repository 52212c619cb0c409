// Tells the host which segments have something to send. One invocation to a listed segment.
#define SITES scattered
#define LISTS fixed
#import common/flags
#import common/pool
#import common/segments
#import halo/parcel_list
#export IS_STORED AT_SURFACE AT_OUTLET

const IS_STORED = 1u;
const AT_SURFACE = 2u;
const AT_OUTLET = 4u;

override outlets_push: bool;

var<storage, read_write> parcel_words: array<u32>;

fn main(id: u32) {
    let segment = parcel_entry(id) >> 1u;
    var found = select(0u, IS_STORED, slot_of(segment) != 0u) | select(0u, AT_SURFACE, has(segment_marks[segment], FRONT));
    if outlets_push {
        for (var lane = 0u; lane < 16u; lane++) {
            found |= select(0u, AT_OUTLET, has(flags_of(16u * page_of(segment) + lane), NEAR_OUTLET));
        }
    }
    parcel_words[parcel_start() + id] = found;
}
