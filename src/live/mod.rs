//! The live page: a server on the loopback address that shows a run's folder, and talks to the run through it.

mod guard;
mod pictures;
mod server;
mod viewer;

pub use server::Door;
