// The address of a cell in the pool, which holds only the segments that need storage.

#setting PAGES fixed shared none
#import common/grid
#export VACANT

// In `slots`: the slot holds no segment.
const VACANT = 0xffffffffu;

// By slot: its segment.
#if PAGES == shared
var<storage, read_write> slots: array<u32>;
#else
var<storage, read> slots: array<u32>;
#endif

// A site with its address in the pool.
struct Pooled { site: Site, own: u32 }

fn pooled(site: Site) -> Pooled {
    return Pooled(site, slot_of(site.segment) * 16u + site.lane);
}

fn address_with_index(index: u32) -> u32 {
    return slot_of(index >> 4u) * 16u + (index & 15u);
}

fn address_of_cell(cell: u32) -> u32 {
    return select(address_with_index(cell), slot_of_page(cell >> 4u) * 16u + (cell & 15u), is_paged());
}

// The address at offset c, in the row of `at`. The step along x takes the lane that is `leading` to `next_x`.
// Page entries are the same for a whole segment, so SIMD lanes share them.
fn address_of(here: Pooled, at: vec3i, c: vec3i, leading: u32, next_x: i32) -> u32 {
#if SITES == scattered
    return 16u * slot_of_page(entry_beside(here.site, at, c)) + (u32(at.x) & 15u);
#else
    let row = first_segment_of_row(at);
    var start = here.own - here.site.lane;
    if c.y != 0 || c.z != 0 {
        start = slot_of(row + here.site.column) * 16u;
    }
    return stepped(here.site, c.x, start, leading, slot_of(row + (u32(next_x) >> 4u)) * 16u + (u32(next_x) & 15u));
#endif
}

// For a site inside the box.
fn neighbour_address(here: Pooled, c: vec3i) -> u32 {
    let lane = leading_lane(here.site, c.x, cells_x);
    return address_of(here, neighbour(here.site, c), c, lane, image(x_of_lane(here.site, lane), c.x, cells_x, lower_x, upper_x));
}

fn adjacent_address(here: Pooled, c: vec3i) -> u32 {
    let lane = leading_lane(here.site, c.x, size_x);
    return address_of(here, adjacent(here.site, c), c, lane, wrapped(x_of_lane(here.site, lane), c.x, size_x));
}

// The addresses of the cell and of its earlier neighbours: the even entries of DIRECTION. A kernel finds them before
// its first write, as a GPU would read the pages anew after each.
alias Tails = array<u32, $HALF_BLOCK>;

fn tails_of(here: Pooled) -> Tails {
    var tails: Tails;
    @unroll for (var entry = 0u; entry < $BLOCK; entry += 2u) {
        tails[entry / 2u] = adjacent_address(here, DIRECTION[entry]);
    }
    return tails;
}

// For passes over every slot. Vacant ones must be skipped first.
fn slot_site(id: u32) -> Pooled {
    var site = site_in(slots[id >> 4u], id & 15u);
    site.cell = 16u * select(site.segment, light_pages + (id >> 4u), is_paged()) + site.lane;
    return Pooled(site, id);
}

fn is_vacant(id: u32) -> bool {
    return slots[id >> 4u] == VACANT;
}
