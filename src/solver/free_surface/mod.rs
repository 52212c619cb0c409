//! The free-surface model: a liquid's lattice, and a layer of interface cells that tracks its mass.

mod curvature;
mod geometric;
mod linkwise;
mod residual_mass;
mod surface;

pub use surface::{Surface, stores};
