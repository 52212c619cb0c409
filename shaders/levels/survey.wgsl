// The velocity at the centre of each of a level's tiles. One invocation to a tile of the box.

#define SITES scattered
#import free_surface/populations
#import free_surface/vof/cells
#import levels/tiles

// The mean over the central cells that collide, and their share of all.
#channels tile_flows $REAL 4

fn main(tile: u32) {
    if !is_on_level(tile) {
        return;
    }
    let across = min(edge_on(level), 2u);
    let first = vec3u(AXES) * ((edge_on(level) - across) / 2u);
    var sum = vec3r();
    var count: real = 0.0;
    for (var part = 0u; part < cells_in(across); part++) {
        let at = site_in_tile(tile, first + place_in(across, part)).at;
        let site = site_of(min(at, vec3i(cells_x, cells_y, cells_z) - 1));
        if collides(flags_of(site.cell)) {
            let m = f_moments(f_sent(tails_of(pooled(site))));
            sum += (m.first - 0.5 * gravity()) / (1.0 + m.zeroth);
            count += 1.0;
        }
    }
    @unroll for (var axis = 0u; axis < 3u; axis++) {
        tile_flows_set(axis, tile, sum[axis] / max(count, 1.0));
    }
    tile_flows_set(3u, tile, count / real(cells_in(across)));
}
