//! The grid that shapes are placed on.

use super::{Bounds, Vector};
use crate::scenario::padded;

/// What turns the file's lengths into cells.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub dimensions: usize,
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

    /// Moves the ends that reach a face of the domain far beyond it: they are no surface of the flow.
    pub(super) fn extend(&self, axis: usize, low: f64, high: f64, far: f64) -> (f64, f64) {
        let size = self.size[axis];
        if axis >= self.dimensions {
            return (-far, far);
        }
        if self.keeps_ends {
            return (low, high);
        }
        let reaches_lower = low <= 0.0 && high > 0.0;
        let reaches_upper = high >= size * (1.0 - 1e-12) && low < size;
        (if reaches_lower { low - far } else { low }, if reaches_upper { high + far } else { high })
    }
}
