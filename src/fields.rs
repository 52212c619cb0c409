//! The flow at one instant in the scenario's units, for pictures, exports and the library's users.

use std::ops::Range;

use crate::scene::moving::Pose;

/// Cell values on a uniform grid, x fastest, then y, then z. Symmetry faces are already unfolded.
///
/// In 2D the grid is `[nx, ny, 1]` and y points up.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Fields {
    /// 2 or 3.
    pub dimensions: usize,
    /// The number of cells along each axis.
    pub cells: [usize; 3],
    /// The position of the lower corner of the first cell.
    pub origin: [f64; 3],
    /// The edge of a cell.
    pub cell_size: f64,
    /// The time of the instant.
    pub time: f64,
    /// The liquid fraction, from 0 to 1.
    pub fill: Vec<f32>,
    /// Whether the cell is solid.
    pub solid: Vec<bool>,
    /// The velocity; 0 where no fluid is simulated. Empty if only the fill level was read.
    pub velocity: Vec<[f32; 3]>,
    /// The pressure above the atmosphere's. Empty if only the fill level was read.
    pub pressure: Vec<f32>,
    /// Of the solids that move, for pictures.
    pub(crate) poses: Vec<Pose>,
}

impl Fields {
    /// The indices of the cells in these layers across an axis, x fastest.
    pub(crate) fn cells_in_layers(&self, axis: usize, layers: Range<usize>) -> impl Iterator<Item = usize> + use<> {
        let ([nx, ny, _], mut window) = (self.cells, self.cells.map(|count| 0..count));
        window[axis] = layers;
        let [xs, ys, zs] = window;
        let rows = zs.flat_map(move |z| ys.clone().map(move |y| nx * (y + ny * z)));
        rows.flat_map(move |row| row + xs.start..row + xs.end)
    }
}

/// A fill level this near to 0 or 1 is that of the bulk.
pub const BULK: f32 = 1e-4;

/// Exactly 0 or 1 in the bulk.
pub fn without_trace(fill: f32) -> f32 {
    let bulk = if fill < 0.5 { 0.0 } else { 1.0 };
    if (fill - bulk).abs() < BULK { bulk } else { fill }
}
