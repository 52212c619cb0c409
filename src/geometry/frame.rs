//! The grid that shapes are placed on.

use super::{Bounds, Vector};
use crate::scenario::padded;

/// What turns the file's lengths into cells.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub dimensions: usize,
    /// Whether the flow is axisymmetric, about the face x = 0.
    pub has_axis: bool,
    pub cell_size: f64,
    /// The size that the file gives the domain, in cells and not rounded.
    pub size: Vector,
    /// The shapes of a solid that moves end where the file says, also at a face of the domain.
    pub keeps_ends: bool,
}

impl Frame {
    /// A coordinate that only round-off keeps from a cell's face is put on it.
    pub fn point(&self, coordinates: &[f64]) -> Vector {
        Vector::from(padded(coordinates)).map(|coordinate| {
            let cells = coordinate / self.cell_size;
            if (cells - cells.round()).abs() < 1e-9 { cells.round() } else { cells }
        })
    }

    pub fn domain(&self) -> Bounds {
        Bounds { min: Vector::ZERO, max: self.size }
    }

    /// What turns an area of the grid at this x into a volume.
    pub fn depth_at(&self, x: f64) -> f64 {
        depth_at(self.has_axis, x)
    }

    /// Moves the ends that reach a face of the domain far beyond it: they are no surface of the flow.
    pub(super) fn extend(&self, axis: usize, low: f64, high: f64, far: f64) -> (f64, f64) {
        let size = self.size[axis];
        if axis >= self.dimensions {
            return (-far, far);
        }
        if self.keeps_ends {
            return (if self.has_axis && axis == 0 && low <= 0.0 { -high } else { low }, high);
        }
        let reaches_lower = low <= 0.0 && high > 0.0;
        let reaches_upper = high >= size * (1.0 - 1e-12) && low < size;
        (if reaches_lower { low - far } else { low }, if reaches_upper { high + far } else { high })
    }
}

/// Each half of an axisymmetric flow's section stands for half of the body, so it is as deep as half a circle is long.
pub fn depth_at(has_axis: bool, x: f64) -> f64 {
    if has_axis { std::f64::consts::PI * x.abs() } else { 1.0 }
}
