// The liquid as clear water in a studio, by Snell's law and Fresnel's reflectance in Schlick's form.
//
// A ray follows the refracted branch at each surface. Its first reflection is followed too, and later ones see only the studio.

#scattered
#import render/patch
#import render/camera
#import render/lighting

// The size of what the camera looks at, and the edge of a cube with the liquid's volume, in cells.
override scene_size: f32;
override liquid_size: f32;

const REFRACTIVE_INDEX = 1.333;
const MOST_SURFACES = 12;
// A ray leaves a surface from this far off it, in cells.
const LIFT = 0.12;
// Over the liquid's size. Real water is far clearer, and would hardly show.
const ABSORPTION = vec3f(3.4, 1.2, 0.5);
// The colour of water so deep that nothing shines through.
const DEPTHS = vec3f(0.004, 0.075, 0.19);
const TILES = 10.0;
const GROUND = vec3f(0.66, 0.69, 0.73);

fn lamp_at(direction: vec3f, lamp: vec3f, cosine: f32) -> f32 {
    return smoothstep(cosine - 0.012, cosine + 0.012, dot(direction, lamp));
}

// The light from far away. The wall behind the scene is bright and that behind the camera dark, which draws the outlines.
fn backdrop(world: vec3f) -> vec3f {
    let d = to_studio(world);
    let bright = smoothstep(-0.35, 0.75, d.y - 0.25 * d.x) * (1.0 - 0.8 * smoothstep(0.35, 0.9, d.z));
    let wall = mix(vec3f(0.02, 0.035, 0.06), vec3f(0.95, 1.12, 1.3), bright * bright);
    let lamps = 22.0 * lamp_at(d, LAMP, 0.972) + 12.0 * lamp_at(d, SIDE_LAMP, 0.98) + 5.0 * lamp_at(d, vec3f(-0.5, 0.55, 0.669), 0.975);
    return mix(GROUND, wall + lamps, smoothstep(-0.05, 0.05, d.z));
}

// The floor, or the backdrop. The joints of its tiles show how the light is bent, and fade with the distance.
fn studio(ray: Ray) -> vec3f {
    var light = backdrop(ray.direction);
    if ray.direction.z < -0.05 {
        let p = point(ray, max((-0.5 - ray.origin.z) * ray.reciprocal.z, 0.0));
        let outside = length(max(abs(p.xy - 0.5 * far_corner().xy) - 0.5 * far_corner().xy, vec2f())) / scene_size;
        let tile = p.xy * (TILES / scene_size);
        let to_joint = abs(tile - floor(tile) - 0.5);
        let joint = smoothstep(0.45, 0.49, max(to_joint.x, to_joint.y));
        light *= 1.0 - 0.3 * joint * (1.0 - smoothstep(0.0, 0.15, outside));
    }
    return light;
}

// What a ray has gathered, and the share of further light that would reach the eye.
struct Path { ray: Ray, medium: u32, light: vec3f, share: vec3f }

// Bends a path at a surface whose normal faces it. Returns the reflected branch.
fn cross_surface(path: ptr<function, Path>, p: vec3f, normal: vec3f) -> Path {
    let d = (*path).ray.direction;
    let is_inside = (*path).medium == LIQUID;
    let ratio = select(1.0 / REFRACTIVE_INDEX, REFRACTIVE_INDEX, is_inside);
    let cosine = -dot(d, normal);
    let squared = 1.0 - ratio * ratio * (1.0 - cosine * cosine);
    let bent_cosine = sqrt(max(squared, 0.0));
    var reflected = Path(ray_from(p + LIFT * normal, d + 2.0 * cosine * normal), (*path).medium, vec3f(), vec3f());
    if squared <= 0.0 {
        (*path).ray = reflected.ray;
        return reflected;
    }
    let grazing = 1.0 - select(cosine, bent_cosine, is_inside);
    let head_on = (REFRACTIVE_INDEX - 1.0) * (REFRACTIVE_INDEX - 1.0) / ((REFRACTIVE_INDEX + 1.0) * (REFRACTIVE_INDEX + 1.0));
    let reflectance = mix(head_on, 1.0, grazing * grazing * grazing * grazing * grazing);
    reflected.share = (*path).share * reflectance;
    (*path).share *= 1.0 - reflectance;
    (*path).ray = ray_from(p - LIFT * normal, ratio * d + (ratio * cosine - bent_cosine) * normal);
    (*path).medium = select(LIQUID, GAS, is_inside);
    return reflected;
}

