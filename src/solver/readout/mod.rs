//! Reads the flow back from the device.

pub mod impulse;
pub mod readings;
pub mod sampler;
pub mod totals;
