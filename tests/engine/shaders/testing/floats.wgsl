// The built-in functions of floats. The inputs lie between -1 and 1.

var<storage, read> input: array<u32>;
#channels output u32 32

fn main(id: u32) {
    let a = bitcast<f32>(input[id]);
    let b = bitcast<f32>(input[id + 1u]);
    let common_value = bitcast<f32>(input[id >> 4u]);
    let u = vec3f(a, b, common_value);
    let v = vec3f(0.5, a * b, -1.0 - b * b);
    let weights = vec3f(1.0, 2.0, 3.0);
    let results = array<f32, 32>(
        a * b - common_value, common_value - a * b, -a * b - b * 0.0 + 1.0 * a, a / (2.0 + b), (9.0 * a) % 2.0,
        abs(a) + 2.0 * sign(b), min(a, b) + 2.0 * max(a, common_value), clamp(a, -0.5, 0.25) + saturate(3.0 * b),
        floor(4.0 * a) + 9.0 * ceil(4.0 * b), round(4.0 * a) + 9.0 * trunc(4.0 * b), fract(4.0 * a),
        sqrt(1.0 + a) + inverseSqrt(2.0 + b), mix(a, b, common_value), step(a, b) + smoothstep(-0.5, 0.75, a),
        exp(a) + exp2(b), log(2.0 + a) + log2(2.0 + common_value), pow(1.5 + a, b), sin(a) + cos(b) + tan(a),
        asin(0.9 * a) + 2.0 * acos(0.9 * b), atan(a) + atan2(b, 2.0 + a), sinh(a) + cosh(b) + tanh(a),
        fma(a, b, common_value) + radians(degrees(a)), length(u) + distance(u, v), dot(cross(u, v), weights),
        dot(normalize(v), weights), dot(reflect(u, normalize(v)), weights),
        dot(refract(normalize(v), vec3f(0.0, 0.0, 1.0), 0.75), weights), dot(faceForward(u, v, u.zxy), weights),
        dot(unpack4x8unorm(pack4x8unorm(vec4f(u, 2.0 * a))), vec4f(weights, 4.0)),
        f32(any(u > v)) + 2.0 * f32(all(u >= v)) + 4.0 * f32(a != b), f32(i32(9.0 * a)) + f32(u32(9.0 + 9.0 * b)),
        dot(select(u, v, u < vec3f()), weights),
    );
    @unroll for (var i = 0u; i < 32u; i++) {
        output_set(i, id, bitcast<u32>(results[i]));
    }
}
