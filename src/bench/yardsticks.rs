//! What the solver's speed is measured against.

use std::time::Instant;

use lbm_gpu_shaders::{buffers, kernels, scalars};
use serde::Serialize;

use crate::Result;
use crate::engine::{Context, Element, Extent, Passes, SharedEngine};
use crate::problem::{Face, FreeSurface, Method, Problem};
use crate::ranks::Ranks;
use crate::scenario::{Curvature, Numerics, Precision};
use crate::solver::Partition;
use crate::solver::components::Gravity;
use crate::solver::models::describe_liquid;
use crate::solver::storage::{Grid, LANES, Over, Script, Storage};

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Yardsticks {
    /// Bytes a second, reads and writes added.
    pub bandwidth: f64,
    /// Cell updates a second.
    pub bare_kernel_rate: f64,
}

impl Yardsticks {
    pub fn measure(engine: &SharedEngine) -> Result<Self> {
        Ok(Self { bandwidth: bandwidth(engine)?, bare_kernel_rate: bare_kernel_rate(engine)? })
    }

    pub fn mean(self, other: Self) -> Self {
        Self {
            bandwidth: self.bandwidth.midpoint(other.bandwidth),
            bare_kernel_rate: self.bare_kernel_rate.midpoint(other.bare_kernel_rate),
        }
    }
}

/// The shortest time of several runs, after one that touches the memory.
fn best_seconds(engine: &SharedEngine, passes: &Passes) -> Result<f64> {
    let timed = || {
        let start = Instant::now();
        engine.run(passes)?;
        engine.wait()?;
        Ok::<_, crate::Error>(start.elapsed().as_secs_f64())
    };
    timed()?;
    (0..5).try_fold(f64::INFINITY, |best, _| Ok(best.min(timed()?)))
}

/// Bytes a second, reads and writes added, of an in-place update of about 1 GB.
fn bandwidth(engine: &SharedEngine) -> Result<f64> {
    const CHANNELS: usize = 8;
    let len = 32_000_000.min(engine.info().memory_bytes / 64).min(engine.info().max_channel_bytes / 4) as usize;
    let values = engine.buffer("values", Element::F32, CHANNELS, len)?;
    let kernel = engine.kernel(kernels::yardsticks::UPDATE, Context::default().bind(buffers::VALUES, &values))?;
    let mut passes = Passes::default();
    for _ in 0..2 {
        passes.over(&Extent::Fixed(len as u32), &kernel);
    }
    Ok((passes.len() * 2 * 4 * CHANNELS * len) as f64 / best_seconds(engine, &passes)?)
}

/// Cell updates a second of the single-phase D3Q19 kernel in a periodic box of five million cells.
fn bare_kernel_rate(engine: &SharedEngine) -> Result<f64> {
    let problem = periodic_box([208, 160, 150]);
    let cells = Grid::of(&problem).len();
    let mut storage = Storage::new(engine, &problem, &Partition::whole(&problem), &Ranks::default())?;
    describe_liquid(&mut storage);
    Gravity::new(&mut storage)?;
    storage.allocate(buffers::EDDIES, LANES)?;
    storage.allocate(buffers::CELL_FLAGS, cells)?;
    storage
        .context
        .set(scalars::HAS_BOUNDARY_LAYERS, false)
        .set(scalars::HIGHER_MOMENTS_KEPT, 1.0 - 1.0 / (0.5 + 3.0 * problem.viscosity))
        .set(scalars::RECURSIVE, false)
        .set(scalars::HAS_ABSORBERS, false)
        .set(scalars::BULK_RATE, 0.0);
    storage.alternating.push([buffers::F_TAIL, buffers::F_HEAD]);
    for name in [buffers::F_REST, buffers::F_TAIL, buffers::F_HEAD] {
        storage.allocate(name, cells)?;
    }
    let mut passes = Passes::default();
    for step in 0..2 {
        Script::write(&storage, step, |script| script.over(Over::Cells, kernels::yardsticks::BARE))?
            .append_to(&mut passes);
    }
    Ok((passes.len() * cells) as f64 / best_seconds(engine, &passes)?)
}

fn periodic_box(cells: [usize; 3]) -> Problem {
    let method =
        FreeSurface { curvature: Curvature::FiniteDifference, bubbles: false, regularized: false, subcycling: false };
    Problem {
        has_axis: false,
        dimensions: 3,
        cells,
        faces: [[Face::Periodic; 2]; 3],
        walls: Vec::new(),
        gas_law: None,
        is_sealed: false,
        is_large: false,
        levels: 1,
        precision: Precision::F32,
        viscosity: 0.01,
        surface_tension: 0.0,
        gravity: Default::default(),
        smagorinsky: 0.0,
        numerics: Numerics::Paper,
        subcell_walls: false,
        friction_law: false,
        absorbers: Default::default(),
        method: Method::FreeSurface(method),
    }
}
