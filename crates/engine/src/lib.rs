//! Buffers, kernels and dispatch, without any physics. docs/engines.md describes the shader language.

mod buffer;
mod choice;
mod context;
mod device;
mod engine;
mod error;
pub mod gpu;
pub mod native;
mod passes;
mod process;

pub use buffer::Buffer;
pub use choice::{DeviceChoice, list, open, silence_drivers};
pub use context::Context;
pub use device::{DeviceInfo, DeviceKind, EngineOptions, Order, host_memory};
pub use engine::{Engine, Region, SharedEngine, Traffic, values_of};
pub use error::{Error, Result};
pub use lbm_gpu_shader::{Assignment, BufferName, Element, KernelName, ScalarName, Variant};
pub use lbm_gpu_simd::Library;
pub use passes::{Extent, Kernel, Passes, Sharing};
pub use process::PerProcess;
