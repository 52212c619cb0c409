//! The test suite, as one binary.

mod cli;
mod engine;
mod export;
mod measure;
mod render;
mod run;
mod scenario;
mod setup;
mod solver;
