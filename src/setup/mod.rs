//! From a scenario to a problem in lattice units.

mod advice;
mod aperture;
pub mod bodies;
mod cavity;
mod drive;
mod faces;
pub mod geometry;
mod method;
pub mod moving;
mod outputs;
mod paint;
mod passage;
mod physical;
mod placing;
mod plan;
mod problem;
mod report;
mod scene;
mod signal;
mod slab;
mod survey;
mod time_step;
pub mod tuning;
mod units;
mod wall_distance;

pub use drive::Drives;
pub use outputs::Intervals;
pub use paint::Painting;
pub use plan::*;
pub use problem::*;
#[cfg(test)]
pub use signal::Field;
pub use slab::Slab;
pub use units::*;
pub use wall_distance::WallDistance;
