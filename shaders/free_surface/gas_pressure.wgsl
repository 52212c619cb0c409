// The density that the gas imposes on the links of an interface cell.

#import free_surface/surface
#import bubbles/table

override surface_tension: real;
override subcell_pressure: bool;
// How fast SLOPE follows the gradient of this step. Unfiltered, the extrapolation feeds sound waves.
override slope_rate: real;

// On the link along c, the density is 1 + excess + c.per_link.
struct GasPressure { excess: real, per_link: vec3r }

// The normal into the gas, from the fill levels of the lattice's neighbours.
fn surface_normal(site: Site) -> vec3r {
    var gradient = vec3r();
    @unroll for (var i = 1u; i < $LINKS; i++) {
        gradient += f_weight(i) * fill_at(site, DIRECTION[i]) * vec3r(DIRECTION[i]);
    }
    return -unit(gradient);
}

// How far the surface lies from the cell's centre along n. Columns of three cells give it on each axis, even where
// two interface cells share the crossing; the axes nearest the normal count most.
fn surface_offset(site: Site, n: vec3r) -> real {
    var height = vec3r();
    @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
        height[axis] = fill_at(site, axis_vector(axis)) + fill_at(site, -axis_vector(axis)) + (fills[site.cell] - 1.5);
    }
    let weight = n * n * n * n;
    return clamp(dot(weight, height * abs(n)) / (dot(weight, vec3r(1.0)) + 1e-6), -1.0, 1.0);
}

// The least-squares gradient of rho along n, from the wet face neighbours.
fn measured_slope(here: Pooled, n: vec3r) -> real {
    let own = surface_get(DENSITY, here.own);
    var rise: real = 0.0;
    var run: real = 0.0;
    @unroll for (var i = 1u; i < $FACES; i++) {
        if has(flags_at(here.site, DIRECTION[i]), WET) {
            let along = dot(vec3r(DIRECTION[i]), n);
            rise += along * (surface_get(DENSITY, neighbour_address(here, DIRECTION[i])) - own);
            run += along * along;
        }
    }
    return rise / max(run, 0.25);
}

// The Laplace pressure acts at the surface, and the liquid's own gradient carries it to the middle of each link:
//     rho_link = rho_gas + 6 sigma kappa + slope (c.n / 2 - offset)
fn gas_pressure(here: Pooled, flags: u32) -> GasPressure {
    var gas = GasPressure(gas_excess(here.site.cell), vec3r());
    if surface_tension != 0.0 {
        gas.excess += clamp(6.0 * surface_tension * surface_get(CURVATURE, here.own), -0.1, 0.1);
    }
    if subcell_pressure {
        let n = surface_normal(here.site);
        var slope = surface_get(SLOPE, here.own);
        // Spray has no gradient to continue. A new cell's neighbours may not have stored their density yet.
        let now = zero_unless((flags & RANK) != ORPHAN, measured_slope(here, n));
        if !has(flags, FRESH | OPENED) {
            slope = select(slope + slope_rate * (now - slope), now, slope == UNSET);
            surface_set(SLOPE, here.own, slope);
        }
        gas.excess -= slope * surface_offset(here.site, n);
        gas.per_link = 0.5 * slope * n;
    }
    return gas;
}
