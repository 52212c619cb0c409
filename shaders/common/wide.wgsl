// Signed 64-bit sums in the buffer NAME, as pairs of words. Integer sums do not depend on the order of their terms.

#import common/fixed_point

var<storage, read_write> $NAME: array<atomic<u32>>;

fn ${NAME}_add(entry: u32, term: i32) {
    ${NAME}_add_words(entry, vec2u(bitcast<u32>(term), 0u - u32(term < 0)));
}

fn ${NAME}_add_words(entry: u32, term: vec2u) {
    let before = atomicAdd(&$NAME[2u * entry], term.x);
    let carry = u32(before + term.x < before) + term.y;
    if carry != 0u {
        atomicAdd(&$NAME[2u * entry + 1u], carry);
    }
}

fn ${NAME}_value(entry: u32) -> real {
    return wide_to_real(${NAME}_words(entry));
}

fn ${NAME}_words(entry: u32) -> vec2u {
    return vec2u(atomicLoad(&$NAME[2u * entry]), atomicLoad(&$NAME[2u * entry + 1u]));
}
