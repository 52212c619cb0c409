// The pressure and the velocity of the cells at walls that slant to the grid, for their neighbours.

#import common/channel_vectors NAME=wall_states
#import walls/cells

// By segment: its place in the list of walls/cells.
var<storage, read> wall_places: array<u32>;

#if DIMENSIONS == 2
#channels wall_states $REAL 3
#else
#channels wall_states $REAL 4
#endif
const WALL_COMPRESSION = 0u;
const WALL_VELOCITY = 1u;

fn wall_place_of(at: vec3i) -> u32 {
    return wall_places[index_of(at) >> 4u] * 16u + (u32(at.x) & 15u);
}
