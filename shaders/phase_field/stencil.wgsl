// Derivatives of phi over a cell's block.

#import phase_field/fluids
#import phase_field/flow_lattice

override interface_width: real;

// phi by cell, continued into walls.
var<storage, read> fills: array<real>;

struct Profile { phi: real, gradient: vec3r, laplacian: real, hessian: Tensor }

fn profile_at(site: Site, flags: u32) -> Profile {
    var phi: array<real, $BLOCK>;
    @unroll for (var i = 0u; i < $BLOCK; i++) {
        phi[i] = fills[cell_at(site, DIRECTION[i])];
    }
    // A wall with fluid on both sides cannot hold a value for each, and is neutral.
    if has(flags, NEAR_WALL) {
        @unroll for (var i = 1u; i < $BLOCK; i++) {
            phi[i] = select(phi[i], phi[0], phi[i] == BURIED);
        }
    }
    var gradient = vec3r();
    var second = Tensor();
    var sum: real = 0.0;
    @unroll for (var i = 1u; i < $BLOCK; i += 2u) {
        let c = vec3r(DIRECTION[i]);
        let bend = g_weight(i) * ((phi[i] - phi[0]) + (phi[i + 1u] - phi[0]));
        gradient += c * (3.0 * g_weight(i) * (phi[i] - phi[i + 1u]));
        second = plus(second, bend, square(c));
        sum += bend;
    }
    // The Hessian is 9 sum w (c c - I/3) (phi_c - phi_0).
    return Profile(phi[0], gradient, 6.0 * sum, plus(scaled(9.0, second), -3.0 * sum, Tensor(vec3r(AXES), vec3r())));
}

// The flux that keeps the tanh profile against diffusion: (1/3) 4 phi (1 - phi) / xi along the normal.
fn sharpening(profile: Profile) -> vec3r {
    return unit(profile.gradient) * (profile.phi * (1.0 - profile.phi) * (4.0 / (3.0 * interface_width)));
}
