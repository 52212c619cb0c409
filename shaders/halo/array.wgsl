// Carries a buffer of one channel.
#variant STAGE words reals
#import common/pool
#if STAGE == words
#import halo/parcels ELEMENT=u32 NAME=parcel_words
#define CARRIED carried_words
var<storage, read_write> carried_words: array<u32>;
#else
#import common/numbers
#import halo/parcels ELEMENT=real NAME=parcel_reals
#define CARRIED carried_reals
var<storage, read_write> carried_reals: array<real>;
#endif

override is_pooled: bool;
// 16 for a buffer by cell or by address, and fewer for a buffer that has some words for each segment.
override segment_elements: u32;

fn main(id: u32) {
    let site = parcel_site(id);
    var place = select(site.segment, page_of(site.segment), segment_elements == 16u);
    if is_pooled {
        place = slot_of(site.segment);
    }
    if site.lane >= segment_elements {
        return;
    }
    if !unpacks {
        pack(id, 0u, $CARRIED[place * segment_elements + site.lane]);
    } else if !is_pooled || place != 0u {
        $CARRIED[place * segment_elements + site.lane] = unpacked(id, 0u);
    }
}
