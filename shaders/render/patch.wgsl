// Sixteen consecutive invocations sample one patch of the picture, so that neighbouring rays stay together.

// The first pixel of each patch, as x + 65536 y. With FINE set, the patch is 2 x 2 pixels of four samples each;
// without, 4 x 4 pixels of one.
var<storage, read> patches: array<u32>;
// Red, green and blue bytes, one word to a sample.
var<storage, read_write> samples: array<u32>;
// The colour scale in 256 steps, packed like the samples.
var<storage, read> palette: array<u32>;

#export FINE
const FINE = 0x80000000u;

// In pixels from the top left corner.
fn sample_position(id: u32) -> vec2f {
    let word = patches[id >> 4u];
    let corner = vec2f(f32(word & 0xffffu), f32((word >> 16u) & 0x7fffu));
    let centre = vec2f(f32(id & 3u), f32((id >> 2u) & 3u)) + 0.5;
    // A rotated grid gives four shades to edges that are nearly level or upright.
    let turn = vec2f(f32((id >> 2u) & 1u) - 0.5, 0.5 - f32(id & 1u));
    return corner + select(centre, 0.5 * centre + 0.25 * turn, vec2<bool>(word >= FINE));
}

// Colours are mixed in linear light, and stored with a gamma of 2.
fn store_sample(id: u32, color: vec3f) {
    let level = vec3u(255.0 * sqrt(clamp(color, vec3f(0.0), vec3f(1.0))) + 0.5);
    samples[id] = level.x | (level.y << 8u) | (level.z << 16u);
}

// The colour of a level from 0 to 255.
fn palette_color(level: f32) -> vec3f {
    let word = palette[u32(clamp(level + 0.5, 0.0, 255.0))];
    let color = vec3f(f32(word & 255u), f32((word >> 8u) & 255u), f32((word >> 16u) & 255u)) / 255.0;
    return color * color;
}
