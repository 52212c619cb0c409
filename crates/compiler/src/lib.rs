//! Compiles a WGSL kernel to code that runs 16 invocations at a time, one in each SIMD lane.
//!
//! `interpreter` turns naga's IR into a `graph`, and `schedule` keeps and places what the writes depend on. `emit` writes that
//! out as Rust, with prefetches for its `streams`. For x86 it is kept as a `listing`, to `specialize` for each run.
//! `catalogue` does so for a whole folder, and adds its `names`.
//!
//! For a GPU, the graph is that of a single invocation, which `flatten` writes out as WGSL.

mod built_in;
mod catalogue;
mod emit;
mod expression;
mod flatten;
mod flow;
pub mod graph;
mod interpreter;
mod kernel;
mod listing;
mod memory;
mod names;
mod order;
pub mod schedule;
mod simplify;
mod specialize;
mod state;
mod streams;
mod wgsl;

pub use catalogue::{InstructionSets, build};
pub use emit::Code;
pub use flatten::{Flattening, flatten};
pub use kernel::{Parsed, compile, translate};
pub use listing::Listing;
pub use specialize::specialize;
pub use streams::streams;
