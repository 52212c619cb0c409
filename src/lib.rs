//! Liquid-gas flow with the free-surface and the phase-field lattice Boltzmann methods.

mod error;

pub use error::{Error, Result};

// The hidden modules are public for this crate's own binary and tests. They may change in any release.
#[doc(hidden)]
pub mod scenario;

#[doc(hidden)]
pub mod setup;

#[doc(hidden)]
pub mod engine;

#[doc(hidden)]
pub mod solver;

#[doc(hidden)]
pub mod fields;

#[doc(hidden)]
pub mod export;

#[doc(hidden)]
pub mod render;
