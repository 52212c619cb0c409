// Finds each cell's nearest body, from the bodies' grids of distances. Over the near segments, at the start of an interface step.

#import bodies/near

var<storage, read> body_distances: array<f32>;

// The distance and its gradient, linear along each axis of the grid. Beyond the grid, its border goes on.
fn distance_to(wall: u32, at: vec3i) -> vec4<real> {
    let way = from_middle(wall, at) / body_value(wall, NODE_SPACING);
    let axes = array(body_vector(wall, BODY_AXES), body_vector(wall, BODY_AXES + 3u), body_vector(wall, BODY_AXES + 6u));
    let last = body_vector(wall, BODY_NODES) - 1.0;
    let free_place = vec3r(dot(axes[0], way), dot(axes[1], way), dot(axes[2], way)) + 0.5 * last;
    let place = clamp(free_place, vec3r(), last);
    let corner = max(min(floor(place), last - 1.0), vec3r());
    let t = place - corner;
    let nodes = vec3u(last + 1.0);
    let strides = vec3u(1u, nodes.x, nodes.x * nodes.y) * vec3u(AXES);
    let first = u32(body_value(wall, FIRST_NODE)) * NODE_PAGE + dot(vec3u(corner), strides);
    var found = vec4<real>();
    @unroll for (var node = 0u; node < 8u; node++) {
        if $DIMENSIONS == 3 || node < 4u {
            let side = vec3u(node & 1u, (node >> 1u) & 1u, node >> 2u);
            let value = real(body_distances[first + dot(side, strides)]);
            let w = select(1.0 - t, t, side == vec3u(1u));
            let slope = 2.0 * vec3r(side) - 1.0;
            found += value * vec4<real>(slope * w.yxx * w.zzy, w.x * w.y * w.z);
        }
    }
    let rise = select(vec3r(), found.xyz, free_place == place) * vec3r(AXES);
    return vec4<real>(unit(rise.x * axes[0] + rise.y * axes[1] + rise.z * axes[2]), found.w);
}

fn main(id: u32) {
    if !is_listed(id) {
        return;
    }
    let site = near_site(id);
    var nearest = 0u;
    var found = vec4<real>(0.0, 0.0, 0.0, NEAR_DISTANCE);
    for (var wall = 1u; wall <= body_count; wall++) {
        if has(near_segments[2u * (id >> 4u) + 1u], 1u << (wall & 31u)) {
            let own = distance_to(wall, site.at);
            nearest = select(nearest, wall, own.w < found.w);
            found = select(found, own, own.w < found.w);
        }
    }
    near_cells_set(NEAREST, id, real(nearest));
    near_cells_set(DISTANCE, id, found.w);
    @unroll for (var axis = 0u; axis < 3u; axis++) {
        near_cells_set(OUTWARD + axis, id, found[axis]);
    }
}
