// The density that the gas imposes on the links of an interface cell.

#import free_surface/populations
#import free_surface/surface
#import bubbles/table

override surface_tension: real;
override subcell_pressure: bool;
// Height functions see the ripples of single cells, to which the lattice's flow answers with the wrong sign.
// With this, their pressure is smoothed and the ripples are levelled by diffusion along the surface.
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

// What the face neighbours say.
struct Faces {
    // The least-squares gradient of rho along n, from the wet ones.
    measured_slope: real,
    // The number of interface cells, and the sums of what they have more than this cell.
    count: real,
    slope: real,
    curvature: real,
}

fn faces_of(here: Pooled, others: array<u32, $LINKS>, n: vec3r) -> Faces {
    var faces = Faces();
    var run: real = 0.0;
    @unroll for (var i = 1u; i < $FACES; i++) {
        let address = neighbour_address(here, DIRECTION[i]);
        let along = zero_unless(has(others[i], WET), dot(vec3r(DIRECTION[i]), n));
        let rise = surface_get(DENSITY, address) - surface_get(DENSITY, here.own);
        faces.measured_slope += zero_unless(has(others[i], WET), along * rise);
        run += along * along;
        if is_interface(others[i]) {
            faces.count += 1.0;
            faces.slope += surface_get(SLOPE, address) - surface_get(SLOPE, here.own);
            faces.curvature += surface_get(CURVATURE, address) - surface_get(CURVATURE, here.own);
        }
    }
    faces.measured_slope /= max(run, 0.25);
    return faces;
}

// The Laplace pressure acts at the surface, and the liquid's own gradient carries it to the middle of each link:
//     rho_link = rho_gas + 6 sigma kappa + slope (c.n / 2 - offset)
// `others` and `around` are the flags and fill levels of the lattice's neighbours, the cell's own first.
fn gas_side(here: Pooled, others: array<u32, $LINKS>, around: array<real, $LINKS>, u: vec3r) -> GasSide {
    var gas = GasSide(gas_excess(here.site.cell), vec3r(), 0.0);
    var n = vec3r();
    var faces = Faces();
    if subcell_pressure || levels_ripples {
        n = surface_normal(around);
        faces = faces_of(here, others, n);
    }
    // Smoothing goes half-way to the mean of the neighbours.
    let smoothing = 0.5 / max(faces.count, 1.0);
    if surface_tension != 0.0 {
        let difference = zero_unless(levels_ripples, faces.curvature);
        let curvature = surface_get(CURVATURE, here.own) + smoothing * difference;
        gas.excess += clamp(6.0 * surface_tension * curvature, -0.1, 0.1);
        // A ripple dies about as fast as it would swing; beyond 0.05 the explicit step would overshoot.
        gas.levelling = min(0.7 * sqrt(surface_tension), 0.05) * difference;
    }
    if subcell_pressure {
        // Spray has no gradient to continue. A new cell's neighbours may not have stored their density yet.
        let now = zero_unless((others[0] & RANK) != ORPHAN, faces.measured_slope);
        let before = surface_get(SLOPE, here.own) + smoothing * faces.slope;
        let slope = select(before + zero_unless(!has(others[0], FRESH | OPENED), SLOPE_RATE * (now - before)), now, before == UNSET);
        surface_set(NEXT_SLOPE, here.own, slope);
        // The populations meet the surface half a step from now.
        gas.excess -= slope * (surface_offset(around, n) + 0.5 * dot(u, n));
        gas.per_link = 0.5 * slope * n;
    }
    return gas;
}
