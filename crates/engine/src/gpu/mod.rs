//! The engine on wgpu: Vulkan, Metal and DirectX 12.

mod adapter;
mod cache;
mod devices;
#[cfg(windows)]
mod direct3d;
mod dispatch;
mod engine;
pub mod instance;
mod memory;
mod objects;
mod packs;
mod pipeline;
mod queue;
mod receipts;
mod sources;
mod stopwatch;
mod storage;
pub mod visible;

pub use adapter::adapters;
pub use engine::Gpu;
pub use pipeline::WGSL_LOG;
