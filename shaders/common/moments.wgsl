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

// The square of the Smagorinsky constant; 0 turns the subgrid model off.
override smagorinsky_squared: real;

// tau with the eddy viscosity C^2 |S| added, where S = -3 stress / (2 tau) and `stress` is per unit density.
fn with_eddy_viscosity(tau: real, stress: Tensor) -> real {
    return 0.5 * (tau + sqrt(tau * tau + 18.0 * smagorinsky_squared * sqrt(2.0 * norm_squared(stress))));
}
