// The collision of the free-surface model, with the forcing of Guo, Zheng and Shi (2002).
//
// With rho = sum f, rho u = sum c f + F / 2 and the equilibrium
//     f_eq = w rho [1 + 3 c.u + 4.5 (c.u)^2 - 1.5 u.u],
// the paper's collision is
//     f* = f - (f - f_eq) / tau + (1 - 1 / (2 tau)) w [3 (c - u) + 9 (c.u) c].F.
// Here it is written in Hermite moments, so that the trace of the stress and the moments above the second order can have
// rates of their own.

#import common/eddies
#import common/hoop
#import free_surface/populations
#import openings/absorber

// 1 - the rate of the moments above the second order. In the paper's collision it is that of the shear stress.
override higher_moments_kept: real;
// The rate for the trace of the stress; 0 stands for the shear rate.
override bulk_rate: real;

// The third moments that the stress has when the flow carries it (Malaspinas 2015):
//     a_xxy = 2 u_x a_xy + u_y a_xx - 2 rho u_x^2 u_y.
// Without them, short waves in a fast stream of low viscosity grow. The fourth are those of `convected`, and the
// stress has a part in them too, which keeps an oblique stream stable. At the surface that part would act as a drag.
fn add_higher_moments(f: ptr<function, array<real, $LINKS>>, second: Tensor, u: vec3r, density: real, at_surface: bool) {
    let lagging = second.diagonal - 2.0 * density * u * u;
    let across = select(second.diagonal, density * u * u, at_surface);
    @unroll for (var normal = 0u; normal < 3u; normal++) {
        let a = (normal + 1u) % 3u;
        let b = (normal + 2u) % 3u;
        if $DIMENSIONS == 3 || normal == 2u {
            let aab = 0.25 * (2.0 * u[a] * second.off[normal] + u[b] * lagging[a]);
            let abb = 0.25 * (2.0 * u[b] * second.off[normal] + u[a] * lagging[b]);
            let aabb = zero_unless($DIMENSIONS == 3, across[normal] * (1.0 / 24.0));
            @unroll for (var i = 0u; i < $LINKS; i++) {
                let c = DIRECTION[i];
                if c[normal] == 0 {
                    // The polynomials that have one of these moments, and no other.
                    let bend = vec2i(3 * c[a] * c[a] - 2, 3 * c[b] * c[b] - 2);
                    (*f)[i] += real(bend.x * c[b]) * aab + real(bend.y * c[a]) * abb + real(bend.x * bend.y) * aabb;
                }
            }
        }
    }
}

// In a linear model of the VOF scheme, eddies of about three cells grow under a level surface unless its cells have half this viscosity.
const SURFACE_VISCOSITY: real = 0.003;

// In such an eddy, the strain over one cell is as large as the speed. A wave with the wavenumber k gets 2 k^2 of this viscosity.
fn viscosity_at_surface(stress: Tensor, u: vec3r) -> real {
    let strain = 9.0 * norm_squared(stress);
    return SURFACE_VISCOSITY * strain / (strain + dot(u, u) + TINY);
}

struct Collided { f: array<real, $LINKS>, compression: real, velocity: vec3r }

// `layer` is the cell's word of common/eddies, and `damping` that of an absorber.
fn collide(at: vec3i, f: array<real, $LINKS>, weight: vec3r, boundary_layer: u32, damping: real, at_surface: bool, drops_stress: bool) -> Collided {
    let m = f_moments(f);
    let compression = mass_on_links(at, m.zeroth, -m.first);
    var force = weight + absorbing_force(damping, m.first + 0.5 * weight);
    let inverse_density = 1.0 / (1.0 + compression);
    let u = (m.first + 0.5 * force) * inverse_density;
    var work = outer(u, force);
    let stress = plus(plus(m.second, -(1.0 + compression), square(u)), 1.0, work);
    var rate = 1.0 / relaxation_time;
    if has_eddies() {
        let strained = with_hoop_strain(at, scaled(inverse_density, deviator(stress)), u, relaxation_time);
        rate = 1.0 / with_eddy_viscosity(relaxation_time, strained, u, boundary_layer, 1.0);
    }
    if is_improved && at_surface {
        rate = select(min(rate, 1.0 / (0.5 + 3.0 * viscosity_at_surface(deviator(stress), u))), 1.0, drops_stress);
    }
    // f* = keep f + the populations that bring the moments up to the second order to their new values.
    let keep = higher_moments_kept;
    var zeroth = (1.0 - keep) * m.zeroth;
    if has_axis() {
        let viscosity = (1.0 / rate - 0.5) * (1.0 / 3.0);
        let hoop = hoop_acceleration(at, scaled((0.5 * rate - 1.0) * inverse_density, deviator(stress)), viscosity, u);
        force += (1.0 + compression) * hoop;
        work = plus(outer(u + 0.5 * hoop, force), 0.5, hoop_pressure(at, m.first + 0.5 * force, viscosity, bulk_rate));
        zeroth -= (m.first.x + 0.5 * force.x) * hoop_curvature(at);
    }
    var second = plus(plus(scaled(1.0 - keep, m.second), -rate, stress), 2.0, work);
    if bulk_rate != 0.0 {
        second = plus(second, rate - bulk_rate, isotropic_part(stress));
    }
    var after = f_populations(Moments(zeroth, (1.0 - keep) * m.first + force, second));
    @unroll for (var i = 0u; i < $LINKS; i++) {
        after[i] += keep * f[i];
    }
    if recursive {
        add_higher_moments(&after, second, (m.first + force) * inverse_density, 1.0 + compression, at_surface);
    }
    return Collided(after, compression, (m.first + force) * inverse_density);
}
