//! From a scenario to a problem in lattice units.

mod advice;
mod faces;
pub mod geometry;
mod method;
mod outputs;
mod paint;
mod passage;
mod physical;
mod plan;
mod problem;
mod report;
mod scene;
mod survey;
mod time_step;
pub mod tuning;
mod units;

pub use outputs::Intervals;
pub use plan::*;
pub use problem::*;
pub use units::*;
