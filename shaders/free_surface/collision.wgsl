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

// The populations with these moments, and with the third ones that the stress has when the flow carries it (Malaspinas 2015):
//     a_xxy = 2 u_x a_xy + u_y a_xx - 2 rho u_x^2 u_y.
// Without them, short waves in a fast stream of low viscosity grow. The fourth are those of `convected`, and the
// stress has a part in them too, which keeps an oblique stream stable. At the surface that part would act as a drag.
//
// The diagonal links of each plane have the higher moments. Those along the axes, and the rest, make up the lower ones.
fn recursive_populations(m: Moments, u: vec3r, density: real, at_surface: bool) -> array<real, $LINKS> {
    let moving = density * u * u;
    let lagging = 0.25 * m.second.diagonal - 0.5 * moving;
    let across = select(m.second.diagonal, moving, at_surface);
    let isotropic = m.zeroth * (1.0 / 36.0) + trace(m.second) * (1.0 / 12.0);
    let evens = isotropic + zero_unless($DIMENSIONS == 3, 1.0) * (across * (1.0 / 24.0) - 0.125 * m.second.diagonal);
    var f: array<real, $LINKS>;
    var even_along = 0.5 * m.second.diagonal + m.zeroth * (1.0 / 6.0);
    var odd_along = 0.5 * m.first;
    var on_diagonals: real = 0.0;
    @unroll for (var normal = 0u; normal < 3u; normal++) {
        let a = (normal + 1u) % 3u;
        let b = (normal + 2u) % 3u;
        if $DIMENSIONS == 3 || normal == 2u {
            let shear = m.second.off[normal];
            let odd_a = m.first[a] * (1.0 / 12.0) + u[a] * lagging[b] + (0.5 * u[b]) * shear;
            let odd_b = m.first[b] * (1.0 / 12.0) + u[b] * lagging[a] + (0.5 * u[a]) * shear;
            @unroll for (var i = ${FACES}u; i < $LINKS; i += 2u) {
                let c = DIRECTION[i];
                if c[normal] == 0 {
                    let even = evens[normal] + real(c[a] * c[b]) * 0.25 * shear;
                    let odd = real(c[a]) * odd_a + real(c[b]) * odd_b;
                    f[i] = even + odd;
                    f[i + 1u] = even - odd;
                }
            }
            even_along[a] -= 2.0 * evens[normal];
            even_along[b] -= 2.0 * evens[normal];
            odd_along[a] -= 2.0 * odd_a;
            odd_along[b] -= 2.0 * odd_b;
            on_diagonals += evens[normal];
        }
    }
    @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
        f[1u + 2u * axis] = even_along[axis] + odd_along[axis];
        f[2u + 2u * axis] = even_along[axis] - odd_along[axis];
    }
    f[0] = m.zeroth - 4.0 * on_diagonals - 2.0 * dot(even_along, vec3r(AXES));
    return f;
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
    let moments = Moments(zeroth, (1.0 - keep) * m.first + force, second);
    var after = f_populations(moments);
    @unroll for (var i = 0u; i < $LINKS; i++) {
        after[i] += keep * f[i];
    }
    if recursive {
        after = recursive_populations(moments, (m.first + force) * inverse_density, 1.0 + compression, at_surface);
    }
    return Collided(after, compression, (m.first + force) * inverse_density);
}
