// The two weighted MRT collisions in closed form (Fakhari et al. 2017; Mitchell et al. 2018). Every moment relaxes at
// rate 1 but the shear stress of g and the flux of h, so a few moments determine all the populations.
//
// They solve, with the mobility M, the interface's width xi and its normal n,
//     d phi / dt + div(phi u) = div(M [grad phi - 4 phi (1 - phi) n / xi]),
//     du / dt + u.grad u = (-grad p + div(rho nu [grad u + grad u^T]) + F_tension) / rho + g.

#import common/eddies
#import openings/absorber
#import phase_field/stencil
#import phase_field/phase_lattice

override surface_tension: real;
override mobility: real;

fn capillary_force(profile: Profile) -> vec3r {
    if is_improved {
        // The divergence of the surface stress sigma |grad phi| (I - n n): sigma kappa grad(phi), and a pull along the
        // interface where its profile steepens. So it conserves momentum, and pulls on a wall with sigma cos(theta).
        // It does not resist a strain of the profile.
        let n = unit(profile.gradient);
        return surface_tension * (times(profile.hessian, n) - trace(profile.hessian) * n);
    }
    // mu grad(phi), where mu = 4 beta phi (phi - 1) (phi - 1/2) - kappa lap(phi), beta = 12 sigma / xi and
    // kappa = 1.5 sigma xi. It resists any strain of the profile, and the work done on that is lost to the mobility.
    let well = profile.phi * (profile.phi - 1.0) * (profile.phi - 0.5);
    let potential = 48.0 / interface_width * well - 1.5 * interface_width * profile.laplacian;
    return surface_tension * potential * profile.gradient;
}

// The viscous stress times grad(rho) / rho. The published code leaves out the stress's relaxation, a factor 1 / tau,
// and gives its trace the shear viscosity. The trace relaxes at rate 1, and without that a drop loses its momentum.
fn viscous_acceleration(stress: Tensor, tau: real, density_slope: vec3r) -> vec3r {
    if is_improved {
        return times(plus(scaled(0.5 / tau - 1.0, deviator(stress)), -0.5, isotropic_part(stress)), density_slope);
    }
    return (0.5 - tau) * times(stress, density_slope);
}

// Gas with no gauge of its own is as soft as it is light. Beyond this p*, it gives way instead of pushing back, which
// the interface could not balance.
const MOST_PRESSURE: real = 0.25;

// |grad rho| / rho is 1.2 in the tail of a profile that is 4 cells wide. Where phi falls faster, or undershoots, the
// forces that are made with it would feed noise in the gas.
const STEEPEST_DENSITY: real = 1.5;

struct Flow { after: Moments, velocity: vec3r }

// `layer` is the cell's word of common/eddies, and `damping` that of an absorber.
fn collide_flow(m: Moments, profile: Profile, gauge: real, boundary_layer: u32, damping: real) -> Flow {
    let inverse_density = 1.0 / density_of(profile.phi);
    var tau = relaxation_time_of(profile.phi);
    if has_eddies() {
        tau = with_eddy_viscosity(tau, deviator(plus(m.second, -1.0, square(m.first))), m.first, boundary_layer, density_of(profile.phi));
    }
    let pressure = select(m.zeroth, clamp(m.zeroth, gauge - MOST_PRESSURE, gauge + MOST_PRESSURE), is_improved);
    var density_slope = profile.gradient * ((1.0 - gas_density) * inverse_density);
    if is_improved {
        density_slope /= max(length(density_slope) * (1.0 / STEEPEST_DENSITY), 1.0);
    }
    var inviscid = capillary_force(profile) * inverse_density
        + (1.0 - ambient_density * inverse_density) * gravity()
        - (pressure - gauge) * (1.0 / 3.0) * density_slope;
    inviscid += absorbing_force(damping, m.first + 0.5 * inviscid);
    // The stress depends on the velocity, and that on the force: two rounds.
    var a = inviscid;
    @unroll for (var turn = 0u; turn < 2u; turn++) {
        let stress = plus(m.second, -1.0, square(m.first + 0.5 * a));
        a = inviscid + viscous_acceleration(stress, tau, density_slope);
    }
    let u = m.first + 0.5 * a;
    let shear = deviator(plus(plus(m.second, -1.0, square(u)), 1.0, outer(u, a)));
    return Flow(Moments(pressure, m.first + a, plus(plus(square(u), 1.0, outer(u, a)), 1.0 - 1.0 / tau, shear)), u);
}

fn collide_phase(total: amount, flux: vec3r, u: vec3r, source: vec3r) -> array<amount, $PHASE_LINKS> {
    let phi = real(total) * (1.0 / WHOLE);
    let kept = 1.0 - 1.0 / (0.5 + 3.0 * mobility);
    let after = phi * u + 0.5 * source + kept * (flux - phi * u + 0.5 * source);
    return phase_populations(total, after, plus(scaled(phi, square(u)), 1.0, outer(u, source)));
}
