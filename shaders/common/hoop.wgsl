// What a collision adds in an axisymmetric flow, where the hoop strain e = u_r / r takes the place of a third dimension.
//
// With the viscous stress T, whose hoop part is 2 nu e, the planar equations lack the mass source -e and the force
//     F_r = (T_rr - 2 nu e - u_r^2) / r,   F_z = (T_rz - u_z u_r) / r.

#import common/moments
#import common/rings

// `stress` is the planar deviator of the populations over the density, which is -2 tau / 3 times the strain.
fn with_hoop_strain(at: vec3i, stress: Tensor, u: vec3r, tau: real) -> Tensor {
    var whole = stress;
    if has_axis() {
        whole.diagonal += tau * u.x * hoop_curvature(at) * vec3r(1.0, 1.0, -2.0) * (1.0 / 3.0);
    }
    return whole;
}

// F over the density. `viscous` is the planar deviator of T over the density, and `u` the velocity without F. The part that damps u_r
// is implicit, as it is stiff at the axis.
fn hoop_acceleration(at: vec3i, viscous: Tensor, viscosity: real, u: vec3r) -> vec3r {
    let curvature = hoop_curvature(at);
    let damping = 3.0 * viscosity * curvature * curvature;
    let radial = (curvature * (viscous.diagonal.x - u.x * u.x) - damping * u.x) / (1.0 + 0.5 * damping);
    return vec3r(radial, curvature * (viscous.off.z - u.y * (u.x + 0.5 * radial)), 0.0);
}

// The lattice answers the planar divergence -e with its bulk viscosity. This part of the second moment makes that the shear viscosity.
fn hoop_pressure(at: vec3i, momentum: vec3r, viscosity: real, bulk_rate: real) -> Tensor {
    let excess = (1.0 - 0.5 * bulk_rate) * (1.0 / 3.0) - bulk_rate * viscosity;
    return Tensor(-excess * momentum.x * hoop_curvature(at) * vec3r(AXES), vec3r());
}
