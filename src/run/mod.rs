//! A simulation from start to end, and how it stops and resumes.

pub mod autosave;
pub mod checkpoint;
mod driver;
pub mod interrupt;
pub mod progress;
mod simulation;
mod step_control;

pub use driver::{Earlier, Onlooker, Run, RunOptions};
pub use simulation::{Options, Simulation};
pub use step_control::CHECK_EVERY;
