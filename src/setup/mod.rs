//! From a scenario to a problem in lattice units.

mod problem;

pub use problem::*;
