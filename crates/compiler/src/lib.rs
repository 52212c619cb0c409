//! Compiles a WGSL kernel to Rust that runs 16 invocations at a time, one in each SIMD lane.
//!
//! `interpreter` turns naga's IR into a `graph`, `schedule` keeps and places what the writes depend on, and `emit`
//! writes it out, with prefetches for its `streams`. `catalogue` does so for a whole folder, and adds its `names`.

mod built_in;
mod catalogue;
mod emit;
mod expression;
mod flow;
pub mod graph;
mod interpreter;
mod kernel;
mod memory;
mod names;
mod order;
pub mod schedule;
mod simplify;
mod state;
mod streams;

pub use catalogue::{InstructionSets, build};
pub use emit::Code;
pub use kernel::{compile, translate};
