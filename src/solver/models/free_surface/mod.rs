//! The free-surface model: a lattice for the liquid, and interface cells that track where it ends.

pub mod curvature;
mod lattice;
pub mod linkwise;
pub mod vof;
