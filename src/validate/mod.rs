//! The published cases and those with exact answers: running them, keeping their results and judging them.

mod cases;
mod curve;
mod entry;
mod figure;
mod misses;
pub mod page;
mod record;
pub mod reference;
mod runner;

pub use entry::{Entry, Tier, Variant, select};
pub use figure::{Figure, Tolerance, Verdict};
pub use record::{Curves, Record, Store};
pub use runner::Task;
