//! What can be known of a run before it starts.

pub mod cost;
pub mod memory;
mod passage;
pub mod survey;
