//! The engine that runs kernels on the CPU, as the SIMD code that the compiler makes of them.

mod engine;
#[cfg(target_arch = "x86_64")]
mod listed;
mod memory;
mod pool;
mod program;

pub(crate) use engine::describe;
pub use engine::{Native, instruction_sets};
