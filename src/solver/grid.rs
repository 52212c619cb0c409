//! The layout of the dense arrays. shaders/common/grid.wgsl describes it.

use lbm_gpu_shaders::constants::grid::{GHOSTS, MIRROR, PERIODIC};
use lbm_gpu_shaders::scalars::*;

use crate::engine::Context;
use crate::setup::{Face, Problem};

/// The cells in a segment.
pub const LANES: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub cells: [usize; 3],
    /// With the ghost layers.
    pub size: [usize; 3],
    pub row_segments: usize,
}

impl Grid {
    pub fn of(problem: &Problem) -> Self {
        let ghosts = |axis: usize| if problem.faces[axis][0] == Face::Periodic { 0 } else { 2 };
        let size: [usize; 3] = std::array::from_fn(|axis| problem.cells[axis].saturating_add(ghosts(axis)));
        Self { cells: problem.cells, size, row_segments: size[0].div_ceil(LANES) }
    }

    pub fn segments(&self) -> usize {
        self.row_segments.saturating_mul(self.size[1]).saturating_mul(self.size[2])
    }

    /// The length of a dense array.
    pub fn len(&self) -> usize {
        self.segments().saturating_mul(LANES)
    }

    pub fn row_len(&self) -> usize {
        self.row_segments * LANES
    }

    pub fn index(&self, [x, y, z]: [usize; 3]) -> usize {
        x + self.row_len() * (y + self.size[1] * z)
    }

    pub fn position(&self, index: usize) -> [usize; 3] {
        let row = index / self.row_len();
        [index % self.row_len(), row % self.size[1], row / self.size[1]]
    }

    /// The cells of a segment that lie in the box, as a range of the lists of a `Start`.
    pub fn box_range(&self, segment: usize) -> std::ops::Range<usize> {
        let [x, y, z] = self.position(segment * LANES);
        let [nx, ny, nz] = self.cells;
        let first = x + nx * (y + ny * z);
        if x < nx && y < ny && z < nz { first..first + LANES.min(nx - x) } else { 0..0 }
    }

    /// A dense array with the values of the box's cells, and the default elsewhere.
    pub fn spread<T: Clone + Default>(&self, value: impl Fn(usize) -> T) -> Vec<T> {
        let mut dense = vec![T::default(); self.len()];
        for (segment, lanes) in dense.chunks_mut(LANES).enumerate() {
            lanes.iter_mut().zip(self.box_range(segment)).for_each(|(lane, cell)| *lane = value(cell));
        }
        dense
    }

    pub fn describe(&self, problem: &Problem, context: &mut Context) {
        let beyond = |face| match face {
            Face::Periodic => PERIODIC,
            Face::Mirror => MIRROR,
            Face::Wall(_) | Face::Outflow => GHOSTS,
        };
        let names = [
            [CELLS_X, SIZE_X, LOWER_X, UPPER_X],
            [CELLS_Y, SIZE_Y, LOWER_Y, UPPER_Y],
            [CELLS_Z, SIZE_Z, LOWER_Z, UPPER_Z],
        ];
        for (axis, [cells, size, lower, upper]) in names.into_iter().enumerate() {
            let [below, above] = problem.faces[axis].map(|face| beyond(face) as usize);
            context.set(cells, self.cells[axis]).set(size, self.size[axis]).set(lower, below).set(upper, above);
        }
        context.set(ROW_SEGMENTS, self.row_segments).set(SEGMENT_COUNT, self.segments());
    }
}
