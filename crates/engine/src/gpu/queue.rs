//! An open device with its queue, and its failures as errors.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use super::devices::Request;
use super::memory;
use super::receipts::{ReadBack, Receipts};
use super::visible::NVIDIA;
use crate::buffer::Account;
use crate::device::{DeviceInfo, EngineOptions};
use crate::engine::{Traffic, lock};
use crate::error::{Error, Result};

pub(super) struct Queue {
    pub info: DeviceInfo,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub account: Arc<Account>,
    pub traffic: Mutex<Traffic>,
    /// Those that are not in use.
    pub read_backs: Mutex<Vec<ReadBack>>,
    request: Request,
    receipts: Mutex<Receipts>,
    has_uploads: AtomicBool,
    /// For tests: the number of a submission to drop.
    dropped: Option<u64>,
    pretended_budget: Option<Arc<AtomicU64>>,
    /// The first error that wgpu reported outside a call. Nothing on the device can be trusted after it.
    failure: Arc<OnceLock<String>>,
}

impl Queue {
    pub fn open(adapter: &wgpu::Adapter, mut info: DeviceInfo, options: &EngineOptions) -> Result<Self> {
        info.memory_bytes = options.memory_bytes.unwrap_or(info.memory_bytes);
        info.has_f16 &= !options.hide_f16;
        info.max_channel_bytes = info.max_channel_bytes.min(options.max_binding_bytes.unwrap_or(u64::MAX) & !255);
        let wanted = wgpu::Features::SHADER_F64 | wgpu::Features::PIPELINE_CACHE | wgpu::Features::TIMESTAMP_QUERY;
        // Mesa's drivers sum within a subgroup by themselves. Others may not rejoin a subgroup after a branch, as that needs.
        let uses_subgroups = options.subgroups || adapter.get_info().vendor == NVIDIA;
        let subgroups = if uses_subgroups { wgpu::Features::SUBGROUP } else { wgpu::Features::empty() };
        let mut features = adapter.features() & (wanted | subgroups);
        features.set(wgpu::Features::SHADER_F16, info.has_f16);
        let mut limits = adapter.limits();
        let buffers = &mut limits.max_storage_buffers_per_shader_stage;
        *buffers = options.max_buffers.unwrap_or(u32::MAX).min(*buffers);
        let request = Request { adapter: adapter.clone(), features, limits };
        let (device, queue) =
            request.take().map_err(|error| Error::Device(format!("cannot open {}: {error}", info.name)))?;

        let failure = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (failure.clone(), failure.clone());
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| drop(on_error.set(error.to_string()))));
        device.set_device_lost_callback(move |reason, message| {
            drop(on_loss.set(format!("the device was lost ({reason:?}) {message}")));
        });
        let (receipts, dropped) = (Mutex::new(Receipts::new(&device)), options.dropped_submission);
        let (account, traffic, read_backs, has_uploads) = Default::default();
        let pretended_budget = options.budget.clone();
        Ok(Self {
            info,
            device,
            queue,
            account,
            traffic,
            read_backs,
            request,
            receipts,
            has_uploads,
            dropped,
            pretended_budget,
            failure,
        })
    }

    /// Makes this call and all later ones fail.
    pub fn give_up(&self, cause: &str) -> Error {
        self.failed(self.failure.get_or_init(|| cause.into()))
    }

    pub fn failed(&self, cause: impl std::fmt::Display) -> Error {
        let cause = self.failure.get().cloned().unwrap_or_else(|| cause.to_string());
        Error::Other(format!("{} failed: {}", self.info.name, cause.trim()))
    }

    /// Makes calls to wgpu and returns as errors what it reports through callbacks or, on a lost device, by panicking.
    pub fn guarded<T>(&self, calls: impl FnOnce() -> Result<T>) -> Result<T> {
        let healthy = || self.failure.get().map_or(Ok(()), |cause| Err(self.failed(cause)));
        healthy()?;
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(calls));
        healthy()?;
        outcome.unwrap_or_else(|panic| Err(self.failed(panic.downcast_ref().map_or("wgpu gave up", String::as_str))))
    }

    /// Creates something whose failure leaves the device usable.
    pub fn attempt<T>(&self, create: impl FnOnce() -> T) -> std::result::Result<T, wgpu::Error> {
        let filters = [wgpu::ErrorFilter::Validation, wgpu::ErrorFilter::Internal, wgpu::ErrorFilter::OutOfMemory];
        let scopes = filters.map(|filter| self.device.push_error_scope(filter));
        let created = create();
        let errors: Vec<_> = scopes.into_iter().rev().filter_map(|scope| pollster::block_on(scope.pop())).collect();
        errors.into_iter().next().map_or(Ok(created), Err)
    }

    /// A buffer on the device, unless that is out of memory. Beyond the driver's budget it would succeed, but the system
    /// would move buffers to main memory, and the run would crawl.
    pub fn create_buffer(&self, label: &str, size: u64, usage: wgpu::BufferUsages) -> Option<wgpu::Buffer> {
        let pretended = || self.pretended_budget.as_ref().map(|left| left.load(Relaxed));
        let fits = || pretended().or_else(|| memory::budget(&self.request.adapter)).is_none_or(|left| size <= left);
        // Buffers that have been destroyed count until the device is done with them.
        let has_room = fits() || (self.drain(self.turn().submit(None)).is_ok() && fits());
        let descriptor = wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false };
        has_room.then(|| self.attempt(|| self.device.create_buffer(&descriptor)).ok())?
    }

    /// Goes to the device with the next submission.
    pub fn write(&self, buffer: &wgpu::Buffer, offset: u64, bytes: &[u8]) {
        self.queue.write_buffer(buffer, offset, bytes);
        self.has_uploads.store(true, Relaxed);
    }

    /// The turn to submit. It vouches for the uploads so far.
    pub fn turn(&self) -> Turn<'_> {
        let mut receipts = lock(&self.receipts);
        if self.has_uploads.swap(false, Relaxed) {
            receipts.for_uploads(&self.queue);
        }
        Turn { gpu: self, receipts }
    }

    /// Waits for the latest submission, or for all.
    pub fn drain(&self, latest: Option<wgpu::SubmissionIndex>) -> Result<()> {
        lock(&self.traffic).blocking_waits += 1;
        self.await_submission(latest)
    }

    /// Waits for a submission that has others behind it, so the device stays busy.
    pub fn await_submission(&self, submission_index: Option<wgpu::SubmissionIndex>) -> Result<()> {
        let wait = wgpu::PollType::Wait { submission_index, timeout: None };
        self.device.poll(wait).map(drop).map_err(|error| self.failed(error))
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        lock(&self.read_backs).clear();
        // The wait also frees the buffers that have been destroyed.
        if self.guarded(|| self.drain(self.turn().submit(None))).is_ok() {
            self.request.give_back((self.device.clone(), self.queue.clone()));
        }
    }
}

pub(super) struct Turn<'a> {
    gpu: &'a Queue,
    pub receipts: MutexGuard<'a, Receipts>,
}

impl Turn<'_> {
    pub fn submit(self, commands: Option<wgpu::CommandEncoder>) -> Option<wgpu::SubmissionIndex> {
        let mut traffic = lock(&self.gpu.traffic);
        traffic.submissions += 1;
        let commands = commands.filter(|_| self.gpu.dropped != Some(traffic.submissions));
        drop(traffic);
        self.gpu.queue.submit(commands.map(wgpu::CommandEncoder::finish))
    }
}
