//! The measures, on flows that are given by formulas.

mod mirrors;
mod shapes;

use crate::measure::{Domain, Flow};
use crate::problem::Face;
use crate::solver::{CellBox, Sample, Solver, Totals};
use crate::{Error, Result};

const WALLS: [Face; 2] = [Face::Wall(1); 2];

/// A flow that never moves, and counts the cells that are read from it.
struct Frozen {
    cells: [usize; 3],
    samples: Vec<Sample>,
    cells_read: usize,
}

fn centres(cells: &CellBox) -> impl Iterator<Item = [usize; 3]> + use<> {
    let [xs, ys, zs] = cells.clone();
    zs.flat_map(move |z| {
        let xs = xs.clone();
        ys.clone().flat_map(move |y| xs.clone().map(move |x| [x, y, z]))
    })
}

fn frozen<T>() -> Result<T> {
    Err(Error::Other("a frozen flow can only be read".into()))
}

impl Solver for Frozen {
    fn sample(&mut self, cells: &CellBox) -> Result<Vec<Sample>> {
        assert!((0..3).all(|axis| cells[axis].end <= self.cells[axis]), "{cells:?} reaches outside the box");
        let [nx, ny, _] = self.cells;
        let samples: Vec<Sample> = centres(cells).map(|[x, y, z]| self.samples[x + nx * (y + ny * z)]).collect();
        self.cells_read += samples.len();
        Ok(samples)
    }

    fn fill(&mut self, cells: &CellBox) -> Result<Vec<f32>> {
        Ok(self.sample(cells)?.iter().map(|sample| sample.fill).collect())
    }

    fn step(&self) -> u64 {
        0
    }

    fn advance(&mut self, _: u64) -> Result<()> {
        frozen()
    }

    fn profile(&mut self, _: u64) -> Result<Vec<(crate::engine::KernelName, f64)>> {
        frozen()
    }

    fn totals(&mut self) -> Result<Totals> {
        frozen()
    }

    fn save(&mut self, _: &mut dyn FnMut(&str, &[u8]) -> Result<()>) -> Result<()> {
        frozen()
    }

    fn restore(&mut self, _: crate::solver::Source) -> Result<()> {
        frozen()
    }
}

struct Scene {
    domain: Domain,
    solver: Frozen,
    solid: crate::sparse::Sparse<u8>,
}

impl Scene {
    /// A box with walls, 2D if it has one layer, with `sample` of each cell's centre.
    fn new(cells: [usize; 3], sample: impl Fn([f64; 3]) -> Sample) -> Self {
        let dimensions = if cells[2] == 1 { 2 } else { 3 };
        let faces = [WALLS, WALLS, if dimensions == 2 { [Face::Periodic; 2] } else { WALLS }];
        let samples: Vec<_> = centres(&cells.map(|n| 0..n)).map(|cell| sample(cell.map(|i| i as f64 + 0.5))).collect();
        Self {
            domain: Domain { dimensions, has_axis: false, cells, faces, unfolded: [None; 3] },
            solid: vec![0; samples.len()][..].into(),
            solver: Frozen { cells, samples, cells_read: 0 },
        }
    }

    /// Liquid where `depth`, the distance from the surface, is positive: sharp, or with a tanh profile of `width`.
    fn of_surface(cells: [usize; 3], width: Option<f64>, depth: impl Fn([f64; 3]) -> f64) -> Self {
        Self::new(cells, |at| {
            let fill =
                width.map_or((0.5 + depth(at)).clamp(0.0, 1.0), |width| 0.5 + 0.5 * (2.0 * depth(at) / width).tanh());
            Sample { fill: fill as f32, density: f32::from(fill > 0.0), ..Default::default() }
        })
    }

    fn flow(&mut self) -> Flow<'_> {
        Flow {
            solver: &mut self.solver,
            domain: &self.domain,
            solid: &self.solid,
            wet_layers: usize::MAX,
            has_bubbles: false,
        }
    }
}

/// The distance from a sphere's surface, positive inside.
fn ball(at: [f64; 3], centre: [f64; 3], radius: f64) -> f64 {
    radius - (0..3).map(|axis| (at[axis] - centre[axis]).powi(2)).sum::<f64>().sqrt()
}

#[track_caller]
fn assert_near(value: f64, exact: f64, tolerance: f64) {
    assert!((value - exact).abs() <= tolerance, "{value} is not within {tolerance} of {exact}");
}
