// Marks the segments that hold the block of a listed cell. The collision of this interface step stores their velocities, and the
// next `find_interface` looks at them. One invocation to a segment of the front.

#define SITES scattered
#import free_surface/vof/masks

var<storage, read> front: array<u32>;

fn main(id: u32) {
    let site = site_in(front[id], 0u);
    let cells = found_cells_get(LISTED_CELLS, id) & LOW_HALF;
    @unroll for (var entry = 0u; entry < $BLOCK; entry++) {
        let c = DIRECTION[entry];
        if has(cells, select(1u << leading_lane(site, c.x, size_x), LOW_HALF, c.x == 0)) {
            active_segments[segment_at(site, c)] = 1u;
        }
    }
}
