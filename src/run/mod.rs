//! A simulation from start to end, and how it stops and resumes.

pub mod autosave;
pub mod checkpoint;
mod driver;
pub mod interrupt;
pub mod progress;
mod simulation;

pub use driver::{Earlier, Onlooker, Run, RunOptions};
pub use simulation::{CHECK_EVERY, Options, Simulation};
