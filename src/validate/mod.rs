//! The published cases and those with exact answers: running them, keeping their results and judging them.

mod case;
mod cases;
mod curve;
mod figure;
mod misses;
pub mod page;
mod record;
pub mod reference;
mod runner;
mod selection;
mod store;

pub use case::{Case, Entry, Family, Tier, Tiers};
pub use figure::{Figure, Tolerance, Verdict};
pub use record::{Curves, Record, Variant};
pub use runner::Task;
pub use selection::select;
pub use store::Store;
