// The address of a cell in the pool, which holds only the segments that need storage.
//
// A kernel that allocates defines PAGES as `shared` before any import. With `none`, storage is dense.

#import common/grid

// In `slots`: the slot holds no segment.
const VACANT = 0xffffffffu;

#if PAGES == shared
var<storage, read_write> pages: array<atomic<u32>>;
var<storage, read_write> slots: array<u32>;

fn slot_of(segment: u32) -> u32 {
    return atomicLoad(&pages[segment]);
}
#endif
#if PAGES == none
fn slot_of(segment: u32) -> u32 {
    return segment;
}
#endif
#if PAGES != shared|none
// By segment: its slot in the pool. Slot 0 is never used, and stands for none.
var<storage, read> pages: array<u32>;
// By slot: its segment.
var<storage, read> slots: array<u32>;

fn slot_of(segment: u32) -> u32 {
    return pages[segment];
}
#endif

// A site with its address in the pool.
struct Pooled { site: Site, own: u32 }

fn pooled(site: Site) -> Pooled {
    return Pooled(site, slot_of(site.segment) * 16u + site.lane);
}

// The address of `at`, which lies at offset c. Page entries are the same for a whole segment, so SIMD lanes share them.
fn address_of(here: Pooled, at: vec3i, c: vec3i) -> u32 {
    let row = first_segment_of_row(at);
    var start = here.own - here.site.lane;
    if c.y != 0 || c.z != 0 {
        start = slot_of(row + here.site.column) * 16u;
    }
    var address = start + here.site.lane;
    if c.x != 0 {
        let beyond = slot_of(row + next_column(here.site, c.x)) * 16u;
        address = select(beyond, start, (u32(at.x) >> 4u) == here.site.column) + (u32(at.x) & 15u);
    }
    return address;
}

fn neighbour_address(here: Pooled, c: vec3i) -> u32 {
    return address_of(here, neighbour(here.site, c), c);
}

fn adjacent_address(here: Pooled, c: vec3i) -> u32 {
    return address_of(here, adjacent(here.site, c), c);
}

#if PAGES != none
// For passes over every slot. Vacant ones must be skipped first.
fn slot_site(id: u32) -> Pooled {
    return Pooled(site_in(slots[id >> 4u], id & 15u), id);
}

fn is_vacant(id: u32) -> bool {
    return slots[id >> 4u] == VACANT;
}
#endif
