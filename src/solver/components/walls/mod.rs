//! The walls at rest.

mod cells;
pub mod links;
mod loads;

pub use cells::{Walls, has_boundary_layers, stores};
pub use loads::Loads;
