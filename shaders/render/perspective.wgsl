// The liquid and the solids through a camera. Rays go straight, so that shapes under water are not distorted.

#scattered
#import render/patch
#import render/camera
#import render/lighting

// One node to 2^3 cells.
override quantity_start: u32;
override is_colored: bool;
// Whether the action is under water. The liquid is then clearer.
override is_submerged: bool;

const MOST_LAYERS = 8;
const DEEP_WATER = vec3f(0.04, 0.30, 0.70);
const FLOOR = vec3f(0.87, 0.87, 0.88);
const EDGE = vec3f(0.16, 0.19, 0.23);

fn over(front: NearFlow, back: NearFlow) -> NearFlow {
    let clear = 1.0 - front.opacity;
    return NearFlow(front.light + clear * back.light, front.opacity + clear * back.opacity);
}

fn veil(color: vec3f, opacity: f32) -> NearFlow {
    return NearFlow(opacity * color, opacity);
}

// The distance from a ray to the box's edges, where they lie within 12 widths of its point p.
fn gap_to_edges(p: vec3f, d: vec3f, width: f32) -> f32 {
    let offset = p - select(vec3f(-0.5), far_corner(), p > 0.5 * far_corner() - 0.25);
    // The distance from the ray to the nearest edge along each axis. An edge seen end-on is a point.
    let slant = max(1.0 - d * d, vec3f(1e-8));
    let gaps = abs(cross(offset, d)) / sqrt(slant);
    let along = p + d * (offset * d - dot(offset, d)) / slant;
    let is_near = max(abs(offset.yzx), abs(offset.zxy)) < vec3f(12.0 * width);
    let is_beside = max(-0.5 - along, along - far_corner()) < vec3f(0.5 * width);
    return least(select(vec3f(1e9), select(vec3f(1e9), gaps, is_near), is_beside));
}

// The same for a drum's two rims and its outline.
fn gap_to_rims(p: vec3f, d: vec3f, width: f32) -> f32 {
    let radius = 0.5 * f32(cells_x);
    let radial = p.xy - grid(0u, 0u).axis;
    let outward = radial / max(length(radial), 1e-6);
    let offset = vec3f(radial - radius * outward, p.z - select(-0.5, far_corner().z, p.z > 0.5 * far_corner().z - 0.25));
    let across = cross(vec3f(-outward.y, outward.x, 0.0), d);
    let to_rim = select(1e9, abs(dot(offset, across)) / max(length(across), 1e-4), length(offset) < 12.0 * width);
    let to_outline = abs(abs(radial.x * d.y - radial.y * d.x) / max(length(d.xy), 1e-4) - radius);
    return min(to_rim, select(1e9, to_outline, p.z > -0.49 && p.z < far_corner().z - 0.01));
}

// The edges near a point of the ray, as lines one pixel wide.
fn box_edges(ray: Ray, distance_along: f32, strength: f32) -> NearFlow {
    let p = point(ray, distance_along);
    let width = pixel * distance_along;
    var gap: f32;
    if is_revolved {
        gap = gap_to_rims(p, ray.direction, width);
    } else {
        gap = gap_to_edges(p, ray.direction, width);
    }
    return veil(EDGE, strength * clamp(1.0 - gap / width, 0.0, 1.0));
}

// Soft shadows, from how much matter lies in front of the surface and towards the lamp.
fn lit_spot(ray: Ray, p: vec3f, normal: vec3f, medium: u32) -> Spot {
    var spot = Spot(to_studio(normal), to_studio(-ray.direction), 1.0, 1.0);
    if medium == GAS {
        spot.sky = 1.0 - 0.55 * smoothstep(0.1, 0.75, crowding(p + shade_radius * normal));
        spot.lamp = 1.0 - 0.55 * smoothstep(0.03, 0.6, crowding(p + shade_radius * (normal + 1.5 * to_world(LAMP))));
    }
    return spot;
}

fn liquid_color(p: vec3f) -> vec3f {
    if is_colored {
        return palette_color(trilinear(grid(quantity_start, 1u), 0.5 * (p - 0.5)));
    }
    return WATER;
}

