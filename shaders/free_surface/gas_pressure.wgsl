// The density that the gas imposes on the links of an interface cell.

#import free_surface/populations
#import free_surface/ripples
#import bubbles/table

override subcell_pressure: bool;
override levels_ripples: bool;

// How fast SLOPE follows the gradient of this step. Unfiltered, the extrapolation makes the surface flutter.
const SLOPE_RATE: real = 0.1;

struct GasSide {
    // On the link along c, the density is 1 + excess + c.per_link.
    excess: real,
    per_link: vec3r,
    // The mass that the cell gains by diffusion.
    levelling: real,
}

// The normal into the gas, from the fill levels of the lattice's neighbours.
fn surface_normal(around: array<real, $LINKS>) -> vec3r {
    var gradient = vec3r();
    @unroll for (var i = 1u; i < $LINKS; i += 2u) {
        gradient += f_weight(i) * (around[i] - around[i + 1u]) * vec3r(DIRECTION[i]);
    }
    return -unit(gradient);
}

// How far the surface lies from the cell's centre along n. Columns of three cells give it on each axis, even where
// two interface cells share the crossing; the axes nearest the normal count most.
fn surface_offset(around: array<real, $LINKS>, n: vec3r) -> real {
    var height = vec3r();
    @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
        height[axis] = around[2u * axis + 1u] + around[2u * axis + 2u] + (around[0] - 1.5);
    }
    let weight = n * n * n * n;
    return clamp(dot(weight, height * abs(n)) / (dot(weight, vec3r(1.0)) + 1e-6), -1.0, 1.0);
}

// The gradient of rho along n, smoothed in time and along the surface.
fn next_slope(here: Pooled, others: BlockFlags, n: vec3r) -> real {
    let own = surface_get(SLOPE, here.own);
    var rise: real = 0.0;
    var run: real = 0.0;
    var lead: real = 0.0;
    var peers: real = 0.0;
    @unroll for (var i = 1u; i < $FACES; i++) {
        let address = neighbour_address(here, DIRECTION[i]);
        let along = zero_unless(has(others[i], WET), dot(vec3r(DIRECTION[i]), n));
        let denser = surface_get(DENSITY, address) - surface_get(DENSITY, here.own);
        rise += along * zero_unless(has(others[i], WET), denser);
        run += along * along;
        lead += zero_unless(is_interface(others[i]), surface_get(SLOPE, address) - own);
        peers += zero_unless(is_interface(others[i]), 1.0);
    }
    // By least squares over the wet face neighbours. Spray has no gradient to continue.
    let now = zero_unless((others[0] & RANK) != ORPHAN, rise / max(run, 0.25));
    let smoothed = own + 0.5 * lead / max(peers, 1.0);
    // A new cell's neighbours may not have stored their density yet.
    let change = zero_unless(!has(others[0], FRESH | OPENED), SLOPE_RATE * (now - smoothed));
    return select(smoothed + change, now, own == UNSET);
}

// The Laplace pressure acts at the surface, and the liquid's own gradient carries it to the middle of each link:
//     rho_link = rho_gas + 6 sigma kappa + slope (c.n / 2 - offset)
// `around` holds the fill levels of the lattice's neighbours, the cell's own first.
fn gas_side(here: Pooled, others: BlockFlags, around: array<real, $LINKS>, u: vec3r) -> GasSide {
    var gas = GasSide(gas_excess(here.site.cell), vec3r(), 0.0);
    let n = surface_normal(around);
    if surface_tension != 0.0 {
        var ripples = Ripples(surface_get(CURVATURE, here.own), 0.0);
        if levels_ripples {
            ripples = ripples_at(here, others, n);
        }
        gas.excess += clamp(6.0 * surface_tension * ripples.smooth_curvature, -0.1, 0.1);
        gas.levelling = ripples.levelling;
    }
    if subcell_pressure {
        let slope = next_slope(here, others, n);
        surface_set(NEXT_SLOPE, here.own, slope);
        // The populations meet the surface half a step from now.
        gas.excess -= slope * (surface_offset(around, n) + 0.5 * dot(u, n));
        gas.per_link = 0.5 * slope * n;
    }
    return gas;
}
