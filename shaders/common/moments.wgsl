// Hermite moments up to second order, in which both models collide.

#import common/numbers
#import common/directions

// The sums of f, of c f and of (c c - I/3) f.
struct Moments { zeroth: real, first: vec3r, second: Tensor }

fn trace(a: Tensor) -> real {
    return dot(a.diagonal, vec3r(AXES));
}

fn isotropic_part(a: Tensor) -> Tensor {
    return Tensor(vec3r(AXES) * (trace(a) * (1.0 / $DIMENSIONS.0)), vec3r());
}

fn deviator(a: Tensor) -> Tensor {
    return plus(a, -1.0, isotropic_part(a));
}

// Sums of populations by the axes along which they move. They add up in pairs, as a long chain of sums keeps a processor waiting.
alias ByAxes = array<real, 8>;

fn axes_of(c: vec3i) -> i32 {
    return dot(c * c, vec3i(1, 2, 4));
}

fn sum_of(s: ByAxes) -> real {
    return ((s[0] + s[4]) + (s[2] + s[6])) + sums_along(s).x;
}

fn sums_along(s: ByAxes) -> vec3r {
    return vec3r((s[1] + s[3]) + (s[5] + s[7]), (s[2] + s[6]) + (s[3] + s[7]), (s[4] + s[6]) + (s[5] + s[7]));
}
