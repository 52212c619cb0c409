//! Liquid-gas flow with the free-surface and the phase-field lattice Boltzmann methods.
//!
//! A [`Simulation`] is set up from a scenario, advanced, and asked for its [`Measurements`] and [`Fields`]:
//!
//! ```no_run
//! use lbm_gpu::{Options, Simulation};
//!
//! let mut simulation = Simulation::load("dam_break", &Options::default().set("grid.cell_size", 0.01))?;
//! simulation.advance_to(0.2)?;
//! println!("the front is at {:?} m", simulation.measure()?.get("water_max_x"));
//! println!("the grid has {:?} cells", simulation.fields()?.cells);
//! # Ok::<(), lbm_gpu::Error>(())
//! ```

mod error;

pub use error::{Error, Result};
pub use fields::Fields;
pub use measure::Measurements;
pub use run::{Options, Simulation};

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

#[doc(hidden)]
pub mod measure;

#[doc(hidden)]
pub mod run;

#[doc(hidden)]
pub mod validate;

#[doc(hidden)]
pub mod bench;

#[doc(hidden)]
pub mod cli;
