//! One rank's arrays on its device, and the means to run passes over them. Nothing here knows a component or a model.

mod arrays;
pub mod capacity;
pub mod counts;
mod grid;
pub mod halo;
pub mod pages;
pub mod paging;
pub mod pool;
mod script;
pub mod sections;
pub mod staging;

pub use arrays::{List, Storage, Store, variants_for};
pub use grid::{Grid, LANES};
pub use script::{Over, Program, Script};
