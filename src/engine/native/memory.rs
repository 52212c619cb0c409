//! Buffers in main memory. Each plane has a margin on both sides, where clamped indices end up.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use memmap2::MmapMut;

use super::lanes::LANES;
use crate::engine::buffer::Shape;
use crate::engine::lock;

const CACHE_LINE: usize = 64;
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
    /// The elements in a plane; below 2^31 - 16.
    pub len: u32,
}

// SAFETY: a binding is an address and two sizes. Using the address takes `unsafe`.
unsafe impl Send for Binding {}
// SAFETY: as above.
unsafe impl Sync for Binding {}

impl Binding {
    #[inline(always)]
    pub fn plane<T>(&self, plane: u32) -> *mut T {
        self.start.wrapping_add(plane as usize * self.stride).cast()
    }

    /// An element, or a place in the margin if the index is out of range.
    #[inline(always)]
    pub fn element<T>(&self, plane: u32, index: u32) -> *mut T {
        self.plane::<T>(plane).wrapping_add(index.min(self.len) as usize)
    }

    /// A vector's worth of elements from `first`, which may have wrapped below zero. Those out of range lie in a margin.
    #[inline(always)]
    pub fn run<T>(&self, plane: u32, first: u32) -> *mut T {
        let end = first.wrapping_add(LANES as u32).min(self.len + LANES as u32);
        self.plane::<T>(plane).wrapping_add(end as usize).wrapping_sub(LANES)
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
        let stride = (plane_bytes + MARGIN).next_multiple_of(PAGE) + 7 * CACHE_LINE;
        let offset = MARGIN + BUFFERS.fetch_add(1, Relaxed) % (PAGE / CACHE_LINE) * 25 * CACHE_LINE % PAGE;
        let mut mapping = MmapMut::map_anon(stride.checked_mul(shape.planes)?.checked_add(offset)?).ok()?;
        // Only a hint: the system may have no huge pages.
        #[cfg(target_os = "linux")]
        let _ = mapping.advise(memmap2::Advice::HugePage);
        let binding = Binding { start: mapping.as_mut_ptr().wrapping_add(offset), stride, len: shape.len as u32 };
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
