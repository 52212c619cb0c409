//! The shapes of a scenario in their places on the lattice.

mod building;
pub mod cavity;
mod content;
pub mod moving;
pub mod placing;
mod zone;

pub use building::{NO_FLUID, Walls};
pub use content::{Cavity, Scene};
pub use zone::{Paint, Stack, Zone};
