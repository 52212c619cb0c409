//! The layout of the grid. shaders/common/grid.wgsl describes it.

use lbm_gpu_shaders::constants::grid::{GHOSTS, MIRROR, PERIODIC};
use lbm_gpu_shaders::scalars::*;

use crate::engine::Context;
use crate::geometry::depth_at;
use crate::problem::{Face, Problem, Slab};
use crate::solver::Partition;

/// The cells in a segment.
pub const LANES: usize = 16;

/// Coordinates are those of the whole grid, and indices and segments those of one rank.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub cells: [usize; 3],
    /// With the ghost layers.
    pub size: [usize; 3],
    /// The layers that the rank stores along each axis. They may wrap round.
    first: [usize; 3],
    stored: [usize; 3],
    slab: Slab,
    pub row_segments: usize,
}

impl Grid {
    /// That of a rank with all cells.
    pub fn of(problem: &Problem) -> Self {
        let ghosts = |axis: usize| if problem.faces[axis][0] == Face::Periodic { 0 } else { 2 };
        let size: [usize; 3] = std::array::from_fn(|axis| problem.cells[axis].saturating_add(ghosts(axis)));
        let (cells, row_segments) = (problem.cells, size[0].div_ceil(LANES));
        Self { cells, size, first: [0; 3], stored: size, slab: Slab::whole(cells), row_segments }
    }

    pub fn of_rank(problem: &Problem, partition: &Partition, rank: usize) -> Self {
        let (mut grid, layers) = (Self::of(problem), partition.stored(rank));
        (grid.first[partition.axis], grid.stored[partition.axis]) = (partition.wrapped(layers.start), layers.len());
        Self { slab: partition.slab(grid.cells, rank), ..grid }
    }

    pub fn segments(&self) -> usize {
        self.row_segments.saturating_mul(self.stored[1]).saturating_mul(self.stored[2])
    }

    /// In one layer across y or z.
    pub fn layer_segments(&self, axis: usize) -> usize {
        self.row_segments * self.size[3 - axis]
    }

    /// The segment with this number within a layer.
    pub fn segment_in_layer(&self, axis: usize, layer: usize, number: usize) -> usize {
        let mut row = [0, number / self.row_segments, number / self.row_segments];
        row[axis] = layer;
        self.index(row) / LANES + number % self.row_segments
    }

    /// The band along y that holds a segment. Lists are sorted by band, so each of so many threads keeps to its own, which
    /// has much the same share of bulk, surface and walls as the others.
    pub fn band_of(&self, segment: usize, threads: usize) -> usize {
        const LEAST_ROWS: usize = 4;
        segment / self.row_segments % self.stored[1] * threads.min(self.stored[1] / LEAST_ROWS) / self.stored[1]
    }

    /// The length of a dense array.
    pub fn len(&self) -> usize {
        self.segments().saturating_mul(LANES)
    }

    pub fn row_len(&self) -> usize {
        self.row_segments * LANES
    }

    fn place(&self, axis: usize, layer: usize) -> usize {
        (if layer < self.first[axis] { layer + self.size[axis] } else { layer }) - self.first[axis]
    }

    pub fn stores(&self, cell: [usize; 3]) -> bool {
        (1..3).all(|axis| self.place(axis, cell[axis]) < self.stored[axis])
    }

    /// A layer that is not stored gets the place of the last one.
    pub fn index(&self, cell: [usize; 3]) -> usize {
        let layer = |axis: usize| self.place(axis, cell[axis]).min(self.stored[axis] - 1);
        cell[0] + self.row_len() * (layer(1) + self.stored[1] * layer(2))
    }

    pub fn position(&self, index: usize) -> [usize; 3] {
        let row = index / self.row_len();
        let layer = |axis: usize, place: usize| (self.first[axis] + place) % self.size[axis];
        [index % self.row_len(), layer(1, row % self.stored[1]), layer(2, row / self.stored[1])]
    }

    /// The cells of a segment that lie in the box, as a range of the lists of a `Start`.
    pub fn box_range(&self, segment: usize) -> std::ops::Range<usize> {
        let cell = self.position(segment * LANES);
        let first = (0..3).all(|axis| cell[axis] < self.cells[axis]).then(|| self.slab.index_of(cell)).flatten();
        first.map_or(0..0, |first| first..first + LANES.min(self.cells[0] - cell[0]))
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
        context.set(IS_AXISYMMETRIC, problem.has_axis);
        context.set(RING_SCALE, depth_at(problem.has_axis, 1.0) / problem.summing_unit() as f64);
        context.set(FIRST_Y, self.first[1]).set(STORED_Y, self.stored[1]);
        context.set(FIRST_Z, self.first[2]).set(STORED_Z, self.stored[2]);
        context.set(ROW_SEGMENTS, self.row_segments).set(SEGMENT_COUNT, self.segments());
    }
}
