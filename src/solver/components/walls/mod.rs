//! The walls at rest.

mod cells;
pub mod links;

pub use cells::{Walls, stores};
