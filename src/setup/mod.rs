//! From a scenario to a problem in lattice units.

mod plan;
mod problem;
mod report;
mod units;

pub use plan::*;
pub use problem::*;
pub use report::*;
pub use units::*;
