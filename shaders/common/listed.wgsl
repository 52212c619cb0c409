// For passes over a list of segments.

#import common/grid

var<storage, read> listed: array<u32>;

fn listed_site(id: u32) -> Site {
    return site_in(listed[id >> 4u], id & 15u);
}
