//! The walls at rest.

mod cells;
pub mod links;
mod loads;

pub use cells::{Walls, stores};
pub use loads::Loads;
