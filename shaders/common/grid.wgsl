// Where cells lie, and what lies beyond the faces of the box.
//
// An axis that is not periodic has two ghost layers after its cells: the upper face's, then the lower face's.
// Rows along x are cut into segments of 16 cells, the unit of storage and of work. A rank may store only some of the layers
// along y or z. Coordinates are always those of the whole grid, and indices those of the rank's slab.
//
// A kernel that follows a list of single cells defines SITES as `scattered` before any import.

#setting SITES rows scattered
#if SITES == scattered
#scattered
#endif
#import common/directions
#import common/pages

#export PERIODIC MIRROR GHOSTS

// What lies beyond a face.
const PERIODIC = 0u;
const MIRROR = 1u;
const GHOSTS = 2u;

override cells_x: i32;
override cells_y: i32;
override cells_z: i32;
// With the ghost layers.
override size_x: i32;
override size_y: i32;
override size_z: i32;
// The layers that the rank stores. They may wrap round, from the last ghost layer to layer 0.
override first_y: u32;
override first_z: u32;
override stored_y: u32;
override stored_z: u32;
override row_segments: u32;
override segment_count: u32;
override lower_x: u32;
override lower_y: u32;
override lower_z: u32;
override upper_x: u32;
override upper_y: u32;
override upper_z: u32;

// The cell that an invocation works on.
struct Site {
    at: vec3i,
    // Its place in the arrays by cell. Its index in the grid is 16 segment + lane.
    cell: u32,
    segment: u32,
    // The place of its segment in the row, and its own place in the segment.
    column: u32,
    lane: u32,
    // Whether all 16 cells of the segment are known to lie in the box.
    is_whole: bool,
}

// The coordinate of the layer that is stored at this place. FXC miscompiles the least of two values of which one wraps round.
fn layer_at_place(place: u32, first: u32, size: i32) -> i32 {
    return i32(first + place) - select(0, size, first != 0u && first + place >= u32(size));
}

// A layer that is not stored gets the place of the last one.
fn place_of_layer(layer: i32, first: u32, size: i32, stored: u32) -> u32 {
    return min(u32(layer + select(0, size, first != 0u && layer < i32(first))) - first, stored - 1u);
}

fn site_in(segment: u32, lane: u32) -> Site {
    let row = segment / row_segments;
    let column = segment - row * row_segments;
#if DIMENSIONS == 2
    let z = 0u;
#else
    let z = row / stored_y;
#endif
    let y = layer_at_place(row - z * stored_y, first_y, size_y);
    let at = vec3i(i32(column * 16u + lane), y, layer_at_place(z, first_z, size_z) * AXES.z);
    return Site(at, page_of(segment) * 16u + lane, segment, column, lane, false);
}

// The site with this index in the grid.
fn dense_site(index: u32) -> Site {
    return site_in(index >> 4u, index & 15u);
}

fn index_of_site(site: Site) -> u32 {
    return site.segment * 16u + site.lane;
}

// Enough of a site to find the coordinates of its neighbours.
fn site_at(at: vec3i) -> Site {
    return Site(at, 0u, 0u, 0u, 0u, false);
}

fn first_segment_of_row(at: vec3i) -> u32 {
    let z = place_of_layer(at.z, first_z, size_z, stored_z) * u32(AXES.z);
    return (place_of_layer(at.y, first_y, size_y, stored_y) + stored_y * z) * row_segments;
}

// The coordinate that stands for p + d: wrapped, mirrored, or that of the ghost layer.
fn image(p: i32, d: i32, cells: i32, lower: u32, upper: u32) -> i32 {
    let q = p + d;
    var result = p;
    if d < 0 {
        let inside = clamp(select(q + cells, -1 - q, lower == MIRROR), 0, cells - 1);
        result = select(q, select(inside, cells + 1, lower == GHOSTS), q < 0);
    } else if d > 0 {
        let inside = clamp(select(q - cells, 2 * cells - 1 - q, upper == MIRROR), 0, cells - 1);
        result = select(q, select(inside, cells, upper == GHOSTS), q >= cells);
    }
    return result;
}

// The cell that the flow sees at offset d.
fn neighbour(site: Site, d: vec3i) -> vec3i {
    return vec3i(
        image(site.at.x, d.x, cells_x, lower_x, upper_x),
        image(site.at.y, d.y, cells_y, lower_y, upper_y),
        image(site.at.z, d.z, cells_z, lower_z, upper_z),
    );
}

fn index_of(at: vec3i) -> u32 {
    return first_segment_of_row(at) * 16u + u32(at.x);
}

fn cell_with_index(index: u32) -> u32 {
    return select(page_of(index >> 4u) * 16u + (index & 15u), index, !is_paged());
}

fn cell_of(at: vec3i) -> u32 {
    return cell_with_index(index_of(at));
}

fn site_of(at: vec3i) -> Site {
    return Site(at, cell_of(at), index_of(at) >> 4u, u32(at.x) >> 4u, u32(at.x) & 15u, false);
}