fn end_on_solid(path: ptr<function, Path>, normal: vec3f) {
    (*path).light += (*path).share * matte(Spot(to_studio(normal), to_studio(-(*path).ray.direction), 1.0, 1.0), STONE).light;
    (*path).share = vec3f();
}

// Follows a path within the box to its end. Returns its first reflection, unless it `has_reflected`.
fn follow(path: ptr<function, Path>, has_reflected: bool) -> Path {
    var first = Path((*path).ray, GAS, vec3f(), vec3f());
    var is_first = !has_reflected;
    var is_within = true;
    for (var surface = 0; surface < MOST_SURFACES && is_within && (*path).share.z > 0.01; surface++) {
        let ray = (*path).ray;
        let medium = (*path).medium;
        let far = max(passage_of(ray).far, 0.0);
        let crossing = next_crossing(ray, 0.0, far, medium);
        let meets_solid = medium == SOLID || crossing.medium == SOLID;
        let volume = grid(select(liquid_start, solid_start, meets_solid), 0u);
        is_within = crossing.medium != medium;
        let hit = select(far, locate(ray, crossing, volume), is_within);
        if medium == LIQUID {
            let depth = ABSORPTION * (hit / liquid_size);
            let passed = vec3f(exp(-depth.x), exp(-depth.y), exp(-depth.z));
            (*path).light += (*path).share * (1.0 - passed) * DEPTHS;
            (*path).share *= passed;
        }
        if is_within {
            let p = point(ray, hit);
            let gradient = smooth_gradient(volume, p);
            let normal = normalize(-sign(dot(gradient, ray.direction)) * gradient - 0.01 * ray.direction);
            if meets_solid && !has_glass {
                end_on_solid(path, normal);
            } else if meets_solid {
                let pane = film(Spot(to_studio(normal), to_studio(-ray.direction), 1.0, 1.0), GLASS, 0.06, 0.5);
                *path = Path(ray_from(point(ray, crossing.after), ray.direction), crossing.medium, (*path).light + (*path).share * pane.light, (*path).share * (1.0 - pane.opacity));
            } else {
                let reflected = cross_surface(path, p, normal);
                if is_first {
                    first = reflected;
                } else {
                    (*path).light += reflected.share * backdrop(reflected.ray.direction);
                }
                is_first = false;
            }
        }
    }
    (*path).light += (*path).share * studio((*path).ray);
    return first;
}

fn main(id: u32) {
    let ray = camera_ray(sample_position(id));
    let passage = passage_of(ray);
    var light = studio(ray);
    if passage.near < passage.far {
        let p = point(ray, passage.near);
        let medium = medium_at(p);
        var path = Path(ray_from(p, ray.direction), select(medium, GAS, medium == LIQUID), vec3f(), vec3f(1.0));
        if medium == SOLID && !has_glass {
            end_on_solid(&path, passage.face);
        } else if medium == LIQUID {
            // The side of the box is that of an aquarium.
            let reflected = cross_surface(&path, p, normalize(passage.face - 1e-4 * ray.direction));
            path.light += reflected.share * studio(reflected.ray);
        }
        light = vec3f();
        for (var branch = 0; branch < 2 && path.share.z + path.light.z > 0.0; branch++) {
            let reflected = follow(&path, branch > 0);
            light += path.light;
            path = reflected;
        }
    }
    store_sample(id, light);
}
