// Moves the populations of tiles to their new level, with their mass and momentum. One invocation to each cell of a listed tile.

// `take` sees the populations as the last collision did.
#variant STAGE give take

#define SITES scattered
#import levels/slopes
#import levels/tiles

// For each tile: its number, its first place in `handed`, and the level that gives it.
var<storage, read> handed_tiles: array<u32>;
// The excess over liquid at rest, for each cell of that level.
#channels handed $REAL $LINKS
// Its slopes along each axis, unless that is the finest.
#channels handed_slopes $REAL 12
#import common/channel_vectors NAME=handed_slopes

fn main(id: u32) {
    let entry = 3u * (id / cells_in(edge_on(level)));
    let number = id % cells_in(edge_on(level));
    let place = place_in(edge_on(level), number);
    let here = pooled(site_in_tile(handed_tiles[entry], place));
    let tails = tails_of(here);
    let first = handed_tiles[entry + 1u];
#if STAGE == give
    let f = f_sent(tails);
    @unroll for (var i = 0u; i < $LINKS; i++) {
        handed_set(i, first + number, f[i] - f_weight(i) * compression_at_rest(here.site.at, DIRECTION[i]));
    }
    @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
        if level > 0u {
            let slope = slope_along(here, axis_vector(axis));
            handed_slopes_set_vector(4u * axis, first + number, slope.momentum);
            handed_slopes_set(4u * axis + 3u, first + number, slope.density);
        }
    }
#else
    let edge = edge_on(handed_tiles[entry + 2u]);
    let across = max(edge / edge_on(level), 1u);
    var f: array<real, $LINKS>;
    for (var part = 0u; part < cells_in(across); part++) {
        let cell = place * edge / edge_on(level) + place_in(across, part);
        @unroll for (var i = 0u; i < $LINKS; i++) {
            f[i] += handed_get(i, first + cell.x + edge * (cell.y + edge * cell.z));
        }
    }
    @unroll for (var i = 0u; i < $LINKS; i++) {
        f[i] = f[i] / real(cells_in(across)) + f_weight(i) * compression_at_rest(here.site.at, DIRECTION[i]);
    }
    if edge < edge_on(level) {
        let size = real(edge) / real(edge_on(level));
        let cell = place * edge / edge_on(level);
        let source = first + cell.x + edge * (cell.y + edge * cell.z);
        let offset = (vec3r(place) + 0.5) * size - vec3r(cell) - 0.5;
        @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
            let slope = Slope(handed_slopes_vector(4u * axis, source), handed_slopes_get(4u * axis + 3u, source));
            @unroll for (var i = 0u; i < $LINKS; i++) {
                // After a collision, the stress has a part that is half the time step times the strain.
                let strain = 3.0 * real(DIRECTION[i][axis]) * dot(vec3r(DIRECTION[i]), slope.momentum) - slope.momentum[axis];
                f[i] += f_weight(i) * (offset[axis] * slope_of_population(slope, DIRECTION[i]) + 0.5 * (size - 1.0) * strain);
            }
        }
    }
    f_send(tails, f);
    f_bounce(tails, flags_of(here.site.cell), f);
#endif
}
