// The collision of the free-surface model, with the forcing of Guo, Zheng and Shi (2002).
//
// With rho = sum f, rho u = sum c f + F / 2 and the equilibrium
//     f_eq = w rho [1 + 3 c.u + 4.5 (c.u)^2 - 1.5 u.u],
// the paper's collision is
//     f* = f - (f - f_eq) / tau + (1 - 1 / (2 tau)) w [3 (c - u) + 9 (c.u) c].F.
// Here it is written in Hermite moments, so that the trace of the stress and the moments above the second order can have
// rates of their own.

#import free_surface/populations

override relaxation_time: real;
// 1 - the rate of the moments above the second order. In the paper's collision it is that of the shear stress.
override higher_moments_kept: real;
// The rate for the trace of the stress; 0 stands for the shear rate.
override bulk_rate: real;

struct Collided { f: array<real, $LINKS>, compression: real, velocity: vec3r }

fn collide(f: array<real, $LINKS>, force: vec3r) -> Collided {
    let m = f_moments(f);
    let inverse_density = 1.0 / (1.0 + m.zeroth);
    let momentum = m.first + 0.5 * force;
    let u = momentum * inverse_density;
    let work = outer(u, force);
    let stress = plus(plus(m.second, -(1.0 + m.zeroth), square(u)), 1.0, work);
    var rate = 1.0 / relaxation_time;
    if smagorinsky_squared != 0.0 {
        rate = 1.0 / with_eddy_viscosity(relaxation_time, scaled(inverse_density, deviator(stress)));
    }
    // f* = keep f + the populations that bring the moments up to the second order to their new values.
    let keep = higher_moments_kept;
    var second = plus(plus(scaled(1.0 - keep, m.second), -rate, stress), 2.0, work);
    if bulk_rate != 0.0 {
        second = plus(second, rate - bulk_rate, isotropic_part(stress));
    }
    var after = f_populations(Moments((1.0 - keep) * m.zeroth, (1.0 - keep) * m.first + force, second));
    @unroll for (var i = 0u; i < $LINKS; i++) {
        after[i] += keep * f[i];
    }
    return Collided(after, m.zeroth, (m.first + force) * inverse_density);
}
