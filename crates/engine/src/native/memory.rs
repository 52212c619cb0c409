//! Buffers in main memory. An index is wrapped at a power of two above the length of a channel, and the mapping is
//! long enough for any wrapped index. The pages at its end take no memory unless a stray write lands there.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use lbm_gpu_simd::{Binding, CACHE_LINE, LANES, LEAD_IN, MARGIN};
use memmap2::MmapMut;

use crate::buffer::Shape;
use crate::engine::lock;

const PAGE: usize = 4096;

pub struct Storage {
    pub binding: Binding,
    channels: usize,
    channel_bytes: usize,
    /// The bytes of the mapping before the first element.
    offset: usize,
    /// Gone once the buffer has been replaced.
    mapping: Mutex<Option<MmapMut>>,
}

impl Storage {
    /// Zeroed memory, if the system has it. Channels that lay a multiple of a page apart would compete for the same sets
    /// of the cache, so both channels and buffers are staggered.
    pub fn new(shape: &Shape) -> Option<Self> {
        static BUFFERS: AtomicUsize = AtomicUsize::new(0);
        let channel_bytes = usize::try_from(shape.channel_bytes()).ok()?;
        let stride = channel_bytes.next_multiple_of(PAGE) + 7 * CACHE_LINE;
        let offset = LEAD_IN + BUFFERS.fetch_add(1, Relaxed) % (PAGE / CACHE_LINE) * 25 * CACHE_LINE % PAGE;
        let indices = (shape.len + LANES).checked_next_power_of_two().filter(|&indices| indices <= 1 << 31)?;
        let last_channel = indices.checked_mul(shape.element.bytes())?.checked_add(offset + MARGIN)?;
        let mut mapping = MmapMut::map_anon(stride.checked_mul(shape.channels - 1)?.checked_add(last_channel)?).ok()?;
        // Only a hint: the system may have no huge pages.
        #[cfg(target_os = "linux")]
        let _ = mapping.advise(memmap2::Advice::HugePage);
        let start = mapping.as_mut_ptr().wrapping_add(offset);
        let binding = Binding { start, stride, len: shape.len as u32, index_bits: indices as u32 - 1 };
        Some(Self { binding, channels: shape.channels, channel_bytes, offset, mapping: Mutex::new(Some(mapping)) })
    }

    /// Lends the bytes of a channel. No kernel may be running.
    pub fn with_channel<T>(&self, channel: usize, task: impl FnOnce(&mut [u8]) -> T) -> T {
        let mut mapping = lock(&self.mapping);
        let bytes = mapping.as_deref_mut().expect("a live buffer has its memory");
        task(&mut bytes[self.offset + channel * self.binding.stride..][..self.channel_bytes])
    }

    /// Copies the channels to the start of longer ones. The system commits those as they are written, and gets each old
    /// channel back at once.
    pub fn move_to(&self, longer: &Self) {
        let Some(mapping) = lock(&self.mapping).take() else { return };
        for channel in 0..self.channels {
            let start = self.offset + channel * self.binding.stride;
            longer.with_channel(channel, |new| {
                new[..self.channel_bytes].copy_from_slice(&mapping[start..][..self.channel_bytes])
            });
            #[cfg(unix)]
            {
                const LARGEST_PAGE: usize = 1 << 16;
                let copied = (start + self.channel_bytes) / LARGEST_PAGE * LARGEST_PAGE;
                // SAFETY: these whole pages have been copied, and nothing reads them again.
                let _ = unsafe { mapping.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, 0, copied) };
            }
        }
    }
}
