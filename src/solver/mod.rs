//! The two models: their buffers and the order of their passes, on any engine. All values are in lattice units.

mod api;
mod balance;
mod block;
mod bodies;
mod bubbles;
mod budget;
mod diagnostics;
mod flags;
mod free_surface;
mod grid;
mod halo;
mod memory;
mod model;
mod openings;
mod partition;
mod phase_field;
mod pool;
mod probes;
mod program;
mod room;
mod script;
mod sections;
mod staging;
mod state;
mod stepper;
mod wall_cells;
mod wall_links;
pub mod yardsticks;

use crate::engine::SharedEngine;
use crate::ranks::Ranks;
use crate::setup::{Method, Problem, Start};
use crate::{Error, Result};
pub use api::{BodyReading, CellBox, Fault, Phase, Sample, Sink, Solver, Source, Totals};
pub use balance::{Tally, Workload};
pub use memory::{Spread, device_bytes, largest_plane_bytes, stored_cells};
pub use partition::{Partition, halo_depth, layer_axis};
pub use state::VERSION as STATE_VERSION;

/// Sets this rank's block of the problem up on the engine, at step 0. `start` has the partition's slab for it.
///
/// All ranks make each call of their solvers together. What a call reads of the flow, only the leader gets.
pub fn create(
    engine: &SharedEngine,
    problem: &Problem,
    start: &Start,
    partition: &Partition,
    ranks: &Ranks,
) -> Result<Box<dyn Solver>> {
    // A cell's index leaves one bit free, and a coordinate is signed.
    if grid::Grid::of(problem).len() >= i32::MAX as usize - grid::LANES {
        return Err(Error::Device("a grid can have 2.1 billion cells at most\n  try: a lower --resolution".into()));
    }
    let mut block = block::Block::new(engine, problem, partition, ranks)?;
    openings::open(&mut block, start)?;
    bodies::open(&mut block)?;
    wall_cells::open(&mut block, start)?;
    staging::open(&mut block)?;
    diagnostics::open(&mut block)?;
    let model: Box<dyn model::Model> = match &problem.method {
        Method::FreeSurface(method) => free_surface::start(&mut block, method, start)?,
        Method::PhaseField(method) => Box::new(phase_field::Mixture::start(&mut block, method, start)?),
    };
    bodies::begin(&mut block)?;
    Ok(Box::new(stepper::Stepper::new(block, model)?))
}
