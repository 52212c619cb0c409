// Stages the flow in a box of segments, x fastest. The window holds the first segment's place in the box's order,
// the number of cells, the box's first column, y and z, its columns and rows, and whether only the fill is wanted.

#import diagnostics/cell
#import common/staging

fn main(id: u32) {
    if id >= window[1] {
        return;
    }
    let place = window[0] + (id >> 4u);
    let row = place / window[5];
    let at = vec3i(0, i32(window[3] + row % window[6]), i32(window[4] + row / window[6]));
    let site = site_in(first_segment_of_row(at) + window[2] + place % window[5], id & 15u);
    let flags = flags_of(site.cell);
    staging_set(STAGED_FILL, id, zero_unless(!has(flags, SOLID), fills[site.cell]));
    if window[7] != 0u {
        return;
    }
    var state = State();
    if !has(flags, SOLID | OUTLET) {
        state = state_of(site, flags);
    }
    staging_set(STAGED_PRESSURE, id, state.pressure);
    staging_set(STAGED_SIMULATED, id, zero_unless(has(flags, WET), 1.0));
    @unroll for (var axis = 0u; axis < 3u; axis++) {
        staging_set(STAGED_VELOCITY + axis, id, state.velocity[axis]);
    }
}
