//! The readers of lbm-gpu on their own, so that the fuzzer builds neither wgpu nor the native kernels.

#![allow(dead_code, unused_imports, reason = "the solver, which is left out, calls some of these functions")]

#[path = "../../../src/run/checkpoint/container.rs"]
pub mod container;
#[path = "../../../src/error.rs"]
mod error;
#[path = "../../../src/geometry/mod.rs"]
pub mod geometry;
#[path = "../../../src/problem/mod.rs"]
mod problem;
#[path = "../../../src/scenario/mod.rs"]
pub mod scenario;
#[path = "../../../src/scene/mod.rs"]
mod scene;
#[path = "../../../src/setup/mod.rs"]
pub mod setup;
#[path = "../../../src/sparse.rs"]
mod sparse;

// Of these, the parts that need no solver.
#[path = "../../../src/advice"]
mod advice {
    mod bodies;
    mod gaps;
    mod plan;
    mod resolution;
    mod walls;

    pub use plan::{notes, subgrid_note, warnings};
}

#[path = "../../../src/estimates"]
mod estimates {
    mod passage;
    pub mod survey;
}

#[path = "../../../src/upgrade"]
mod upgrade {
    pub mod scenario;
}

/// The real one needs the engine's crate.
mod parallel {
    pub fn for_chunks<T>(values: &mut [T], len: usize, task: impl Fn(usize, &mut [T])) {
        values.chunks_mut(len).enumerate().for_each(|(number, chunk)| task(number, chunk));
    }

    pub fn flat_map<I: IntoIterator>(count: usize, items: impl Fn(usize) -> I) -> Vec<I::Item> {
        (0..count).flat_map(items).collect()
    }

    pub fn map<T>(count: usize, value: impl Fn(usize) -> T) -> Vec<T> {
        (0..count).map(value).collect()
    }
}

pub use error::{Error, Result};
