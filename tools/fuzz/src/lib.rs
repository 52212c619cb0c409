//! The readers of lbm-gpu on their own, so that the fuzzer builds neither wgpu nor the native kernels.

#[path = "../../../src/run/checkpoint/container.rs"]
pub mod container;
#[path = "../../../src/error.rs"]
mod error;
#[path = "../../../src/scenario/mod.rs"]
pub mod scenario;
#[path = "../../../src/setup/mod.rs"]
pub mod setup;

pub use error::{Error, Result};
