//! The scenario file: its keys, its reader and the built-in examples.

mod assign;
pub mod built_in;
mod conform;
pub mod digits;
mod domain;
mod encoding;
mod file;
mod fluids;
mod load;
mod measure;
mod number;
mod output;
mod physics;
mod quantity;
mod shape;
mod source;
mod tree;
mod validate;

pub use domain::*;
pub use encoding::{decode, read_limited};
pub use file::*;
pub use fluids::*;
pub use load::*;
pub use measure::*;
pub use output::*;
pub use physics::*;
pub use shape::*;

/// The names of the axes.
pub const AXES: [&str; 3] = ["x", "y", "z"];

/// A vector of the file with zeros for the components that it lacks.
pub fn padded(vector: &[f64]) -> [f64; 3] {
    std::array::from_fn(|axis| vector.get(axis).copied().unwrap_or(0.0))
}
