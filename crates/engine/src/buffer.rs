//! The handle of a buffer, and the account of an engine's memory.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use lbm_gpu_shader::Element;

use crate::device::DeviceInfo;
use crate::error::{Error, Result};

/// Channels of equal length on a device. A clone is the same buffer; the last one frees it.
#[derive(Clone)]
pub struct Buffer(Arc<Inner>);

struct Inner {
    id: u64,
    shape: Shape,
    account: Arc<Account>,
    alive: AtomicBool,
    storage: Box<dyn Any + Send + Sync>,
}

#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub label: String,
    pub element: Element,
    pub channels: usize,
    pub len: usize,
}

impl Shape {
    pub fn channel_bytes(&self) -> u64 {
        (self.len as u64).saturating_mul(self.element.bytes() as u64)
    }

    pub fn bytes(&self) -> u64 {
        self.channel_bytes().saturating_mul(self.channels as u64)
    }

    pub fn out_of_memory(&self, device: &DeviceInfo) -> Error {
        Error::Device(format!("{} has no room for the {} of `{}`", device.name, megabytes(self.bytes()), self.label))
    }
}

fn megabytes(bytes: u64) -> String {
    format!("{:.1} MB", bytes as f64 / 1e6)
}

/// The bytes that an engine's buffers hold. Its address also tells whose a buffer is.
#[derive(Default)]
pub(crate) struct Account {
    in_use: AtomicU64,
    peak: AtomicU64,
}

impl Account {
    pub fn in_use(&self) -> u64 {
        self.in_use.load(Relaxed)
    }

    pub fn peak(&self) -> u64 {
        self.peak.load(Relaxed)
    }

    /// The shape of a new buffer, if the device can hold it.
    pub fn plan(
        &self,
        device: &DeviceInfo,
        label: &str,
        element: Element,
        channels: usize,
        len: usize,
    ) -> Result<Shape> {
        if channels == 0 {
            return Err(Error::Other(format!("the buffer `{label}` needs at least one channel")));
        }
        self.admit(device, Shape { label: label.into(), element, channels, len }, 0)
    }

    /// The shape of a buffer after it has grown, if the device can hold it.
    pub fn plan_growth(&self, device: &DeviceInfo, buffer: &Buffer, len: usize) -> Result<Shape> {
        let old = &buffer.0.shape;
        if len < old.len {
            return Err(Error::Other(format!("`{}` cannot grow from {} to {len} elements", old.label, old.len)));
        }
        self.admit(device, Shape { len, ..old.clone() }, old.bytes())
    }

    fn admit(&self, device: &DeviceInfo, shape: Shape, freed: u64) -> Result<Shape> {
        if shape.channel_bytes() > device.max_channel_bytes || u32::try_from(shape.len).is_err() {
            return Err(Error::Device(format!(
                "a channel of `{}` needs {} in {} elements, but {} allows {} and 32-bit indices",
                shape.label,
                megabytes(shape.channel_bytes()),
                shape.len,
                device.name,
                megabytes(device.max_channel_bytes)
            )));
        }
        if self.in_use().saturating_sub(freed).saturating_add(shape.bytes()) > device.memory_bytes {
            return Err(shape.out_of_memory(device));
        }
        Ok(shape)
    }
}

impl Buffer {
    pub(crate) fn new(account: &Arc<Account>, shape: Shape, storage: impl Any + Send + Sync) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        account.peak.fetch_max(account.in_use.fetch_add(shape.bytes(), Relaxed) + shape.bytes(), Relaxed);
        let id = NEXT_ID.fetch_add(1, Relaxed);
        Self(Arc::new(Inner { id, shape, account: account.clone(), alive: true.into(), storage: Box::new(storage) }))
    }

    /// The number of elements in each channel.
    pub fn len(&self) -> usize {
        self.0.shape.len
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn channels(&self) -> usize {
        self.0.shape.channels
    }

    pub fn element(&self) -> Element {
        self.0.shape.element
    }

    pub fn label(&self) -> &str {
        &self.0.shape.label
    }

    /// A number that no other buffer of this process has.
    pub(crate) fn id(&self) -> u64 {
        self.0.id
    }

    /// Fails unless the buffer is alive and belongs to the account's engine.
    #[inline]
    pub(crate) fn check(&self, account: &Arc<Account>) -> Result<()> {
        match (Arc::ptr_eq(account, &self.0.account), self.0.alive.load(Relaxed)) {
            (true, true) => Ok(()),
            (false, _) => Err(self.misuse("belongs to another engine")),
            (_, false) => Err(self.misuse("was used after it had been replaced by a larger one")),
        }
    }

    #[cold]
    pub(crate) fn misuse(&self, cause: &str) -> Error {
        Error::Other(format!("the buffer `{}` {cause}", self.label()))
    }

    /// What the engine keeps for this buffer.
    pub(crate) fn storage<T: Any>(&self, account: &Arc<Account>) -> Result<&T> {
        self.check(account)?;
        self.0.storage.downcast_ref().ok_or_else(|| self.misuse("belongs to another engine"))
    }

    /// Marks the buffer as dead, once its engine has begun to take its memory away.
    pub(crate) fn retire(&self) {
        self.0.retire();
    }

    /// The bytes of a channel that hold the elements.
    pub(crate) fn byte_range(&self, channel: usize, elements: Range<usize>) -> Result<Range<usize>> {
        if channel >= self.channels() || elements.start > elements.end || elements.end > self.len() {
            let size = format!("{} channels of {} elements", self.channels(), self.len());
            return Err(self.misuse(&format!("has {size}, so no elements {elements:?} in channel {channel}")));
        }
        Ok(elements.start * self.element().bytes()..elements.end * self.element().bytes())
    }

    /// The bytes of a channel that a write covers.
    pub(crate) fn write_range(&self, channel: usize, first_element: usize, bytes: &[u8]) -> Result<Range<usize>> {
        if !bytes.len().is_multiple_of(self.element().bytes()) {
            return Err(self.misuse(&format!(
                "holds {}, which {} bytes do not fill",
                self.element().name(),
                bytes.len()
            )));
        }
        self.byte_range(channel, first_element..first_element.saturating_add(bytes.len() / self.element().bytes()))
    }
}

impl Inner {
    fn retire(&self) {
        if self.alive.swap(false, Relaxed) {
            self.account.in_use.fetch_sub(self.shape.bytes(), Relaxed);
        }
    }
}

impl Drop for Inner {
    fn drop(&mut self) {
        self.retire();
    }
}

impl std::fmt::Debug for Buffer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.shape.fmt(formatter)
    }
}
