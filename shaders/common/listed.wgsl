// For passes over a list of segments.

#import common/grid

// Then the pass goes over all segments instead.
override lists_all: bool;
var<storage, read> listed: array<u32>;

fn listed_site(id: u32) -> Site {
    var segment = id >> 4u;
    if !lists_all {
        segment = listed[segment];
    }
    return site_in(segment, id & 15u);
}
