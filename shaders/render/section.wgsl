// A plane of cells: the liquid in the colours of a quantity, with its outline, and the solids.

#import render/patch
#import render/volume

override cells_x: i32;
override cells_y: i32;
override liquid_start: u32;
override solid_start: u32;
override quantity_start: u32;
// The position of the picture's top left corner, and the size of a pixel, in cells.
override left: f32;
override top: f32;
override pixel: f32;
override colors_gas: bool;

const GAS = vec3f(0.92, 0.94, 0.96);
const SOLID = vec3f(0.42, 0.42, 0.43);
const OUTLINE = vec3f(0.01, 0.012, 0.02);

fn plane(start: u32) -> Volume {
    return Volume(start, vec3i(cells_x, cells_y, 1), 0.0);
}

// How far the point lies inside a volume's surface, in pixels.
fn depth_in(start: u32, p: vec2f) -> f32 {
    let level = spline_in_layer(plane(start), p, 0);
    return (level.z - SURFACE) / (pixel * max(length(level.xy), 1.0));
}

// Paints a body with its outline over the background.
fn paint(background: vec3f, body: vec3f, depth: f32) -> vec3f {
    let color = mix(background, body, clamp(depth + 0.5, 0.0, 1.0));
    return mix(color, OUTLINE, 0.9 * clamp(1.2 - abs(depth), 0.0, 1.0));
}

fn main(id: u32) {
    let p = vec2f(left, top) + sample_position(id) * vec2f(pixel, -pixel);
    let quantity = palette_color(trilinear(plane(quantity_start), vec3f(p, 0.0)));
    var color = GAS;
    if colors_gas {
        color = quantity;
    }
    color = paint(color, quantity, depth_in(liquid_start, p));
    store_sample(id, paint(color, SOLID, depth_in(solid_start, p)));
}
