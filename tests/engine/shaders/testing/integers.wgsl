// Each integer operation on a pair of inputs, for values that vary between lanes and for values that they share.

var<storage, read> input: array<u32>;
#channels output u32 32

fn all_operations(first: u32, id: u32, a: u32, b: u32) {
    let s = bitcast<i32>(a);
    let t = bitcast<i32>(b);
    let results = array<u32, 15>(
        a * b - (a ^ ~b),
        a / b + 3u * (a % b),
        u32(s / t) + 3u * u32(s % t),
        (a << b) ^ (a >> (b >> 5u)) ^ u32(s >> b),
        min(a, b) + 3u * max(a, b) + 5u * u32(clamp(s, -9, 77)),
        u32(min(s, t)) + 3u * u32(max(s, t)) + 5u * u32(abs(s)) + 7u * u32(sign(t)) + u32(-s),
        u32(a < b) | u32(a <= b) << 1u | u32(s > t) << 2u | u32(s >= t) << 3u | u32((a != b) == (s < 0)) << 4u,
        countOneBits(a) | countLeadingZeros(a) << 8u | countTrailingZeros(b) << 16u,
        reverseBits(a),
        firstLeadingBit(a) + 64u * firstTrailingBit(a) + 4096u * u32(firstLeadingBit(t)),
        extractBits(a, b & 63u, (b >> 6u) & 63u),
        u32(extractBits(s, b & 63u, (b >> 6u) & 63u)),
        insertBits(a, ~a * 77u, b & 63u, (b >> 6u) & 63u),
        a / 8u + a % 32u + u32(s / 4) + u32(s % 4) + a / 7u,
        bitcast<u32>(f32(s >> 8u)) ^ bitcast<u32>(f32(a >> 8u)) ^ u32(i32(f32(t >> 9u) * 0.75)),
    );
    @unroll for (var i = 0u; i < 15u; i++) {
        output_set(first + i, id, results[i]);
    }
}

fn main(id: u32) {
    all_operations(0u, id, input[2u * id], input[2u * id + 1u]);
    let group = id >> 4u;
    all_operations(15u, id, input[2u * group], input[2u * group + 1u]);
    output_set(30u, id, (id + 32u) / 48u + 64u * (id % 48u) + 4096u * ((id - 16u) & 47u));
    output_set(31u, id, ((id + 1u) >> 4u) + 64u * ((id + 3u) & 15u) + 4096u * (id & 0x70u) - (7u - id));
}
