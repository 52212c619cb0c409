//! A simulation from start to end: when results are due, where they go, and how a run stops and resumes.

pub mod autosave;
pub mod checkpoint;
pub mod cost;
mod divergence;
mod driver;
pub mod folder;
pub mod interrupt;
pub mod layout;
pub mod ledger;
pub mod mailbox;
mod outputs;
pub mod progress;
pub mod recutting;
mod schedule;
mod simulation;
pub mod stored;
mod summary;
pub mod team;
pub mod text;
mod unlisted;
mod visits;
pub mod watch;
mod writer;
mod written;

pub use driver::{Earlier, Onlooker, Run, RunOptions};
pub use schedule::Times;
pub use simulation::{CHECK_EVERY, Options, Simulation};
pub use summary::{Status, Summary};
