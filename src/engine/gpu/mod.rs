//! The engine on wgpu: Vulkan, Metal and DirectX 12.

mod adapter;
mod dispatch;
mod pipeline;
mod storage;

use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use super::buffer::Ledger;
use super::{Buffer, Context, DeviceInfo, Element, Engine, EngineOptions, Kernel, Passes, lock};
use crate::{Error, Result};
pub use adapter::adapters;
use dispatch::Dispatcher;
use pipeline::Pipelines;

pub struct Gpu {
    info: DeviceInfo,
    device: wgpu::Device,
    queue: wgpu::Queue,
    ledger: Arc<Ledger>,
    shaders: super::shader::Files<'static>,
    /// The first error that wgpu reported outside a call. Nothing on the device can be trusted after it.
    failure: Arc<OnceLock<String>>,
    /// The layout of bind group 1, which holds the extent of a pass.
    extent_layout: wgpu::BindGroupLayout,
    pipelines: Mutex<Pipelines>,
    dispatcher: Mutex<Dispatcher>,
}

impl Gpu {
    pub fn open(adapter: &wgpu::Adapter, mut info: DeviceInfo, options: &EngineOptions) -> Result<Self> {
        info.has_f16 &= !options.hide_f16;
        info.max_plane_bytes = info.max_plane_bytes.min(options.max_binding_bytes.unwrap_or(u64::MAX) & !255);
        let mut required_features = adapter.features() & wgpu::Features::SHADER_F64;
        required_features.set(wgpu::Features::SHADER_F16, info.has_f16);
        let descriptor = wgpu::DeviceDescriptor {
            required_features,
            required_limits: adapter.limits(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| Error::Device(format!("cannot open {}: {error}", info.name)))?;

        let failure = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (failure.clone(), failure.clone());
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| drop(on_error.set(error.to_string()))));
        device.set_device_lost_callback(move |reason, message| {
            drop(on_loss.set(format!("the device was lost ({reason:?}) {message}")));
        });
        let extent_layout = pipeline::layout(&device, [wgpu::BufferBindingType::Uniform]);
        let dispatcher = Mutex::new(Dispatcher::new(&device));
        let (ledger, pipelines) = Default::default();
        let shaders = options.shaders.unwrap_or(super::SHADERS);
        Ok(Self { info, device, queue, ledger, shaders, failure, extent_layout, pipelines, dispatcher })
    }

    /// The device underneath, for tests that break it.
    pub fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// The title and the whole WGSL of each kernel that is compiled at present.
    pub fn compiled_shaders(&self) -> Vec<(String, String)> {
        lock(&self.pipelines).shaders()
    }

    fn failed(&self, cause: impl std::fmt::Display) -> Error {
        let cause = self.failure.get().cloned().unwrap_or_else(|| cause.to_string());
        Error::Other(format!("{} failed: {}", self.info.name, cause.trim()))
    }

    /// Makes calls to wgpu and returns as errors what it reports through callbacks or, on a lost device, by panicking.
    fn guarded<T>(&self, calls: impl FnOnce() -> Result<T>) -> Result<T> {
        let healthy = || self.failure.get().map_or(Ok(()), |cause| Err(self.failed(cause)));
        healthy()?;
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(calls));
        healthy()?;
        outcome.unwrap_or_else(|panic| Err(self.failed(panic.downcast_ref().map_or("wgpu gave up", String::as_str))))
    }

    /// Creates something whose failure leaves the device usable.
    fn attempt<T>(&self, create: impl FnOnce() -> T) -> std::result::Result<T, wgpu::Error> {
        let filters = [wgpu::ErrorFilter::Validation, wgpu::ErrorFilter::Internal, wgpu::ErrorFilter::OutOfMemory];
        let scopes = filters.map(|filter| self.device.push_error_scope(filter));
        let created = create();
        let errors: Vec<_> = scopes.into_iter().rev().filter_map(|scope| pollster::block_on(scope.pop())).collect();
        errors.into_iter().next().map_or(Ok(created), Err)
    }

    /// Waits for one submission, or for all.
    fn finish(&self, submission_index: Option<wgpu::SubmissionIndex>) -> Result<()> {
        let wait = wgpu::PollType::Wait { submission_index, timeout: None };
        self.device.poll(wait).map(drop).map_err(|error| self.failed(error))
    }
}

impl Engine for Gpu {
    fn info(&self) -> &DeviceInfo {
        &self.info
    }

    fn buffer(&self, label: &str, element: Element, planes: usize, len: usize) -> Result<Buffer> {
        self.guarded(|| self.allocate(self.ledger.plan(&self.info, label, element, planes, len)?))
    }

    fn grow(&self, buffer: &Buffer, len: usize) -> Result<Buffer> {
        let _no_passes = lock(&self.dispatcher);
        self.guarded(|| self.reallocate(buffer, self.ledger.plan_growth(&self.info, buffer, len)?))
    }

    fn write(&self, buffer: &Buffer, plane: usize, first_element: usize, bytes: &[u8]) -> Result<()> {
        let (part, start) = self.locate(buffer, plane, buffer.write_range(plane, first_element, bytes)?.start)?;
        let _no_passes = lock(&self.dispatcher);
        self.guarded(|| self.upload(part, start, bytes))
    }

    fn read(&self, buffer: &Buffer, plane: usize, elements: Range<usize>) -> Result<Vec<u8>> {
        let range = buffer.byte_range(plane, elements)?;
        let (part, start) = self.locate(buffer, plane, range.start)?;
        self.guarded(|| self.download(part, start, range.len()))
    }

    fn kernel(&self, path: &str, context: &Context) -> Result<Kernel> {
        self.guarded(|| lock(&self.pipelines).kernel(self, path, context))
    }

    fn run(&self, passes: &Passes) -> Result<()> {
        self.guarded(|| lock(&self.dispatcher).run(self, passes))
    }

    fn wait(&self) -> Result<()> {
        self.guarded(|| self.finish(self.queue.submit([])))
    }

    fn bytes_in_use(&self) -> u64 {
        self.ledger.in_use()
    }

    fn peak_bytes(&self) -> u64 {
        self.ledger.peak()
    }
}
