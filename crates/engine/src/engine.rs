//! What both engines do.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytemuck::Pod;
use lbm_gpu_shader::{Element, KernelName};

use crate::buffer::Buffer;
use crate::context::Context;
use crate::device::DeviceInfo;
use crate::error::Result;
use crate::passes::{Extent, Kernel, Passes};

/// Some elements of one channel.
#[derive(Clone, Debug)]
pub struct Region<'a> {
    pub buffer: &'a Buffer,
    pub channel: usize,
    pub elements: Range<usize>,
}

impl<'a> Region<'a> {
    pub fn whole(buffer: &'a Buffer, channel: usize) -> Self {
        Self { buffer, channel, elements: 0..buffer.len() }
    }
}

/// What the host has asked of an adapter so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    pub dispatches: u64,
    pub submissions: u64,
    /// The times that the host waited for all the work that it had submitted, which leaves the adapter idle.
    pub blocking_waits: u64,
    /// How long it has waited for kernels to be compiled.
    pub compiling: std::time::Duration,
}

pub type SharedEngine = Arc<dyn Engine>;

/// A device that holds buffers and runs kernels. Several threads may call one engine.
pub trait Engine: Send + Sync {
    fn info(&self) -> &DeviceInfo;

    /// A zeroed buffer with `len` elements in each channel.
    fn buffer(&self, label: &str, element: Element, channels: usize, len: usize) -> Result<Buffer>;

    /// Moves each channel's content to the start of a longer, zeroed one. It holds both at once only if there is room.
    /// The old handle and the kernels that bind it are dead afterwards.
    fn grow(&self, buffer: &Buffer, len: usize) -> Result<Buffer>;

    /// Overwrites elements, after all earlier work.
    fn write(&self, buffer: &Buffer, channel: usize, first_element: usize, bytes: &[u8]) -> Result<()>;

    /// Waits once for earlier work, and returns the bytes of each region.
    fn read_all(&self, regions: &[Region]) -> Result<Vec<Vec<u8>>>;

    /// The kernel with the variants, scalars and buffers that it uses from the context. It may still be compiling.
    fn kernel(&self, name: KernelName, context: &Context) -> Result<Kernel>;

    /// Runs the passes in order; each sees the writes of those before. May return before the work is done.
    fn run(&self, passes: &Passes) -> Result<()>;

    /// Waits for all work.
    fn wait(&self) -> Result<()>;

    /// The bytes in live buffers.
    fn bytes_in_use(&self) -> u64;

    /// The most that [`Engine::bytes_in_use`] has been.
    fn peak_bytes(&self) -> u64;

    /// Zero for the native engine, which has no queue.
    fn traffic(&self) -> Traffic {
        Traffic::default()
    }

    /// Runs the passes, and returns the seconds for each.
    fn run_timed(&self, passes: &Passes) -> Result<Vec<(KernelName, f64)>> {
        time_on_host(self, passes)
    }
}

/// Runs the passes one at a time.
pub(crate) fn time_on_host(engine: &(impl Engine + ?Sized), passes: &Passes) -> Result<Vec<(KernelName, f64)>> {
    engine.wait()?;
    let time = |(extent, kernel): &(Extent, Kernel)| {
        let mut single = Passes::default();
        single.over(extent, kernel);
        let start = std::time::Instant::now();
        engine.run(&single)?;
        engine.wait()?;
        Ok((kernel.name(), start.elapsed().as_secs_f64()))
    };
    passes.list.iter().map(time).collect()
}

impl dyn Engine + '_ {
    /// [`Engine::read_all`] for one region.
    pub fn read(&self, buffer: &Buffer, channel: usize, elements: Range<usize>) -> Result<Vec<u8>> {
        Ok(self.read_all(&[Region { buffer, channel, elements }])?.swap_remove(0))
    }

    /// The same as values of `T`.
    pub fn read_as<T: Pod>(&self, buffer: &Buffer, channel: usize, elements: Range<usize>) -> Result<Vec<T>> {
        Ok(values_of(&self.read(buffer, channel, elements)?))
    }

    /// [`Engine::write`] from values of `T`.
    pub fn write_as<T: Pod>(&self, buffer: &Buffer, channel: usize, first_element: usize, values: &[T]) -> Result<()> {
        self.write(buffer, channel, first_element, bytemuck::cast_slice(values))
    }
}

/// Bytes of any alignment as values.
pub fn values_of<T: Pod>(bytes: &[u8]) -> Vec<T> {
    let mut values = vec![T::zeroed(); bytes.len().div_ceil(size_of::<T>())];
    bytemuck::cast_slice_mut(&mut values)[..bytes.len()].copy_from_slice(bytes);
    values
}

/// Locks state that stays consistent even if a holder panicked.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
