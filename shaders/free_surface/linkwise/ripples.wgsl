// Height functions see ripples of single cells, to which the link-wise flux answers with the wrong sign. So their
// curvature is smoothed before it acts, and the ripples themselves are levelled by diffusion along the surface.

#import common/walls
#import free_surface/linkwise/layer
#import free_surface/populations

// Gives all axes a share where there is no normal.
const LEAST_SHARE: real = 1e-6;
// At a wetted wall, levelling fades out over this much of a fill level at either end.
const FADING_FILL: real = 0.02;
// The diffusivity is this many times sqrt(sigma), so that a ripple dies about as fast as it would swing. Beyond the
// largest one, the explicit step would overshoot.
const DIFFUSIVITY_FACTOR: real = 0.7;
const LARGEST_DIFFUSIVITY: real = 0.05;

struct Ripples {
    smooth_curvature: real,
    // The mass that the cell gains.
    levelling: real,
}

// The mean over the columns along an axis. Each counts once, however many interface cells it has: the steps of a
// moving surface have more, and a mean that favoured them would pull a drop back.
fn mean_over_columns(present: array<real, $BLOCK>, curvature: array<real, $BLOCK>, axis: u32) -> real {
    var sum: real = 0.0;
    var columns: real = 0.0;
    @unroll for (var entry = 0u; entry < $BLOCK; entry++) {
        if DIRECTION[entry][axis] == 0 {
            let above = entry_of(DIRECTION[entry] + axis_vector(axis));
            let below = entry_of(DIRECTION[entry] - axis_vector(axis));
            let cells = present[below] + present[entry] + present[above];
            sum += (curvature[below] + curvature[entry] + curvature[above]) / max(cells, 1.0);
            columns += min(cells, 1.0);
        }
    }
    return sum / columns;
}

// The part of a difference in curvature that moves mass. At a wetted wall, an empty cell gives none and a full one
// takes none: they would convert back and forth, which pins the contact line.
fn levelled(site: Site, c: vec3i, is_at_wall: bool, difference: real) -> real {
    var share: real = 1.0;
    if walls_wet && is_at_wall {
        let giver = select(fill_at(site, c), fills[site.cell], difference > 0.0);
        let taker = select(fills[site.cell], fill_at(site, c), difference > 0.0);
        share = clamp(min(giver, 1.0 - taker) / FADING_FILL, 0.0, 1.0);
    }
    return share * difference;
}

// The normal into the gas, from the fill levels of the lattice's neighbours. A wall counts as the cell itself.
fn surface_normal(around: array<real, $LINKS>) -> vec3r {
    var gradient = vec3r();
    @unroll for (var i = 1u; i < $LINKS; i++) {
        gradient += f_weight(i) * zero_unless(exists(around[i]), around[i] - around[0]) * vec3r(DIRECTION[i]);
    }
    return -unit(gradient);
}

fn ripples_at(here: Pooled, others: BlockFlags, around: array<real, $LINKS>) -> Ripples {
    let n = surface_normal(around);
    var present: array<real, $BLOCK>;
    var curvature: array<real, $BLOCK>;
    var bulge: real = 0.0;
    @unroll for (var entry = 0u; entry < $BLOCK; entry++) {
        let counts = is_interface(others[entry]);
        present[entry] = zero_unless(counts, 1.0);
        curvature[entry] = zero_unless(counts, curvature_at(neighbour_address(here, DIRECTION[entry])));
        if entry < $FACES {
            let is_at_wall = has(others[0] | others[entry], NEAR_WALL);
            let difference = curvature[0] - curvature[entry];
            bulge += zero_unless(counts, levelled(here.site, DIRECTION[entry], is_at_wall, difference));
        }
    }
    var ripples = Ripples(0.0, -min(DIFFUSIVITY_FACTOR * sqrt(surface_tension), LARGEST_DIFFUSIVITY) * bulge);
    // Axes that are about equally near the normal share the result, so that it keeps the lattice's symmetries.
    let nearness = max(abs(n) - SHARING_AXES * max(abs(n.x), max(abs(n.y), abs(n.z))) + LEAST_SHARE, vec3r()) * vec3r(AXES);
    @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
        if nearness[axis] > 0.0 {
            ripples.smooth_curvature += nearness[axis] * mean_over_columns(present, curvature, axis);
        }
    }
    ripples.smooth_curvature /= dot(nearness, vec3r(1.0));
    return ripples;
}
