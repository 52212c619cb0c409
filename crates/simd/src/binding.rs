//! The lanes of a group, and the memory that they reach.

use std::sync::atomic::AtomicU32;

pub const LANES: usize = 16;
pub const ALL_LANES: u32 = (1 << LANES) - 1;
pub const CACHE_LINE: usize = 64;
/// How far ahead runs are prefetched: enough to cover the wait for memory, and few enough that 50 streams stay in the first cache until their turn.
pub const GROUPS_AHEAD: usize = 8;
/// Room for a vector of the widest elements, which a mapping has on either side of its channels.
pub const MARGIN: usize = LANES * size_of::<f64>();
/// The bytes that a mapping has before its first element.
pub const LEAD_IN: usize = MARGIN + CACHE_LINE;

/// A buffer as kernels see it.
#[derive(Clone, Copy)]
pub struct Binding {
    /// The first element of the first channel.
    pub start: *mut u8,
    /// The bytes from one channel to the next.
    pub stride: usize,
    /// The elements in a channel.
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
    pub fn channel<T>(self, channel: u32) -> *mut T {
        self.start.wrapping_add(channel as usize * self.stride).cast()
    }

    #[inline(always)]
    pub fn element<T>(self, channel: u32, index: u32) -> *mut T {
        self.channel::<T>(channel).wrapping_add((index & self.index_bits) as usize)
    }

    /// A vector's worth of elements from `first`, which may lie up to a vector below zero.
    #[inline(always)]
    pub fn run<T>(self, channel: u32, first: u32) -> *mut T {
        self.element::<T>(channel, first.wrapping_add(LANES as u32)).wrapping_sub(LANES)
    }

    /// The word that holds an index out of range, once the portable code has met one. No index is 0 there.
    ///
    /// # Safety
    /// The binding is alive.
    pub unsafe fn trap<'a>(self) -> &'a AtomicU32 {
        // SAFETY: the mapping has this word, before the margin that a run can reach.
        unsafe { AtomicU32::from_ptr(self.start.wrapping_sub(LEAD_IN).cast()) }
    }
}
