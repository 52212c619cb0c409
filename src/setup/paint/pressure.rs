//! The hydrostatic pressure at the start.

use std::array::from_fn;

use crate::geometry::{Vector, by_axis, cell_at, cell_centre, dominant_axis, shifted};
use crate::parallel;
use crate::problem::{Face, Problem, Slab};
use crate::setup::connected::Pieces;
use crate::sparse::Sparse;

/// The painted cells.
pub struct Liquid<'a> {
    pub problem: &'a Problem,
    /// With the solids that move, where they start.
    pub solid: &'a Sparse<u8>,
    /// Without those. The pressure goes on into them, as they may leave their cells.
    pub resting: &'a Sparse<u8>,
    pub fill: &'a Sparse<f32>,
    /// Of the interface, for a phase field.
    pub width: Option<f64>,
    /// Where the pressure is asked for.
    pub slab: Slab,
}

/// What is known of one connected piece of liquid. Heights are values of the potential -g.x.
#[derive(Clone, Default)]
struct Pool {
    rests: bool,
    /// Of its free surface, in each column where that is its highest point.
    surface_heights: Vec<f64>,
    top: Option<f64>,
    /// The last column in which it was seen, counted from 1.
    column: usize,
}

impl Pool {
    /// The median ignores a drop that touches a pool, and finds the still level of a wave.
    fn level(mut self) -> Option<f64> {
        self.surface_heights.sort_by(f64::total_cmp);
        let count = self.surface_heights.len();
        let median =
            (count > 0).then(|| self.surface_heights[(count - 1) / 2].midpoint(self.surface_heights[count / 2]));
        median.or(self.top).filter(|_| self.rests)
    }
}

