//! What a solver is given.

pub mod drive;
mod equations;
mod gas;
pub mod signal;
mod slab;
mod start;
mod units;

pub use drive::{Drives, OpeningCell};
pub use equations::*;
pub use gas::GasLaw;
pub use slab::Slab;
pub use start::{LoadedCell, Start, WallCell};
pub use units::*;
