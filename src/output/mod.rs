//! A run's results: when they are due, what they are called, and who writes them. src/export has their formats.

pub mod folder;
pub mod layout;
pub mod ledger;
pub mod results;
mod schedule;
pub mod stored;
mod summary;
mod writer;
pub mod written;

pub use schedule::Times;
pub use summary::{Status, Summary};
