//! Where to cut the grid, so that ranks wait little for each other.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::partition::{Partition, layer_axis};
use crate::problem::{Method, Problem};
use crate::scenario::AXES;
use crate::setup::Painting;
use crate::{Error, Result};

/// What a cell at the surface, and one that holds nothing, cost in a step, against one that only collides.
const SURFACE_WORK: f64 = 30.0;
const IDLE_WORK: f64 = 0.05;
/// A slab reaches across a periodic face only if that saves this share of the time.
const LEAST_GAIN_BY_WRAPPING: f64 = 0.01;

/// What one layer holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    pub colliding: f64,
    pub at_surface: f64,
}

impl Tally {
    /// For each layer of a start.
    pub fn by_layer(problem: &Problem, painting: &Painting) -> Vec<Self> {
        let ([nx, ny, nz], axis) = (problem.cells, layer_axis(problem));
        let mut layers = vec![Self::default(); problem.cells[axis]];
        let above = problem.cells[..problem.dimensions - 1].iter().product::<usize>();
        for row in 0..ny * nz {
            let (tally, cells) = (&mut layers[[0, row % ny, row / ny][axis]], row * nx..(row + 1) * nx);
            if let Method::PhaseField(_) = problem.method {
                tally.colliding += cells.filter(|&cell| painting.solid[cell] == 0).count() as f64;
                continue;
            }
            for cell in cells.filter(|&cell| painting.fill[cell] > 0.0) {
                let is_gas = |cell| cell < nx * ny * nz && painting.fill[cell] == 0.0 && painting.solid[cell] == 0;
                tally.colliding += 1.0;
                // The interface is two cells thick.
                tally.at_surface += if painting.fill[cell] < 1.0 || is_gas(cell + above) { 2.0 } else { 0.0 };
            }
        }
        layers
    }
}

/// The work of a step across the layers, in updates of a cell that only collides.
pub struct Workload {
    whole: Partition,
    /// That of the collision and that of the surface, summed up to each cut. It goes twice round the axis.
    before: Vec<[f64; 2]>,
}

impl Workload {
    pub fn new(problem: &Problem, layers: &[Tally]) -> Self {
        let idle = IDLE_WORK * problem.cell_count() / problem.cells[layer_axis(problem)] as f64;
        let add = |[bulk, surface]: &mut [f64; 2], layer: &Tally| {
            (*bulk, *surface) = (*bulk + layer.colliding + idle, *surface + SURFACE_WORK * layer.at_surface);
            Some([*bulk, *surface])
        };
        let sums = layers.iter().chain(layers).scan([0.0; 2], add);
        Self { whole: Partition::whole(problem), before: std::iter::once([0.0; 2]).chain(sums).collect() }
    }

    fn layers(&self) -> usize {
        self.before.len() / 2
    }

    /// That of the collision and that of the surface, in these layers.
    pub fn within(&self, layers: Range<usize>) -> [f64; 2] {
        [0, 1].map(|kind| self.before[layers.end][kind] - self.before[layers.start][kind])
    }

    /// The collision and the passes of the surface take turns, and in each all wait for the slowest rank. But a rank
    /// may run ahead by one collision. So the time is taken half-way between strict turns and none.
    pub fn time(&self, partition: &Partition) -> f64 {
        let mut most = [0.0_f64; 3];
        for [bulk, surface] in (0..partition.ranks()).map(|rank| self.within(partition.cells_of(rank))) {
            most = [most[0].max(bulk), most[1].max(surface), most[2].max(bulk + surface)];
        }
        0.5 * most.iter().sum::<f64>()
    }

    /// Gives each rank a like share. Round a periodic axis, the slabs begin where that shares both kinds of work best.
    pub fn shared(&self, ranks: usize) -> Result<Partition> {
        if ranks > self.layers() {
            return Err(Error::Input(format!(
                "the grid has {} layers of cells along {} to share out, and there are {ranks} ranks\n  \
                 try: fewer ranks, or a higher --resolution",
                self.layers(),
                AXES[self.whole.axis]
            )));
        }
        let plain = self.shared_from(0, ranks);
        let starts = 1..if self.whole.is_periodic && ranks > 1 { plain.cells_of(0).end } else { 1 };
        let wrapped = starts.map(|first| self.shared_from(first, ranks)).map(|cuts| (self.time(&cuts), cuts));
        let best = wrapped.min_by(|a, b| a.0.total_cmp(&b.0));
        let worthwhile = best.filter(|(time, _)| *time < (1.0 - LEAST_GAIN_BY_WRAPPING) * self.time(&plain));
        Ok(worthwhile.map_or(plain, |(_, cuts)| cuts))
    }

    fn shared_from(&self, first: usize, ranks: usize) -> Partition {
        let (end, sum) = (first + self.layers(), |[bulk, surface]: [f64; 2]| bulk + surface);
        let mut cuts = vec![first];
        for rank in 1..ranks {
            let even = sum(self.before[first]) + sum(self.before[self.layers()]) * rank as f64 / ranks as f64;
            let above = self.before[..end].partition_point(|&work| sum(work) < even).max(1);
            let is_below_nearer = sum(self.before[above - 1]) + sum(self.before[above]) >= 2.0 * even;
            cuts.push((above - usize::from(is_below_nearer)).clamp(cuts[rank - 1] + 1, self.layers() - (ranks - rank)));
        }
        cuts.push(end);
        self.whole.with_cuts(cuts)
    }
}
