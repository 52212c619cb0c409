// The camera of a perspective view, the box that it looks at, and how crowded that is.

#import render/march

// In cells from the centre of the first cell.
override eye_x: f32;
override eye_y: f32;
override eye_z: f32;
// The horizontal direction to the right of the picture, and the camera's angle above the horizon.
override right_x: f32;
override right_y: f32;
override sin_elevation: f32;
override cos_elevation: f32;
// The pixel that the camera points at, and the angle that a pixel spans.
override centre_x: f32;
override centre_y: f32;
override pixel: f32;
// The share of space that is not gas, blurred over `shade_radius` cells; one node to 4^3 cells.
override shade_start: u32;
override shade_radius: f32;
// Whether the solids are a container, which is drawn clear.
override has_glass: bool;

fn to_world(v: vec3f) -> vec3f {
    return vec3f(v.x * right_x - v.y * right_y, v.x * right_y + v.y * right_x, v.z);
}

fn to_studio(v: vec3f) -> vec3f {
    return vec3f(v.x * right_x + v.y * right_y, v.y * right_x - v.x * right_y, v.z);
}

fn ray_from(origin: vec3f, direction: vec3f) -> Ray {
    return Ray(origin, direction, 1.0 / select(direction, vec3f(1e-8), abs(direction) < vec3f(1e-8)));
}

fn camera_ray(position: vec2f) -> Ray {
    let offset = pixel * vec2f(position.x - centre_x, centre_y - position.y);
    let ahead = vec3f(offset.x, cos_elevation + offset.y * sin_elevation, offset.y * cos_elevation - sin_elevation);
    return ray_from(vec3f(eye_x, eye_y, eye_z), to_world(normalize(ahead)));
}

fn far_corner() -> vec3f {
    return vec3f(f32(cells_x), f32(cells_y), f32(cells_z)) - 0.5;
}

// The distances at which a ray enters and leaves the box, and the normal of the face that it enters by. A revolved box is a drum.
struct Passage { near: f32, far: f32, face: vec3f }

fn passage_of(ray: Ray) -> Passage {
    var entries = min((-0.5 - ray.origin) * ray.reciprocal, (far_corner() - ray.origin) * ray.reciprocal);
    var ends = exits(ray, vec3f(-0.5), far_corner());
    var normals = -sign(ray.direction);
    if is_revolved {
        let wall = through_cylinder(ray, 0.5 * f32(cells_x));
        entries = vec3f(wall.x, wall.x, entries.z);
        ends = vec3f(wall.y, wall.y, ends.z);
        normals = vec3f((point(ray, wall.x).xy - grid(0u, 0u).axis) / (0.5 * f32(cells_x)), normals.z);
    }
    let near = max(-least(-entries), 1e-3);
    return Passage(near, least(ends), select(vec3f(0.0), normals, entries >= vec3f(near)));
}

fn crowding(p: vec3f) -> f32 {
    return trilinear(grid(shade_start, 2u), 0.25 * (p - 1.5)) / 255.0;
}
