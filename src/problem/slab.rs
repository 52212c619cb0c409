//! The part of the box that one rank stores.

use crate::geometry::cell_at;
use crate::sparse::Sparse;

/// Consecutive layers of cells across y or z. They may wrap round a periodic face.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Slab {
    /// Of the whole box.
    cells: [usize; 3],
    axis: usize,
    first: usize,
    layers: usize,
}

impl Slab {
    pub fn new(cells: [usize; 3], axis: usize, first: usize, layers: usize) -> Self {
        Self { cells, axis, first, layers }
    }

    pub fn whole(cells: [usize; 3]) -> Self {
        Self::new(cells, 1, 0, cells[1])
    }

    fn shape(&self) -> [usize; 3] {
        std::array::from_fn(|axis| if axis == self.axis { self.layers } else { self.cells[axis] })
    }

    pub fn cell_count(&self) -> usize {
        self.shape().iter().product()
    }

    /// The place of a cell of the box in the slab's lists, which have x fastest.
    pub fn index_of(&self, mut cell: [usize; 3]) -> Option<usize> {
        let layer = cell[self.axis];
        cell[self.axis] = if layer < self.first { layer + self.cells[self.axis] } else { layer } - self.first;
        let [nx, ny, _] = self.shape();
        (cell[self.axis] < self.layers).then(|| cell[0] + nx * (cell[1] + ny * cell[2]))
    }

    /// The place of a cell in the lists of the whole box.
    pub fn index_in_box(&self, [x, y, z]: [usize; 3]) -> usize {
        x + self.cells[0] * (y + self.cells[1] * z)
    }

    /// The same for the first cell of one of the slab's rows.
    pub fn start_of_row(&self, row: usize) -> usize {
        let mut cell = cell_at(row * self.cells[0], self.shape());
        cell[self.axis] = (cell[self.axis] + self.first) % self.cells[self.axis];
        self.index_in_box(cell)
    }

    /// The slab's part of a list of the whole box.
    pub fn cut<T: Copy + Default + PartialEq>(&self, whole: &Sparse<T>) -> Sparse<T> {
        if self.cell_count() == whole.len() && self.first == 0 {
            return whole.clone();
        }
        let (nx, mut values) = (self.cells[0], Sparse::default());
        for start in (0..self.cell_count() / nx).map(|row| self.start_of_row(row)) {
            values.extend(&Vec::from_iter(whole.pieces(start..start + nx)).concat());
        }
        values
    }
}
