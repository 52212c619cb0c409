// Grids of bytes, and their interpolation. Node (i, j, k) lies at the position (i, j, k).

// All volumes, four nodes to a word. Each row along x repeats its end nodes twice more.
var<storage, read> volumes: array<u32>;

// The level of the surface in the volumes of the liquid and of the solids.
const SURFACE = 127.5;

// Whether each volume is one layer across y, which stands for the body that it sweeps round an upright axis.
override is_revolved: bool;

struct Volume {
    first_byte: u32,
    size: vec3i,
    // The x and the y of that axis.
    axis: f32,
}

// The position among the nodes that has the value of this point.
fn among_nodes(volume: Volume, p: vec3f) -> vec3f {
    var position = p;
    if is_revolved {
        position = vec3f(volume.axis + length(p.xy - volume.axis), 0.0, p.z);
    }
    return position;
}

fn byte_index(volume: Volume, x: i32, y: i32, z: i32) -> u32 {
    let row = clamp(z, 0, volume.size.z - 1) * volume.size.y + clamp(y, 0, volume.size.y - 1);
    return volume.first_byte + u32(row) * u32(volume.size.x + 4) + u32(clamp(x, -2, volume.size.x) + 2);
}

// `count` nodes along x, the first in the lowest byte.
fn nodes(volume: Volume, x: i32, y: i32, z: i32, count: u32) -> u32 {
    let index = byte_index(volume, x, y, z);
    let skipped = index & 3u;
    var word = volumes[index >> 2u] >> (8u * skipped);
    if skipped + count > 4u {
        word |= volumes[(index >> 2u) + 1u] << ((32u - 8u * skipped) & 31u);
    }
    return word;
}

fn byte(word: u32, place: u32) -> f32 {
    return f32(i32((word >> (8u * place)) & 255u));
}

fn trilinear(volume: Volume, point: vec3f) -> f32 {
    let p = among_nodes(volume, point);
    let node = vec3i(floor(p));
    let t = p - floor(p);
    var sum = 0.0;
    for (var row = 0; row < 4; row++) {
        let word = nodes(volume, node.x, node.y + (row & 1), node.z + (row >> 1u), 2u);
        let weight = select(1.0 - t.y, t.y, (row & 1) == 1) * select(1.0 - t.z, t.z, row >= 2);
        sum += weight * mix(byte(word, 0u), byte(word, 1u), t.x);
    }
    return sum;
}

// The cubic B-spline and its derivative.
fn spline(x: f32) -> vec2f {
    let outer = max(2.0 - abs(x), 0.0);
    let inner = max(1.0 - abs(x), 0.0);
    let slope = 2.0 * inner * inner - 0.5 * outer * outer;
    return vec2f((outer * outer * outer - 4.0 * inner * inner * inner) / 6.0, select(slope, -slope, x < 0.0));
}

// The spline through one layer of nodes: its derivatives along x and y, and its value.
fn spline_in_layer(volume: Volume, p: vec2f, z: i32) -> vec3f {
    let node = vec2i(floor(p));
    let t = p - floor(p);
    let a = spline(t.x + 1.0);
    let b = spline(t.x);
    let c = spline(t.x - 1.0);
    let d = spline(t.x - 2.0);
    var sum = vec3f(0.0);
    for (var y = -1; y < 3; y++) {
        let word = nodes(volume, node.x - 1, node.y + y, z, 4u);
        let row = a * byte(word, 0u) + b * byte(word, 1u) + c * byte(word, 2u) + d * byte(word, 3u);
        let weight = spline(t.y - f32(y));
        sum += vec3f(row.y * weight.x, row.x * weight.y, row.x * weight.x);
    }
    return sum;
}

// Unlike the trilinear gradient, this one has no kinks at the cells' faces.
fn smooth_gradient(volume: Volume, point: vec3f) -> vec3f {
    let p = among_nodes(volume, point);
    var sum = vec3f(0.0);
    for (var z = -1; z < 3; z++) {
        let weight = spline(p.z - floor(p.z) - f32(z));
        sum += spline_in_layer(volume, p.xy, i32(floor(p.z)) + z) * vec3f(weight.x, weight.x, weight.y);
    }
    if is_revolved {
        sum = vec3f(sum.x * (point.xy - volume.axis) / max(p.x - volume.axis, 1e-6), sum.z);
    }
    return sum;
}
