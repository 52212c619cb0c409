// Follows a ray through the box, from one change of medium to the next.

#import render/volume

override cells_x: i32;
override cells_y: i32;
override cells_z: i32;
// The volumes end there, in the gas.
override drawn_layers: i32;
override liquid_start: u32;
override solid_start: u32;
override has_solids: bool;
// For each brick of 4^3 cells, the number of bricks to the nearest one that holds a surface.
override clearance_start: u32;

const GAS = 0u;
const LIQUID = 1u;
const SOLID = 2u;
// In cells. It is less than the thinnest sheet that the grid can hold.
const STRIDE = 0.8;

struct Ray {
    origin: vec3f,
    direction: vec3f,
    // 1 / direction, kept finite.
    reciprocal: vec3f,
}

// The medium has changed to `medium` between the distances `before` and `after`.
struct Crossing {
    before: f32,
    after: f32,
    medium: u32,
}

// A volume with one node to 2^halvings cells along each axis.
fn grid(start: u32, halvings: u32) -> Volume {
    let cells = vec3i(cells_x, select(cells_y, 1, is_revolved), drawn_layers);
    return Volume(start, ((cells - 1) >> vec3u(halvings)) + 1, f32(cells_x) / f32(2u << halvings) - 0.5);
}

fn point(ray: Ray, distance_along: f32) -> vec3f {
    return ray.origin + distance_along * ray.direction;
}

fn least(v: vec3f) -> f32 {
    return min(v.x, min(v.y, v.z));
}

// The distances at which the ray leaves each pair of a box's faces behind.
fn exits(ray: Ray, low: vec3f, high: vec3f) -> vec3f {
    return max((low - ray.origin) * ray.reciprocal, (high - ray.origin) * ray.reciprocal);
}

// The distances at which the ray enters and leaves an upright cylinder round the axis. If it misses, both are where it comes nearest.
fn through_cylinder(ray: Ray, radius: f32) -> vec2f {
    let offset = ray.origin.xy - grid(0u, 0u).axis;
    let pace = max(dot(ray.direction.xy, ray.direction.xy), 1e-12);
    let nearest = -dot(offset, ray.direction.xy) / pace;
    let miss = offset + nearest * ray.direction.xy;
    return nearest + vec2f(-1.0, 1.0) * sqrt(max(radius * radius - dot(miss, miss), 0.0) / pace);
}

// The distance at which the ray leaves a box of nodes, or the ring that it stands for. It is inside at `start`.
fn end_of_clearing(ray: Ray, start: f32, low: vec3f, high: vec3f) -> f32 {
    let planes = exits(ray, low, high);
    var distance_along = least(planes);
    if is_revolved {
        let axis = grid(0u, 0u).axis;
        let hole = through_cylinder(ray, max(low.x - axis, 0.0));
        let enters_hole = hole.x < hole.y && start < 0.5 * (hole.x + hole.y);
        distance_along = min(planes.z, select(through_cylinder(ray, high.x - axis).y, hole.x, enters_hole));
    }
    return distance_along;
}

fn medium_at(p: vec3f) -> u32 {
    var medium = select(GAS, LIQUID, trilinear(grid(liquid_start, 0u), p) > SURFACE);
    if has_solids {
        medium = select(medium, SOLID, trilinear(grid(solid_start, 0u), p) > SURFACE);
    }
    return medium;
}

// If there is no change up to `far`, the crossing lies there and keeps the medium.
fn next_crossing(ray: Ray, start: f32, far: f32, medium: u32) -> Crossing {
    var crossing = Crossing(start, start, medium);
    while crossing.medium == medium && crossing.after < far {
        crossing.before = crossing.after;
        let brick = floor(0.25 * max(among_nodes(grid(0u, 0u), point(ray, crossing.before)), vec3f(0.0)));
        let clearance = byte(nodes(grid(clearance_start, 2u), i32(brick.x), i32(brick.y), i32(brick.z), 1u), 0u);
        if clearance > 0.0 {
            let leaves = end_of_clearing(ray, crossing.before, 4.0 * (brick + 1.0 - clearance), 4.0 * (brick + clearance));
            crossing.after = min(max(leaves, crossing.before) + 0.02, far);
        } else {
            crossing.after = min(crossing.before + select(STRIDE, 0.6 * STRIDE, has_solids), far);
            crossing.medium = medium_at(point(ray, crossing.after));
        }
    }
    // Where the liquid meets a solid, one stride can cross both surfaces. Halving it finds the first.
    for (var halvings = 0; has_solids && crossing.medium != medium && halvings < 3; halvings++) {
        let middle = 0.5 * (crossing.before + crossing.after);
        let there = medium_at(point(ray, middle));
        if there == medium {
            crossing.before = middle;
        } else {
            crossing = Crossing(crossing.before, middle, there);
        }
    }
    return crossing;
}

// The distance at which the volume's surface lies within a crossing, by the secant.
fn locate(ray: Ray, crossing: Crossing, volume: Volume) -> f32 {
    let before = trilinear(volume, point(ray, crossing.before)) - SURFACE;
    let after = trilinear(volume, point(ray, crossing.after)) - SURFACE;
    let share = select(0.0, abs(before) / (abs(before - after) + 1e-6), before * after <= 0.0);
    return mix(crossing.before, crossing.after, share);
}
