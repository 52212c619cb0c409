//! The force and the torque on a solid.

use super::{Domain, Flow};
use crate::Result;
use crate::geometry::{Vector, by_axis, cell_centre};
use crate::sparse::Sparse;

/// The centroid of the cells of the solid with this wall, and of their mirror images.
pub fn centroid_of(domain: &Domain, solid: &Sparse<u8>, wall: u8) -> Vector {
    let cells = solid.iter().enumerate().filter(|(_, own)| *own == wall);
    let centres = cells.map(|(index, _)| Vector::from(cell_centre(index, domain.cells)));
    let (sum, count) = centres.fold((Vector::ZERO, 0.0_f64), |(sum, count), centre| (sum + centre, count + 1.0));
    by_axis(|axis| domain.mirror_plane(axis).unwrap_or(sum[axis] / count.max(1.0)))
}

/// The force on the solid and its mirror images, and the torque about `pivot`.
pub fn load(flow: &mut Flow, wall: u8, pivot: Vector) -> Result<[Vector; 2]> {
    let [mut force, mut torque] = flow.solver.force_on(wall)?.map(Vector::from);
    for (axis, plane) in (0..3).filter_map(|axis| Some((axis, flow.domain.mirror_plane(axis)?))) {
        // A mirror turns the force's component across it, and the torque's two others.
        let (across, point) = (Vector::AXES[axis], Vector::AXES[axis] * plane);
        let about_plane = torque - point.cross(force);
        force = 2.0 * (force - across * force[axis]);
        torque = 2.0 * across * about_plane[axis] + point.cross(force);
    }
    Ok([force, torque - pivot.cross(force)])
}
