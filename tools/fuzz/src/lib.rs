//! The readers of lbm-gpu on their own, so that the fuzzer builds neither wgpu nor the native kernels.

#![allow(dead_code, unused_imports, reason = "the solver, which is left out, calls some of these functions")]

#[path = "../../../src/run/checkpoint/container.rs"]
pub mod container;
#[path = "../../../src/error.rs"]
mod error;
#[path = "../../../src/scenario/mod.rs"]
pub mod scenario;
#[path = "../../../src/setup/mod.rs"]
pub mod setup;
#[path = "../../../src/sparse.rs"]
mod sparse;

/// A fuzzer does not fork.
mod parallel {
    pub fn in_pool<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
}

pub use error::{Error, Result};
