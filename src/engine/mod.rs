//! Buffers, kernels and dispatch, without any physics. docs/engines.md describes the shader language.

mod buffer;
mod context;
mod device;
pub mod gpu;
pub mod native;
mod passes;
pub mod shader;

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytemuck::Pod;

use crate::Result;
pub use buffer::Buffer;
pub use context::Context;
pub use device::{DeviceChoice, DeviceInfo, DeviceKind, EngineOptions, Order, list, open, silence_drivers};
pub use passes::{Extent, Kernel, Passes};
pub use shader::Element;

/// Every file under `shaders/`.
pub static SHADERS: shader::Files = include!(concat!(env!("OUT_DIR"), "/shaders.rs"));

pub type SharedEngine = Arc<dyn Engine>;

/// A device that holds buffers and runs kernels. Several threads may call one engine.
pub trait Engine: Send + Sync {
    fn info(&self) -> &DeviceInfo;

    /// A zeroed buffer with `len` elements in each plane.
    fn buffer(&self, label: &str, element: Element, planes: usize, len: usize) -> Result<Buffer>;

    /// Moves each plane's content to the start of a longer, zeroed one, without holding both buffers at once.
    /// The old handle and the kernels that bind it are dead afterwards.
    fn grow(&self, buffer: &Buffer, len: usize) -> Result<Buffer>;

    /// Overwrites elements, after all earlier work.
    fn write(&self, buffer: &Buffer, plane: usize, first_element: usize, bytes: &[u8]) -> Result<()>;

    /// Waits for earlier work and returns the bytes of the elements.
    fn read(&self, buffer: &Buffer, plane: usize, elements: Range<usize>) -> Result<Vec<u8>>;

    /// The kernel in `shaders/<path>.wgsl`, with the variants, scalars and buffers that it uses from the context.
    fn kernel(&self, path: &str, context: &Context) -> Result<Kernel>;

    /// Runs the passes in order; each sees the writes of those before. May return before the work is done.
    fn run(&self, passes: &Passes) -> Result<()>;

    /// Waits for all work.
    fn wait(&self) -> Result<()>;

    /// The bytes in live buffers.
    fn bytes_in_use(&self) -> u64;

    /// The most that [`Engine::bytes_in_use`] has been.
    fn peak_bytes(&self) -> u64;

    /// Runs the passes one at a time and returns the kernel's path and the seconds for each.
    fn run_timed(&self, passes: &Passes) -> Result<Vec<(String, f64)>> {
        self.wait()?;
        let time = |(extent, kernel): &(Extent, Kernel)| {
            let mut single = Passes::default();
            single.over(extent, kernel);
            let start = std::time::Instant::now();
            self.run(&single)?;
            self.wait()?;
            Ok((kernel.path().to_owned(), start.elapsed().as_secs_f64()))
        };
        passes.list.iter().map(time).collect()
    }
}

impl dyn Engine + '_ {
    /// [`Engine::read`] as values of `T`.
    pub fn read_as<T: Pod>(&self, buffer: &Buffer, plane: usize, elements: Range<usize>) -> Result<Vec<T>> {
        let bytes = self.read(buffer, plane, elements)?;
        let mut values = vec![T::zeroed(); bytes.len().div_ceil(size_of::<T>())];
        bytemuck::cast_slice_mut(&mut values)[..bytes.len()].copy_from_slice(&bytes);
        Ok(values)
    }

    /// [`Engine::write`] from values of `T`.
    pub fn write_as<T: Pod>(&self, buffer: &Buffer, plane: usize, first_element: usize, values: &[T]) -> Result<()> {
        self.write(buffer, plane, first_element, bytemuck::cast_slice(values))
    }
}

/// Locks state that stays consistent even if a holder panicked.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
