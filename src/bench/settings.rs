//! What the benchmark is asked for.

use crate::engine::{DeviceChoice, EngineOptions};
use crate::scenario::Precision;

#[derive(Clone, Debug)]
pub struct Settings {
    pub device: DeviceChoice,
    pub engine: EngineOptions,
    /// Cells to the drop's diameter.
    pub resolution: u32,
    pub precision: Precision,
    pub set: Vec<String>,
    pub length: Length,
}

/// Which scenarios are timed to their end, not over their first steps: none, the three that lead, or all splashes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Length {
    Short,
    Usual,
    Full,
}
