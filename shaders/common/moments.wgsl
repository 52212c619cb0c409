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
