// The layers of cells that a rank owns, and the halo of other ranks' layers around them.
//
// Passes compute only a rank's own cells. What they need of the halo, the passes of shaders/halo bring.
#import common/grid
#export POOLED_DEPTH

override has_halo: bool;
// The axis across the layers: y or z.
override layer_axis: u32;
// A ghost layer belongs to the slab beside it.
override first_own: u32;
override own_layers: u32;

// The pool has slots for the halo to this depth.
const POOLED_DEPTH = 2u;

fn layer_count() -> i32 {
    return select(size_z, size_y, layer_axis == 1u);
}

// Counts from the first own layer, and wraps round.
fn own_place(at: vec3i) -> u32 {
    return place_of_layer(select(at.z, at.y, layer_axis == 1u), first_own, layer_count(), u32(layer_count()));
}

fn is_own(at: vec3i) -> bool {
    return !has_halo || own_place(at) < own_layers;
}

// 0 in the own layers, and 1 in those next to them.
fn halo_depth(at: vec3i) -> u32 {
    return select(min(own_place(at) + 1u - own_layers, u32(layer_count()) - own_place(at)), 0u, is_own(at));
}

fn layer_segments() -> u32 {
    return row_segments * select(stored_y, stored_z, layer_axis == 1u);
}

// The segment with this number within an own layer.
fn own_segment(place: u32, number: u32) -> u32 {
    let layer = layer_at_place(place, first_own, layer_count());
    let row = number / row_segments;
    let at = select(vec3i(0, i32(row), layer), vec3i(0, layer, i32(row)), layer_axis == 1u);
    return first_segment_of_row(at) + number - row * row_segments;
}
