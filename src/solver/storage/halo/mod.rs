//! What a rank needs of its neighbours' cells. A step names each exchange; a rank that has the whole grid skips them.
//!
//! The kernels of shaders/halo pack values for a list of segments, and unpack them for the same list at the other end.

mod border;
mod exchange;
mod field;
pub mod relay;

pub use border::{Halo, Selection};
pub use exchange::{differences, exchange, open, survey, sweep};
pub use field::Field;
