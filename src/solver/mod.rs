//! The two models: their buffers and the order of their passes, on any engine. All values are in lattice units.

mod bubbles;
mod diagnostics;
mod flags;
mod free_surface;
mod grid;
mod memory;
mod phase_field;
mod pool;
mod rig;
mod staging;
mod state;
mod stepper;
pub mod yardsticks;

use std::ops::Range;

use crate::engine::SharedEngine;
use crate::setup::{Face, Method, Problem, Start};
use crate::{Error, Result};
pub use memory::{device_bytes, largest_plane_bytes};
pub use state::VERSION as STATE_VERSION;

/// Sets the problem up on the engine, at step 0.
pub fn create(engine: &SharedEngine, problem: &Problem, start: &Start) -> Result<Box<dyn Solver>> {
    // A cell's index leaves one bit free, and a coordinate is signed.
    if grid::Grid::of(problem).len() >= i32::MAX as usize - grid::LANES {
        return Err(Error::Device("a grid can have 2.1 billion cells at most\n  try: a lower --resolution".into()));
    }
    let mut rig = rig::Rig::new(engine, problem)?;
    rig.context.constant("walls_cut_rows", start.has_solids() || problem.faces[0][0] != Face::Periodic);
    rig.allocate("gravity_schedule", rig.real(), 1, 3 * stepper::LONGEST_BATCH as usize)?;
    rig.open_staging()?;
    rig.open_sums()?;
    let model: Box<dyn stepper::Model> = match &problem.method {
        Method::FreeSurface(method) => Box::new(free_surface::Surface::start(&mut rig, method, start)?),
        Method::PhaseField(method) => Box::new(phase_field::Mixture::start(&mut rig, method, start)?),
    };
    engine.wait()?;
    Ok(Box::new(stepper::Stepper::new(rig, model, flags::inflow_rate(problem, start))))
}

/// A box of cells, by axis.
pub type CellBox = [Range<usize>; 3];

/// A running simulation.
pub trait Solver: Send {
    /// Runs `steps` steps and waits for them. The result does not depend on how a run is cut into calls.
    fn advance(&mut self, steps: u64) -> Result<()>;

    /// Runs `steps` steps one pass at a time, and returns the seconds that each kernel took in all.
    fn profile(&mut self, steps: u64) -> Result<Vec<(String, f64)>>;

    /// The steps run so far.
    fn step(&self) -> u64;

    /// Sums and extremes over the box, reduced on the device. It costs about one step.
    fn totals(&mut self) -> Result<Totals>;

    /// The liquid fraction in a box of cells, x fastest; 0 in solids. It may lie a little outside 0 to 1.
    fn fill(&mut self, cells: &CellBox) -> Result<Vec<f32>>;

    /// The flow in a box of cells, x fastest.
    fn sample(&mut self, cells: &CellBox) -> Result<Vec<Sample>>;

    /// The force of the fluid on the wall with this index, without the atmosphere's pressure.
    fn force_on(&mut self, wall: u8) -> Result<[f64; 3]>;

    /// Hands the whole state to `section` as named blocks of bytes, the same on every engine.
    fn save(&mut self, section: &mut dyn FnMut(&str, &[u8]) -> Result<()>) -> Result<()>;

    /// Replaces the state by one saved from the same problem. `section` is asked for the blocks in their saved order.
    fn restore(&mut self, section: &mut dyn FnMut(&str) -> Result<Vec<u8>>) -> Result<()>;

    /// [`Solver::restore`] from the blocks of this version of the checkpoint format.
    fn restore_version(&mut self, _version: u32, section: &mut dyn FnMut(&str) -> Result<Vec<u8>>) -> Result<()> {
        self.restore(section)
    }
}

/// The flow in one cell. Where no fluid is simulated, the velocity is 0 and the pressure is that of the gas.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sample {
    pub fill: f32,
    /// Above the atmosphere's.
    pub pressure: f32,
    pub velocity: [f32; 3],
    /// Whether the cell holds simulated fluid: not in solids, nor in the gas of the free-surface model.
    pub simulated: bool,
}

/// Sums over the simulated box. Cell j spans j to j + 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Totals {
    /// The conserved amount of liquid.
    pub liquid_mass: f64,
    /// Liquid mass that has entered through inlets, and left through outflow faces, since step 0.
    pub inflow: f64,
    pub outflow: f64,
    pub liquid: Phase,
    pub gas: Phase,
    /// Of the cells that collide.
    pub max_speed: f64,
    pub kinetic_energy: f64,
    /// Of the liquid, less that of the gas that it displaces. It is 0 at the origin.
    pub potential_energy: f64,
    /// What the liquid stores by its compression: the sum of (rho - 1)^2 / 6.
    pub elastic_energy: f64,
    /// From the gradient of the fill level, to about 1%.
    pub surface_area: f64,
    /// The liquid in drops and sheets so thin that no cell beside it is full.
    pub unresolved_volume: f64,
    /// The cells that a step updates now.
    pub wet_cells: u64,
    /// The worst cell, if any state is not finite or far out of bounds.
    pub fault: Option<Fault>,
}

/// One of the two fluids.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Phase {
    pub volume: f64,
    pub centroid: [f64; 3],
    /// The mean over its volume. For the gas of the free-surface model it follows from the motion of the surface.
    pub velocity: [f64; 3],
}

/// Where the flow has diverged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fault {
    pub cell: [usize; 3],
    /// May be infinite or not a number.
    pub speed: f64,
}
