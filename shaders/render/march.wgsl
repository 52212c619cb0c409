// Follows a ray through the box, from one change of medium to the next.

#import render/volume

override cells_x: i32;
override cells_y: i32;
override cells_z: i32;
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
    return Volume(start, ((vec3i(cells_x, cells_y, cells_z) - 1) >> vec3u(halvings)) + 1);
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
        let brick = floor(0.25 * max(point(ray, crossing.before), vec3f(0.0)));
        let clearance = byte(nodes(grid(clearance_start, 2u), i32(brick.x), i32(brick.y), i32(brick.z), 1u), 0u);
        if clearance > 0.0 {
            let leaves = least(exits(ray, 4.0 * (brick + 1.0 - clearance), 4.0 * (brick + clearance)));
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
