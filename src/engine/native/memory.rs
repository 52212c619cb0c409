//! Buffers in main memory. An index is wrapped at a power of two above the length of a plane, and the mapping is
//! long enough for any wrapped index. The pages at its end take no memory unless a stray write lands there.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use memmap2::MmapMut;

use super::lanes::LANES;
use crate::engine::buffer::Shape;
use crate::engine::lock;

pub const CACHE_LINE: usize = 64;
const PAGE: usize = 4096;
/// Room for a vector of the widest elements.
const MARGIN: usize = LANES * size_of::<f64>();

/// A buffer as kernels see it.
#[derive(Clone, Copy)]
pub struct Binding {
    /// The first element of the first plane.
    start: *mut u8,
    /// The bytes from one plane to the next.
    stride: usize,
    /// The elements in a plane.
    #[allow(dead_code, reason = "only kernels that call arrayLength read it")]
    pub len: u32,
    /// The bits of an index that count; at most 31.
    pub index_bits: u32,
}

// SAFETY: a binding is an address and sizes. Using the address takes `unsafe`.
unsafe impl Send for Binding {}
// SAFETY: as above.
unsafe impl Sync for Binding {}

impl Binding {
    #[inline(always)]
    pub fn plane<T>(self, plane: u32) -> *mut T {
        self.start.wrapping_add(plane as usize * self.stride).cast()
    }

    #[inline(always)]
    pub fn element<T>(self, plane: u32, index: u32) -> *mut T {
        self.plane::<T>(plane).wrapping_add((index & self.index_bits) as usize)
    }

    /// A vector's worth of elements from `first`, which may lie up to a vector below zero.
    #[inline(always)]
    pub fn run<T>(self, plane: u32, first: u32) -> *mut T {
        self.element::<T>(plane, first.wrapping_add(LANES as u32)).wrapping_sub(LANES)
    }
}

pub struct Storage {
    pub binding: Binding,
    planes: usize,
    plane_bytes: usize,
    /// The bytes of the mapping before the first element.
    offset: usize,
    /// Gone once the buffer has been replaced.
    mapping: Mutex<Option<MmapMut>>,
}

impl Storage {
    /// Zeroed memory, if the system has it. Planes that lay a multiple of a page apart would compete for the same sets
    /// of the cache, so both planes and buffers are staggered.
    pub fn new(shape: &Shape) -> Option<Self> {
        static BUFFERS: AtomicUsize = AtomicUsize::new(0);
        let plane_bytes = usize::try_from(shape.plane_bytes()).ok()?;
        let stride = plane_bytes.next_multiple_of(PAGE) + 7 * CACHE_LINE;
        let offset = MARGIN + BUFFERS.fetch_add(1, Relaxed) % (PAGE / CACHE_LINE) * 25 * CACHE_LINE % PAGE;
        let indices = (shape.len + LANES).checked_next_power_of_two().filter(|&indices| indices <= 1 << 31)?;
        let last_plane = indices.checked_mul(shape.element.bytes())?.checked_add(offset + MARGIN)?;
        let mut mapping = MmapMut::map_anon(stride.checked_mul(shape.planes - 1)?.checked_add(last_plane)?).ok()?;
        // Only a hint: the system may have no huge pages.
        #[cfg(target_os = "linux")]
        let _ = mapping.advise(memmap2::Advice::HugePage);
        let start = mapping.as_mut_ptr().wrapping_add(offset);
        let binding = Binding { start, stride, len: shape.len as u32, index_bits: indices as u32 - 1 };
        Some(Self { binding, planes: shape.planes, plane_bytes, offset, mapping: Mutex::new(Some(mapping)) })
    }

    /// Lends the bytes of a plane. No kernel may be running.
    pub fn with_plane<T>(&self, plane: usize, task: impl FnOnce(&mut [u8]) -> T) -> T {
        let mut mapping = lock(&self.mapping);
        let bytes = mapping.as_deref_mut().expect("a live buffer has its memory");
        task(&mut bytes[self.offset + plane * self.binding.stride..][..self.plane_bytes])
    }

    /// Copies the planes to the start of longer ones. The system commits those as they are written, and gets each old
    /// plane back at once.
    pub fn move_to(&self, longer: &Self) {
        let Some(mapping) = lock(&self.mapping).take() else { return };
        for plane in 0..self.planes {
            let start = self.offset + plane * self.binding.stride;
            longer.with_plane(plane, |new| {
                new[..self.plane_bytes].copy_from_slice(&mapping[start..][..self.plane_bytes])
            });
            #[cfg(unix)]
            {
                const LARGEST_PAGE: usize = 1 << 16;
                let copied = (start + self.plane_bytes) / LARGEST_PAGE * LARGEST_PAGE;
                // SAFETY: these whole pages have been copied, and nothing reads them again.
                let _ = unsafe { mapping.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, 0, copied) };
            }
        }
    }
}
