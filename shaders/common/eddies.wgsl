// The viscosity of the eddies that the grid does not resolve.
//
// The kernel that finds those of boundary layers defines EDDIES as `shared` before any import.

#setting EDDIES fixed shared
#import common/moments

// The square of the Smagorinsky constant; 0 turns the subgrid model off.
override smagorinsky_squared: real;
override has_boundary_layers: bool;

// By address in the pool: a boundary layer's viscosity and its wall's stress, as the high halves of two floats. The bits
// are inverted, so that 0 stands for no layer, and the greatest word for the nearest wall.
fn eddy_word(viscosity: real, stress: real) -> u32 {
    let rounded = (vec2u(bitcast<u32>(f32(viscosity)), bitcast<u32>(f32(stress))) + 0x8000u) >> vec2u(16u);
    return ~((rounded.x << 16u) | rounded.y);
}

fn layer_viscosity(word: u32) -> real {
    return real(bitcast<f32>(~word & 0xffff0000u));
}

fn layer_stress(word: u32) -> real {
    return real(bitcast<f32>(~word << 16u));
}

#if EDDIES == shared
var<storage, read_write> eddies: array<atomic<u32>>;
// With several levels: the same for the centre of each tile.
var<storage, read_write> tile_eddies: array<atomic<u32>>;
#else
var<storage, read> eddies: array<u32>;

fn eddies_at(address: u32) -> u32 {
    var word = 0u;
    if has_boundary_layers {
        word = eddies[address];
    }
    return word;
}
#endif

// In isotropic turbulence, the shear along the flow is half of the strain's square in 2D, and two fifths in 3D.
const WITHOUT_SHEAR: real = ($DIMENSIONS.0 + 2.0) / $DIMENSIONS.0;
// A layer's stress stays below this many times its wall's. So it has no part in a flow that other forces strain.
const MOST_LAYER_STRESS: real = 2.0;

// S : S less its part S = e a + a e, where e is the flow's direction and a lies across it. A parallel flow has no other.
fn without_shear(stress: Tensor, u: vec3r) -> real {
    let pull = times(stress, u);
    let inverse = 1.0 / (dot(u, u) + 1e-16);
    let along = dot(pull, u) * inverse;
    return WITHOUT_SHEAR * max(norm_squared(stress) - 2.0 * (dot(pull, pull) * inverse - along * along), 0.0);
}

fn has_eddies() -> bool {
    return smagorinsky_squared != 0.0 || has_boundary_layers;
}

// tau with Smagorinsky's viscosity C^2 |S| added, where S = -3 stress / (2 tau) and `stress` is per unit density. In a
// boundary layer, that layer's viscosity counts if it is greater. A light fluid that a heavy one drives is unstable in
// shear too, so that is spared in proportion to the density.
fn with_eddy_viscosity(tau: real, stress: Tensor, u: vec3r, boundary_layer: u32, density: real) -> real {
    var strain = norm_squared(stress);
    if is_improved {
        strain = mix(strain, without_shear(stress, u), density);
    }
    var result = 0.5 * (tau + sqrt(tau * tau + 18.0 * sqrt(2.0) * smagorinsky_squared * sqrt(strain)));
    if boundary_layer != 0u {
        let viscosity = layer_viscosity(boundary_layer);
        // The viscous stress is |stress| (tau - 1/2) / (2 tau), and tau is near 1/2.
        let most = MOST_LAYER_STRESS * layer_stress(boundary_layer) / sqrt(2.0 * norm_squared(stress) + TINY);
        result = max(result, tau + min(3.0 * viscosity, most));
    }
    return result;
}
