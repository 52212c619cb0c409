//! The engine on wgpu: Vulkan, Metal and DirectX 12.

mod adapter;
mod cache;
mod dispatch;
mod engine;
mod pipeline;
mod queue;
mod storage;

pub use adapter::adapters;
pub use engine::Gpu;
pub use pipeline::WGSL_LOG;
