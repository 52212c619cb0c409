// Amounts as whole multiples of 2^-24, which can be summed in any order.

#import common/numbers
#export QUANTA

const QUANTA: real = 16777216.0;

fn quantized(amount: real) -> i32 {
    return i32(floor(clamp(amount, -100.0, 100.0) * QUANTA + 0.5));
}

// From the low and the high word. The low one is taken as signed, so that a small negative sum keeps its digits.
fn wide_to_real(words: vec2u) -> real {
    let low = bitcast<i32>(words.x);
    return real(bitcast<i32>(words.y) + i32(low < 0)) * 4294967296.0 + real(low);
}

// For a whole number.
fn wide_of(value: real) -> vec2u {
    let high = floor(value * (1.0 / 4294967296.0) + 0.5);
    let low = i32(clamp(value - high * 4294967296.0, -2147483520.0, 2147483520.0));
    return bitcast<vec2u>(vec2i(low, i32(high) - i32(low < 0)));
}

fn wide_difference(a: vec2u, b: vec2u) -> vec2u {
    return vec2u(a.x - b.x, a.y - b.y - u32(a.x < b.x));
}
