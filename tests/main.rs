//! The test suite, as one binary.

mod engine;
mod export;
mod render;
mod scenario;
mod setup;
mod solver;
