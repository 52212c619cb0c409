//! What the rest of the program sees of a solver.

use std::collections::BTreeMap;

use super::{BodyReading, CellBox, Impulses, Sample, Sink, Source, Totals};
use crate::Result;
use crate::engine::KernelName;

/// A running simulation.
pub trait Solver: Send {
    /// Starts `steps` steps; whatever reads the flow waits for them. The result does not depend on how a run is cut
    /// into calls.
    fn advance(&mut self, steps: u64) -> Result<()>;

    /// Waits for the steps that have been started.
    fn finish(&mut self) -> Result<()> {
        Ok(())
    }

    /// Runs `steps` steps one pass at a time, and returns the seconds that each kernel took in all.
    fn profile(&mut self, steps: u64) -> Result<Vec<(KernelName, f64)>>;

    /// The steps run so far.
    fn step(&self) -> u64;

    /// Sums and extremes over the box, reduced on the device. It costs about one step.
    fn totals(&mut self) -> Result<Totals>;

    /// The liquid fraction in a box of cells, x fastest; 0 in solids. It may lie a little outside 0 to 1.
    fn fill(&mut self, cells: &CellBox) -> Result<Vec<f32>>;

    /// The flow in a box of cells, x fastest.
    fn sample(&mut self, cells: &CellBox) -> Result<Vec<Sample>>;

    /// From now on, keeps a mean of the pressure over the last steps in these cells. It comes before any step or restore.
    fn smooth_pressure_in(&mut self, _cells: &[[usize; 3]]) -> Result<()> {
        Ok(())
    }

    /// That mean, for those of the cells that hold populations.
    fn smooth_pressures(&mut self) -> Result<BTreeMap<[usize; 3], f32>> {
        Ok(BTreeMap::new())
    }

    /// What the fluid has done to the bodies and to the measured walls since the last call, without the atmosphere's
    /// pressure. The state at step 0 counts as a step. A saved state does not hold it.
    fn take_impulses(&mut self) -> Result<Impulses> {
        Ok(Impulses::new())
    }

    /// The solids that move, in the order of their walls. It takes no other rank.
    fn bodies(&self) -> Vec<BodyReading> {
        Vec::new()
    }

    /// Hands over the whole state as named sections of bytes, the same on every engine and for any number of ranks.
    fn save(&mut self, sink: Sink) -> Result<()>;

    /// Replaces the state by one of the same problem.
    fn restore(&mut self, source: Source) -> Result<()>;

    /// Whether the last call has failed for lack of memory, on all ranks at once. The state can then still be read.
    fn is_out_of_memory(&self) -> bool {
        false
    }
}
