//! What can be known of a run before it starts.

pub mod cost;
mod passage;
pub mod survey;