// A step of dx along the row moves a segment's cells together, but for the one at the end that it leads to.
// This is that cell's lane, in a row of this length.
fn leading_lane(site: Site, dx: i32, length: i32) -> u32 {
    return select(select(min(u32(length - 1) - site.column * 16u, 15u), 15u, site.is_whole), 0u, dx < 0);
}

fn x_of_lane(site: Site, lane: u32) -> i32 {
    return i32(site.column * 16u + lane);
}

// `start + lane + dx`, but `leading_index` for the lane that is `leading`. In this form SIMD lanes need just two vectors.
fn stepped(site: Site, dx: i32, start: u32, leading: u32, leading_index: u32) -> u32 {
    let leading_start = select(leading_index - leading, start, dx == 0);
    return select(start + u32(dx), leading_start, site.lane == leading) + site.lane;
}

// The entry of `pages` for the cell `at`, which lies about d from the site. Few cells leave their segment along x, so those of a row share one.
fn entry_beside(site: Site, at: vec3i, d: vec3i) -> u32 {
    var entry = page_entry(first_segment_of_row(at) + site.column);
    if d.x != 0 && (u32(at.x) >> 4u) != site.column {
        entry = page_entry(index_of(at) >> 4u);
    }
    return entry;
}

// The cell of `neighbour(site, d)`, for a site inside the box.
fn cell_at(site: Site, d: vec3i) -> u32 {
    let at = neighbour(site, d);
#if SITES == scattered
    return select(index_of(at), 16u * entry_beside(site, at, d) + (u32(at.x) & 15u), is_paged());
#else
    let lane = leading_lane(site, d.x, cells_x);
    let next_x = u32(image(x_of_lane(site, lane), d.x, cells_x, lower_x, upper_x));
    let row = first_segment_of_row(at);
    let start = select(page_of(row + site.column) * 16u, site.cell - site.lane, d.y == 0 && d.z == 0);
    return select(stepped(site, d.x, start, lane, page_of(row + (next_x >> 4u)) * 16u + (next_x & 15u)), cell_of(at), abs(d.x) > 1);
#endif
}

fn component(v: vec3i, axis: u32) -> i32 {
    return select(select(v.z, v.y, axis == 1u), v.x, axis == 0u);
}

// What the index gains by d cells along an axis that is known only at run time.
fn index_step(site: Site, axis: u32, d: i32) -> u32 {
    let p = component(site.at, axis);
    let lower = u32(component(vec3i(vec3u(lower_x, lower_y, lower_z)), axis));
    let upper = u32(component(vec3i(vec3u(upper_x, upper_y, upper_z)), axis));
    let row = i32(16u * row_segments);
    let q = image(p, d, component(vec3i(cells_x, cells_y, cells_z), axis), lower, upper);
    let first = u32(component(vec3i(vec3u(0u, first_y, first_z)), axis));
    let size = component(vec3i(size_x, size_y, size_z), axis);
    let stored = u32(component(vec3i(size_x, i32(stored_y), i32(stored_z)), axis));
    let places = place_of_layer(q, first, size, stored) - place_of_layer(p, first, size, stored);
    return places * u32(component(vec3i(1, row, row * i32(stored_y)), axis));
}

fn wrapped(p: i32, d: i32, size: i32) -> i32 {
    var result = p;
    if d < 0 {
        result = select(p, size, p == 0) - 1;
    } else if d > 0 {
        result = select(p + 1, 0, p + 1 == size);
    }
    return result;
}

// The cell that storage has at offset c. Unlike `neighbour`, it is the ghost cell beyond a mirror.
fn adjacent(site: Site, c: vec3i) -> vec3i {
    return vec3i(wrapped(site.at.x, c.x, size_x), wrapped(site.at.y, c.y, size_y), wrapped(site.at.z, c.z, size_z));
}

// The column of the segment that a step of dx may lead into.
fn next_column(site: Site, dx: i32) -> u32 {
    return u32(wrapped(i32(site.column), dx, i32(row_segments)));
}

fn flip(p: i32, d: i32, cells: i32, lower: u32, upper: u32) -> i32 {
    let crosses = (d < 0 && lower == MIRROR && p == 0) || (d > 0 && upper == MIRROR && p == cells - 1);
    return select(1, -1, crosses);
}

// -1 for each axis on which the step c crosses a mirror, else 1. It turns a neighbour's vector into its image's.
fn mirror_signs(site: Site, c: vec3i) -> vec3i {
    return vec3i(
        flip(site.at.x, c.x, cells_x, lower_x, upper_x),
        flip(site.at.y, c.y, cells_y, lower_y, upper_y),
        flip(site.at.z, c.z, cells_z, lower_z, upper_z),
    );
}

fn crosses_mirror(site: Site, c: vec3i) -> bool {
    return any(mirror_signs(site, c) < vec3i());
}
