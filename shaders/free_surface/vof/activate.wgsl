// Marks the segments that hold the block of a listed cell. The collision of this interface step stores their velocities, and the
// next `find_interface` looks at them. One invocation to a segment of the front.
//
// The first invocations also fill the pages of the slots that the search has taken, one each.

#define FLAGS shared
#define SITES scattered
#import common/paging
#import free_surface/vof/masks

var<storage, read> front: array<u32>;
var<storage, read> vacancies: array<u32>;

fn main(id: u32) {
    if is_paged() && id < count_of(NEW_SLOTS) {
        let slot = vacancies[count_of(TAKEN_COUNT) - count_of(NEW_SLOTS) + id];
        for (var lane = 0u; lane < 16u; lane++) {
            leave_home(16u * slot + lane);
        }
    }
    if id >= count_of(FRONT_COUNT) {
        return;
    }
    let site = site_in(front[id], 0u);
    let cells = found_cells_get(LISTED_CELLS, id) & LOW_HALF;
    @unroll for (var entry = 0u; entry < $BLOCK; entry++) {
        let c = DIRECTION[entry];
        if has(cells, select(1u << leading_lane(site, c.x, size_x), LOW_HALF, c.x == 0)) {
            active_slots[slot_of(segment_at(site, c))] = count_of(SEARCHES);
            search_next(site, c);
        }
    }
}
