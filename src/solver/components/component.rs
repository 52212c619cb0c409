//! What a level asks of each of its parts.

use crate::Result;
use crate::solver::storage::sections::{Sink, Source};
use crate::solver::storage::{Script, Storage};

/// The most steps that are scheduled at a time.
pub const LONGEST_BATCH: u64 = 256;

pub trait Component: Send {
    /// Writes what varies in time, for `step` and for the `steps` steps after it.
    fn schedule(&self, _storage: &Storage, _step: u64, _steps: u64) -> Result<()> {
        Ok(())
    }

    /// Adds the passes that come before the model's in each step.
    fn before_step(&self, _script: &mut Script) {}

    /// Fits its scalars and its state to a time step that is `ratio` times the old one, as the storage's problem has it already.
    /// The state has had `step` such steps, and the last was an interface step.
    fn rescale(&mut self, _storage: &mut Storage, _step: u64, _ratio: f64) -> Result<()> {
        Ok(())
    }

    /// Hands over its sections of the state, but for those in the pool.
    fn save(&self, _storage: &Storage, _sink: Sink) -> Result<()> {
        Ok(())
    }

    /// Takes them from a state that has had `step` steps.
    fn restore(&mut self, _storage: &mut Storage, _step: u64, _source: Source) -> Result<()> {
        Ok(())
    }
}
