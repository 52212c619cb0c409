//! The force and the torque on a solid.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Domain;
use crate::geometry::{Vector, by_axis, cell_centre};
use crate::solver::{Impulse, Impulses};
use crate::sparse::Sparse;

/// By wall, the loads since the last row. Checkpoints hold them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Loads(BTreeMap<u8, Window>);

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Window {
    sum: Impulse,
    /// Of its last step, and of the step before it.
    last: Impulse,
    before: Impulse,
    /// A body's impulse comes with each interface step, so its window stays until there is a new one.
    is_closed: bool,
}

impl Loads {
    pub fn add(&mut self, impulses: Impulses) {
        for (wall, [sum, last]) in impulses.into_iter().filter(|(_, [sum, _])| sum.steps > 0) {
            let window = self.0.entry(wall).or_default();
            if window.is_closed {
                *window = Window { before: window.last, ..Default::default() };
            }
            (window.sum, window.last) = (window.sum.plus(1, &sum), last);
        }
    }

    /// What is added from now on belongs to the next row.
    pub fn end_row(&mut self) {
        self.0.values_mut().for_each(|window| window.is_closed = true);
    }

    /// By the trapezoidal rule, which cancels a ripple from step to step.
    fn mean(&self, wall: u8) -> [Vector; 3] {
        let Window { sum, last, before, .. } = self.0.get(&wall).copied().unwrap_or_default();
        before.plus(2, &sum).plus(-1, &last).mean()
    }
}

/// The centroid of the cells of the solid with this wall, and of their mirror images.
pub fn centroid_of(domain: &Domain, solid: &Sparse<u8>, wall: u8) -> Vector {
    let cells = solid.iter().enumerate().filter(|(_, own)| *own == wall);
    let centres = cells.map(|(index, _)| Vector::from(cell_centre(index, domain.cells)));
    let (sum, count) = centres.fold((Vector::ZERO, 0.0_f64), |(sum, count), centre| (sum + centre, count + 1.0));
    by_axis(|axis| domain.mirror_plane(axis).unwrap_or(sum[axis] / count.max(1.0)))
}

/// The mean force on the solid and its mirror images, and the torque about `pivot`, which may be the centre of a body that moves.
pub fn load(domain: &Domain, loads: &Loads, wall: u8, pivot: Vector, is_centre: bool) -> [Vector; 2] {
    let [mut force, about_origin, about_centre] = loads.mean(wall);
    let mut torque = if is_centre { about_centre + pivot.cross(force) } else { about_origin };
    for (axis, plane) in (0..3).filter_map(|axis| Some((axis, domain.mirror_plane(axis)?))) {
        // A mirror turns the force's component across it, and the torque's two others.
        let (across, point) = (Vector::AXES[axis], Vector::AXES[axis] * plane);
        let about_plane = torque - point.cross(force);
        force = 2.0 * (force - across * force[axis]);
        torque = 2.0 * across * about_plane[axis] + point.cross(force);
    }
    [force, torque - pivot.cross(force)]
}
