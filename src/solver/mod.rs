//! The two models on any engine. All values are in lattice units.
//!
//! A storage holds the arrays and knows no physics. Each component adds its own buffers, passes and saved sections. A
//! model puts the passes in the order of its method, a level joins the three, and a stepper drives the level.

mod api;
mod balance;
pub mod components;
mod level;
mod levels;
pub mod models;
mod partition;
mod readout;
mod stepper;
pub mod storage;

pub use api::Solver;
pub use balance::{Tally, Workload};
pub use level::Level;
pub use partition::{Partition, halo_depth, layer_axis};
pub use readout::impulse::{Impulse, Impulses};
pub use readout::readings::{BodyReading, CellBox, Fault, Sample, Totals};
pub use stepper::Stepper;
pub use storage::sections::{Sink, Source};
