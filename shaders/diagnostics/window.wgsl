// A box of segments whose cells are staged, x fastest. The window holds the first segment's place in the box's order,
// the number of cells, the box's first column, y and z, its columns and rows, and whether only the fill is wanted.

#import common/grid
#import common/staging

fn is_staged(id: u32) -> bool {
    return id < window[1];
}

fn wants_flow() -> bool {
    return window[7] == 0u;
}

fn staged_site(id: u32) -> Site {
    let place = window[0] + (id >> 4u);
    let row = place / window[5];
    let at = vec3i(0, i32(window[3] + row % window[6]), i32(window[4] + row / window[6]));
    return site_in(first_segment_of_row(at) + window[2] + place % window[5], id & 15u);
}
