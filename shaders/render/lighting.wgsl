// The materials, in a studio whose lamps turn with the camera.

// Light that a surface adds, and the share that it hides of what lies behind it.
struct NearFlow {
    light: vec3f,
    opacity: f32,
}

// A point of a surface. All directions are in the studio's frame: x to the right, y away from the camera, z up.
struct Spot {
    normal: vec3f,
    to_eye: vec3f,
    // The shares of the sky's and of the main lamp's light that arrive.
    sky: f32,
    lamp: f32,
}

const LAMP = vec3f(-0.66, -0.40, 0.636);
const SIDE_LAMP = vec3f(0.80, 0.10, 0.592);
const WATER = vec3f(0.035, 0.25, 0.60);
// Brighter than white, since it is seen through the tint of the liquid.
const BUBBLE = vec3f(2.0, 1.9, 1.7);
const STONE = vec3f(0.56, 0.54, 0.51);
const GLASS = vec3f(0.72, 0.75, 0.77);

fn diffuse(spot: Spot) -> f32 {
    let lamp = clamp((dot(spot.normal, LAMP) + 0.2) / 1.2, 0.0, 1.0);
    let sky = 0.26 + 0.14 * spot.normal.z + 0.14 * max(dot(spot.normal, spot.to_eye), 0.0);
    return sky * spot.sky + 0.74 * lamp * spot.lamp;
}

// 0 where the surface faces the eye, 1 at its silhouette.
fn grazing(spot: Spot) -> f32 {
    return 1.0 - clamp(dot(spot.normal, spot.to_eye), 0.0, 1.0);
}

// The mirror image of the sky and of two round lamps, with Schlick's reflectance.
fn gloss(spot: Spot) -> vec3f {
    let mirrored = 2.0 * dot(spot.normal, spot.to_eye) * spot.normal - spot.to_eye;
    let squared = grazing(spot) * grazing(spot);
    // The sky brightens away from the camera and to the left, which brings out gentle waves.
    let glow = 0.45 + 0.75 * smoothstep(0.2, 1.1, mirrored.y - 0.6 * mirrored.x);
    let sky = (0.07 + 0.7 * squared * squared) * glow * smoothstep(-0.25, 0.4, mirrored.z) * spot.sky * spot.sky;
    let lamp = smoothstep(0.9, 1.02, dot(mirrored, LAMP)) * spot.lamp;
    let side_lamp = smoothstep(0.92, 1.02, dot(mirrored, SIDE_LAMP)) * spot.sky;
    return sky * vec3f(0.55, 0.8, 1.0) + 0.8 * lamp * lamp + 0.4 * side_lamp * side_lamp;
}

// A glossy film that hides `head_on` of the background where it faces the eye, and `edge_on` at its silhouette.
fn film(spot: Spot, color: vec3f, head_on: f32, edge_on: f32) -> NearFlow {
    let opacity = mix(head_on, edge_on, grazing(spot) * grazing(spot));
    return NearFlow(opacity * (color * diffuse(spot) + gloss(spot)), opacity);
}

fn matte(spot: Spot, color: vec3f) -> NearFlow {
    return NearFlow(color * diffuse(spot) + 0.15 * gloss(spot), 1.0);
}
