// Axisymmetry: each cell of a 2D grid stands for a ring about the face x-, with the radius r = x + 1/2.
//
// A fill level, a population and a force are those of a unit volume, as in the plane. A cell's share of a sum goes with its radius.
// What passes a link or a face counts with the radius of its middle, which both ends share, so mass is conserved from ring to ring.

#import common/numbers
#import common/grid

#if DIMENSIONS == 2
override is_axisymmetric: bool;
// The volume of a ring over its radius, in the unit of the sums. No ring has more than 1.
override ring_scale: real;

fn has_axis() -> bool {
    return is_axisymmetric;
}

fn ring_volume(at: vec3i) -> real {
    return select(1.0, (real(at.x) + 0.5) * ring_scale, is_axisymmetric);
}

// 1 / r, or 0 without an axis.
fn hoop_curvature(at: vec3i) -> real {
    var curvature: real = 0.0;
    if is_axisymmetric {
        curvature = 1.0 / (real(at.x) + 0.5);
    }
    return curvature;
}

// The radius half a step c away, over the cell's own.
fn widening(at: vec3i, c: vec3i) -> real {
    return select(1.0 + 0.5 * real(c.x) * hoop_curvature(at), 1.0, c.x == 0);
}

// The mass of populations with this sum and this flux, half a link after they have left the cell. With the flux turned round, it is
// that of those which arrive.
fn mass_on_links(at: vec3i, sum: real, flux: vec3r) -> real {
    return sum + 0.5 * flux.x * hoop_curvature(at);
}
#else
fn has_axis() -> bool {
    return false;
}

fn ring_volume(at: vec3i) -> real {
    return 1.0;
}

fn hoop_curvature(at: vec3i) -> real {
    return 0.0;
}

fn widening(at: vec3i, c: vec3i) -> real {
    return 1.0;
}

fn mass_on_links(at: vec3i, sum: real, flux: vec3r) -> real {
    return sum;
}
#endif