impl Liquid<'_> {
    /// `level` is the height at which the pressure is zero, if the file names one.
    pub fn pressure(&self, level: Option<f64>) -> Sparse<f32> {
        let Problem { cells, dimensions, .. } = *self.problem;
        let uphill = -Vector::from(self.problem.held_gravity());
        if uphill == Vector::ZERO {
            return self.below(uphill, |_| None);
        }
        if let Some(height) = level {
            let point = by_axis(|axis| if axis == dimensions - 1 { height } else { 0.5 * cells[axis] as f64 });
            return self.below(uphill, |_| Some(uphill.dot(point)));
        }
        let (labels, count) = self.label_pools();
        let levels: Vec<_> = self.survey(&labels, count, uphill).into_iter().map(Pool::level).collect();
        if levels[1..].windows(2).all(|pair| pair[0] == pair[1]) {
            return self.below(uphill, |_| levels[count]);
        }
        let labels = self.label_gas(&labels);
        self.below(uphill, |index| levels[labels[index] as usize])
    }

    /// The weight of the liquid between each cell and its level, which is asked for by the place in the slab.
    fn below(&self, uphill: Vector, level: impl Fn(usize) -> Option<f64> + Sync) -> Sparse<f32> {
        let nx = self.problem.cells[0];
        Sparse::from_rows(nx, self.slab.cell_count() / nx, |row, values| {
            let first = uphill.dot(self.center(self.slab.start_of_row(row)));
            for (x, value) in values.iter_mut().enumerate() {
                *value = level(row * nx + x).map_or(0.0, |level| (level - first - uphill[0] * x as f64) as f32);
            }
        })
    }

    fn strides(&self) -> [usize; 3] {
        let [nx, ny, _] = self.problem.cells;
        [1, nx, nx * ny]
    }

    fn center(&self, index: usize) -> Vector {
        cell_centre(index, self.problem.cells).into()
    }

    /// Lower and upper, along x, y and z. Beyond a face that is not periodic, a cell is its own neighbour.
    fn neighbours(&self, index: usize) -> [usize; 6] {
        let (cell, strides) = (cell_at(index, self.problem.cells), self.strides());
        let pairs: [[usize; 2]; 3] = from_fn(|axis| {
            let last = self.problem.cells[axis] - 1;
            let wrap = if self.problem.faces[axis][0] == Face::Periodic { last * strides[axis] } else { 0 };
            [
                if cell[axis] > 0 { index - strides[axis] } else { index + wrap },
                if cell[axis] < last { index + strides[axis] } else { index - wrap },
            ]
        });
        let [[a, b], [c, d], [e, f]] = pairs;
        [a, b, c, d, e, f]
    }

    /// Numbers the pieces of liquid from 1.
    fn label_pools(&self) -> (Sparse<u32>, usize) {
        let Problem { cells: cells @ [nx, ny, nz], faces, .. } = *self.problem;
        let pieces = Pieces::find(cells, faces.map(|[face, _]| face == Face::Periodic), |at| self.fill[at] >= 0.5);
        let firsts = Vec::from_iter((0..pieces.runs().len()).filter(|&run| pieces.runs()[run].piece == run));
        let (mut labels, mut row, mut runs) = (Sparse::default(), vec![0; nx], pieces.runs().iter().peekable());
        for number in 0..ny * nz {
            row.fill(0);
            while let Some(run) = runs.next_if(|run| run.y + ny * run.z == number) {
                row[run.x.clone()].fill(firsts.partition_point(|&first| first <= run.piece) as u32);
            }
            labels.extend(&row);
        }
        (labels, firsts.len())
    }

    /// The labels of the slab, in which gas has that of the nearest liquid.
    fn label_gas(&self, pools: &Sparse<u32>) -> Vec<u32> {
        let is_shore = |&index: &usize| pools[index] != 0 && self.neighbours(index).iter().any(|&at| pools[at] == 0);
        let mut front: Vec<_> = parallel::flat_map(pools.len(), |at| is_shore(&at).then(|| (at, pools[at])));
        let (mut labels, mut reached) =
            (Vec::from_iter(self.slab.cut(pools).iter()), vec![0_u64; pools.len().div_ceil(64)]);
        while !front.is_empty() {
            for (index, label) in std::mem::take(&mut front) {
                for other in self.neighbours(index) {
                    if reached[other / 64] >> (other % 64) & 1 == 0 && pools[other] == 0 && self.resting[other] == 0 {
                        reached[other / 64] |= 1 << (other % 64);
                        if let Some(place) = self.slab.index_of(cell_at(other, self.problem.cells)) {
                            labels[place] = label;
                        }
                        front.push((other, label));
                    }
                }
            }
        }
        labels
    }

    /// Walks down each column of cells.
    fn survey(&self, labels: &Sparse<u32>, count: usize, uphill: Vector) -> Vec<Pool> {
        let axis = dominant_axis(uphill);
        let (stride, height, up) = (self.strides()[axis], self.problem.cells[axis], uphill[axis].signum());
        let has_floor = self.problem.faces[axis][usize::from(up < 0.0)] != Face::Outflow;
        let mut pools = vec![Pool::default(); count + 1];
        for column in 0..labels.len() / height {
            let first = column % stride + column / stride * stride * height;
            let at = |depth: usize| first + stride * if up > 0.0 { height - 1 - depth } else { depth };
            for depth in (0..height).filter(|&depth| labels[at(depth)] != 0) {
                let pool = &mut pools[labels[at(depth)] as usize];
                pool.rests = pool.rests || if depth + 1 < height { self.solid[at(depth + 1)] != 0 } else { has_floor };
                if std::mem::replace(&mut pool.column, column + 1) == column + 1 {
                    continue;
                }
                let above = depth.checked_sub(1).map(at).filter(|&above| self.solid[above] == 0);
                let rise = above.map_or(0.5, |above| self.rise(at(depth), above));
                let top = uphill.dot(shifted(self.center(at(depth)), axis, up * rise));
                pool.top = Some(pool.top.map_or(top, |other| other.max(top)));
                pool.surface_heights.extend(above.map(|_| top));
            }
        }
        pools
    }

    /// How far the surface lies above the centre of the highest cell of a column.
    fn rise(&self, highest: usize, above: usize) -> f64 {
        let [inner, outer] = [highest, above].map(|index| f64::from(self.fill[index]));
        match self.width {
            Some(width) => (0.5 * width * (2.0 * inner - 1.0).atanh()).min(1.0),
            None => inner + outer - 0.5,
        }
    }
}
