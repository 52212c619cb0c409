//! A simulation from start to end: when results are due, where they go, and how a run stops and resumes.

pub mod autosave;
pub mod checkpoint;
pub mod cost;
mod divergence;
mod driver;
pub mod folder;
pub mod interrupt;
mod outputs;
pub mod progress;
mod schedule;
mod simulation;
mod summary;
pub mod text;
pub mod watch;
mod writer;
mod written;

pub use driver::{Earlier, Run, RunOptions};
pub use schedule::Times;
pub use simulation::{CHECK_EVERY, Options, Simulation};
pub use summary::{Status, Summary};