// What a ray sees where it passes from one medium into another.
fn surface(spot: Spot, p: vec3f, leaving: u32, entering: u32, is_bubble: bool) -> NearFlow {
    var color = GLASS;
    var opacity = vec2f(0.04, 0.45);
    if entering == SOLID {
        if !has_glass {
            return matte(spot, STONE);
        }
        opacity = vec2f(0.16, 0.6);
    } else if leaving != SOLID {
        color = liquid_color(p);
        // A shadow also dims what shines through.
        let clear = select(0.13, 0.45, is_submerged) * spot.sky * spot.lamp;
        opacity = vec2f(select(1.0 - clear, 1.0, is_colored), 1.0);
        if is_bubble && !is_colored {
            // Total reflection gives a bubble a dark rim.
            color = mix(BUBBLE, 0.25 * WATER, smoothstep(0.3, 1.0, grazing(spot)));
        }
    }
    return film(spot, color, opacity.x, opacity.y);
}

// The liquid where a wall cuts it: a tint that leaves its inside visible.
fn wet_wall(p: vec3f, normal: vec3f) -> NearFlow {
    let light = 1.0 + 0.3 * dot(to_studio(normal), LAMP);
    return veil(light * liquid_color(p), select(select(0.48, 0.33, is_submerged), 1.0, is_colored));
}

fn trace(ray: Ray, near: f32, far: f32, face: vec3f) -> NearFlow {
    var medium = medium_at(point(ray, near));
    var seen = NearFlow(vec3f(0.0), 0.0);
    if medium == SOLID && !has_glass {
        return matte(Spot(to_studio(face), to_studio(-ray.direction), 1.0, 1.0), STONE);
    } else if medium == LIQUID {
        seen = wet_wall(point(ray, near), face);
    }
    let absorption = select(1.1, 0.7, is_submerged) / f32(min(cells_x, cells_y));
    var reached = near;
    var last_surface = near;
    var is_behind_surface = false;
    for (var layer = 0; layer < MOST_LAYERS && reached < far && seen.opacity < 0.97; layer++) {
        let crossing = next_crossing(ray, reached, far, medium);
        let volume = grid(select(liquid_start, solid_start, medium == SOLID || crossing.medium == SOLID), 0u);
        var hit = far;
        var found = NearFlow(vec3f(0.0), 0.0);
        if crossing.medium != medium {
            hit = locate(ray, crossing, volume);
            let p = point(ray, hit);
            let gradient = smooth_gradient(volume, p);
            let facing = select(gradient, -gradient, vec3<bool>(crossing.medium > medium));
            let normal = normalize(facing - 0.01 * ray.direction);
            // Neither a crater seen through the surface nor the back of a drop or a sheet is a bubble.
            let is_bubble = medium == LIQUID && (is_submerged || (!is_behind_surface && crowding(p) > 0.7));
            is_behind_surface = is_behind_surface || (medium == GAS && crossing.medium == LIQUID);
            found = surface(lit_spot(ray, p, normal, medium), p, medium, crossing.medium, is_bubble);
            if medium == SOLID && crossing.medium == LIQUID {
                found = over(found, wet_wall(p, normal));
            }
        }
        if medium == LIQUID {
            seen = over(seen, veil(DEEP_WATER, 1.0 - exp(absorption * (last_surface - hit))));
        }
        seen = over(seen, found);
        medium = crossing.medium;
        reached = crossing.after;
        last_surface = hit;
    }
    if reached < far {
        return NearFlow(seen.light / max(seen.opacity, 1e-3), 1.0);
    }
    seen = over(seen, box_edges(ray, far, 0.45));
    let end = point(ray, far);
    if end.z < -0.49 {
        let spot = lit_spot(ray, end, vec3f(0.0, 0.0, 1.0), select(LIQUID, GAS, medium == GAS && !has_glass));
        seen = over(seen, veil(FLOOR * (0.2 + 0.4 * spot.sky + 0.4 * spot.lamp), 1.0));
    }
    return seen;
}

fn main(id: u32) {
    let ray = camera_ray(sample_position(id));
    let passage = passage_of(ray);
    var seen = box_edges(ray, passage.near, 0.3);
    if passage.near < passage.far {
        seen = over(seen, trace(ray, passage.near, passage.far, passage.face));
    }
    store_sample(id, seen.light + (1.0 - seen.opacity));
}
