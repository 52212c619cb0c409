//! Reads the flow back from the device.

pub mod readings;
pub mod sampler;
pub mod totals;
