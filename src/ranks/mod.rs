//! The processes that share one run, and the messages between them. Rank 0 leads: it reads, writes and speaks.

mod launcher;
mod messages;
#[cfg(feature = "mpi")]
mod mpi;
mod network;
pub mod recutting;
pub mod team;

pub use launcher::join;
pub use messages::{Ranks, Traffic};
pub use network::{LEADER, Network, Place};
