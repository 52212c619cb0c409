//! What the program tells a user: its choices, its doubts about a set-up and about a flow, and their remedies.

mod axis;
mod bodies;
pub mod divergence;
mod gaps;
pub mod monitor;
mod plan;
mod resolution;
mod walls;

pub use axis::axisymmetry_note;
pub use plan::{notes, subgrid_note, warnings};
