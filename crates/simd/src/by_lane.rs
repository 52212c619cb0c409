//! What takes the lanes one after another, out of line: rare operations, and those that an instruction set lacks.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use half::slice::{HalfBitsSliceExt, HalfFloatSliceExt};
use lbm_gpu_shader::scalar;

use crate::binding::{ALL_LANES, Binding, LANES};

/// The lanes of a mask, in rising order.
#[inline(always)]
pub fn lanes(mask: u32) -> impl Iterator<Item = usize> {
    let mut rest = mask & ALL_LANES;
    std::iter::from_fn(move || {
        let lane = (rest != 0).then_some(rest.trailing_zeros() as usize % LANES);
        rest &= rest.wrapping_sub(1);
        lane
    })
}

/// A value for each lane of the mask, and zero for the others.
pub fn fill<T: Copy + Default>(mask: u32, mut value: impl FnMut(usize) -> T) -> [T; LANES] {
    let mut values = [T::default(); LANES];
    lanes(mask).for_each(|lane| values[lane] = value(lane));
    values
}

#[inline(never)]
pub fn each<T: Copy + Default>(mask: u32, a: [T; LANES], function: fn(T) -> T) -> [T; LANES] {
    fill(mask, |lane| function(a[lane]))
}

#[inline(never)]
pub fn each_pair<T: Copy + Default>(mask: u32, a: [T; LANES], b: [T; LANES], function: fn(T, T) -> T) -> [T; LANES] {
    fill(mask, |lane| function(a[lane], b[lane]))
}

#[inline(never)]
pub fn look_up<T: Copy>(table: &[T], indices: [u32; LANES]) -> [T; LANES] {
    indices.map(|index| table[(index as usize).min(table.len() - 1)])
}

#[inline(never)]
pub fn permute(values: [u32; LANES], lanes: [u32; LANES]) -> [u32; LANES] {
    lanes.map(|lane| values[lane as usize % LANES])
}

pub fn from_halves(halves: [u16; LANES]) -> [f32; LANES] {
    let mut singles = [0.0; LANES];
    halves.reinterpret_cast::<half::f16>().convert_to_f32_slice(&mut singles);
    singles
}

pub fn to_halves(singles: [f32; LANES]) -> [u16; LANES] {
    let mut halves = [0; LANES];
    halves.reinterpret_cast_mut::<half::f16>().convert_from_f32_slice(&singles);
    halves
}

/// # Safety
/// A vector's worth of elements from `run` can be written.
#[inline]
pub unsafe fn write<T: Copy>(run: *mut T, mask: u32, values: [T; LANES]) {
    // SAFETY: the caller's promise.
    unsafe {
        match mask {
            ALL_LANES => run.cast::<[T; LANES]>().write(values),
            _ => scatter(run, std::array::from_fn(|lane| lane as u32), mask, values),
        }
    }
}

/// # Safety
/// The element at each index, in the mask or not, can be read.
#[inline(never)]
pub unsafe fn gather<T: Copy + Default>(channel: *const T, indices: [u32; LANES], mask: u32) -> [T; LANES] {
    // SAFETY: the caller's promise.
    fill(mask, |lane| unsafe { channel.add(indices[lane] as usize).read() })
}

/// # Safety
/// The element at each index can be written.
#[inline(never)]
pub unsafe fn scatter<T: Copy>(channel: *mut T, indices: [u32; LANES], mask: u32, values: [T; LANES]) {
    // SAFETY: the caller's promise.
    lanes(mask).for_each(|lane| unsafe { channel.add(indices[lane] as usize).write(values[lane]) });
}

/// # Safety
/// The binding is alive, and has these channels and elements of this size.
#[inline(never)]
pub unsafe fn load<T: Copy + Default>(
    from: Binding,
    channels: [u32; LANES],
    indices: [u32; LANES],
    mask: u32,
) -> [T; LANES] {
    // SAFETY: the caller's promise; `element` wraps the index.
    fill(mask, |lane| unsafe { from.element::<T>(channels[lane], indices[lane]).read() })
}

/// # Safety
/// As for [`load`].
#[inline(never)]
pub unsafe fn store<T: Copy>(
    to: Binding,
    channels: [u32; LANES],
    indices: [u32; LANES],
    mask: u32,
    values: [T; LANES],
) {
    // SAFETY: the caller's promise; `element` wraps the index.
    lanes(mask).for_each(|lane| unsafe { to.element::<T>(channels[lane], indices[lane]).write(values[lane]) });
}

/// Notes an index of the mask that lies beyond the buffer.
///
/// # Safety
/// The binding is alive.
pub unsafe fn trap(binding: Binding, indices: [u32; LANES], mask: u32) {
    if let Some(lane) = lanes(mask).find(|&lane| indices[lane] >= binding.len) {
        // SAFETY: the caller's promise.
        unsafe { binding.trap() }.store(indices[lane], Relaxed);
    }
}

pub use {gather as gather_doubles, gather as gather_halves, gather as gather_words};
pub use {scatter as scatter_doubles, scatter as scatter_halves, scatter as scatter_words};
pub use {write as write_doubles, write as write_halves, write as write_words};

#[derive(Clone, Copy, PartialEq)]
pub enum Atomic {
    Add,
    And,
    Or,
    Xor,
    Min,
    Max,
    MinSigned,
    MaxSigned,
    Exchange,
    CompareExchange,
}

impl Atomic {
    #[inline]
    pub fn combine(self, old: u32, value: u32, expected: u32) -> u32 {
        match self {
            Self::Add => scalar::int::add(old, value),
            Self::And => old & value,
            Self::Or => old | value,
            Self::Xor => old ^ value,
            Self::Min => old.min(value),
            Self::Max => old.max(value),
            Self::MinSigned => scalar::int::min_signed(old, value),
            Self::MaxSigned => scalar::int::max_signed(old, value),
            Self::CompareExchange if old != expected => old,
            Self::Exchange | Self::CompareExchange => value,
        }
    }

    /// Makes one update of a word for all the lanes of the mask, or none if it would change nothing. Notes what each
    /// lane found.
    #[inline(never)]
    pub fn apply(self, word: &AtomicU32, [values, expected]: &[[u32; LANES]; 2], mask: u32, found: &mut [u32; LANES]) {
        let _ = word.fetch_update(Relaxed, Relaxed, |before| {
            let mut after = before;
            for lane in lanes(mask) {
                found[lane] = after;
                after = self.combine(after, values[lane], expected[lane]);
            }
            (after != before).then_some(after)
        });
    }
}
