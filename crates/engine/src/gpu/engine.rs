//! The parts of the wgpu engine, put together.

use std::sync::{Arc, Mutex};

use lbm_gpu_shader::{Element, Files, KernelName};

use super::cache::Cache;
use super::dispatch::Dispatcher;
use super::pipeline::Pipelines;
use super::queue::Queue;
use super::sources::Sources;
use crate::buffer::Buffer;
use crate::context::Context;
use crate::device::{DeviceInfo, EngineOptions};
use crate::engine::{Engine, Region, Traffic, lock, time_on_host};
use crate::error::Result;
use crate::passes::{Kernel, Passes};

pub struct Gpu {
    queue: Arc<Queue>,
    cache: Option<Cache>,
    pipelines: Mutex<Pipelines>,
    dispatcher: Mutex<Dispatcher>,
}

impl Gpu {
    pub fn open(
        shaders: Files<'static>,
        adapter: &wgpu::Adapter,
        info: DeviceInfo,
        options: &EngineOptions,
    ) -> Result<Self> {
        let queue = Arc::new(Queue::open(adapter, info, options)?);
        let cache = options.cache_folder.as_deref().and_then(|folder| Cache::open(adapter, &queue.device, folder));
        let has_subgroups = queue.device.features().contains(wgpu::Features::SUBGROUP);
        let sources = Sources::new(shaders, options.as_written, has_subgroups);
        let pipelines = Pipelines::new(&queue, sources, cache.as_ref().map(|cache| cache.pipelines.clone()));
        let dispatcher = Mutex::new(Dispatcher::new(&queue.device, &pipelines.extent_layout));
        Ok(Self { queue, cache, pipelines: Mutex::new(pipelines), dispatcher })
    }

    /// The device underneath, for tests that break it.
    pub fn device(&self) -> &wgpu::Device {
        &self.queue.device
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        lock(&self.pipelines).finish_compiling();
        // A cache that cannot be written costs only time.
        if let Ok(Some(Err(cause))) = self.queue.guarded(|| Ok(self.cache.as_ref().map(Cache::save))) {
            log::debug!("cannot keep the compiled kernels: {cause}");
        }
    }
}

impl Engine for Gpu {
    fn info(&self) -> &DeviceInfo {
        &self.queue.info
    }

    fn buffer(&self, label: &str, element: Element, channels: usize, len: usize) -> Result<Buffer> {
        let queue = &self.queue;
        queue.guarded(|| queue.allocate(queue.account.plan(&queue.info, label, element, channels, len)?))
    }

    fn grow(&self, buffer: &Buffer, len: usize) -> Result<Buffer> {
        let (queue, _no_passes) = (&self.queue, lock(&self.dispatcher));
        queue.guarded(|| queue.reallocate(buffer, queue.account.plan_growth(&queue.info, buffer, len)?))
    }

    fn write(&self, buffer: &Buffer, channel: usize, first_element: usize, bytes: &[u8]) -> Result<()> {
        let span = self.queue.locate(buffer, channel, buffer.write_range(channel, first_element, bytes)?)?;
        let _no_passes = lock(&self.dispatcher);
        self.queue.guarded(|| self.queue.upload(span.0, span.1.start, bytes))
    }

    fn read_all(&self, regions: &[Region]) -> Result<Vec<Vec<u8>>> {
        let mut spans = Vec::new();
        for Region { buffer, channel, elements } in regions {
            spans.push(self.queue.locate(buffer, *channel, buffer.byte_range(*channel, elements.clone())?)?);
        }
        self.queue.guarded(|| self.queue.download(&spans))
    }

    fn kernel(&self, name: KernelName, context: &Context) -> Result<Kernel> {
        self.queue.guarded(|| lock(&self.pipelines).kernel(name, context))
    }

    fn run(&self, passes: &Passes) -> Result<()> {
        self.queue.guarded(|| lock(&self.dispatcher).run(&self.queue, passes, None))
    }

    fn run_timed(&self, passes: &Passes) -> Result<Vec<(KernelName, f64)>> {
        if !self.queue.device.features().contains(wgpu::Features::TIMESTAMP_QUERY) {
            return time_on_host(self, passes);
        }
        let mut seconds = Vec::new();
        self.queue.guarded(|| lock(&self.dispatcher).run(&self.queue, passes, Some(&mut seconds)))?;
        Ok(passes.list.iter().map(|(_, kernel)| kernel.name()).zip(seconds).collect())
    }

    fn wait(&self) -> Result<()> {
        self.queue.guarded(|| self.queue.drain(self.queue.turn().submit(None)))
    }

    fn bytes_in_use(&self) -> u64 {
        self.queue.account.in_use()
    }

    fn peak_bytes(&self) -> u64 {
        self.queue.account.peak()
    }

    fn traffic(&self) -> Traffic {
        *lock(&self.queue.traffic)
    }
}
