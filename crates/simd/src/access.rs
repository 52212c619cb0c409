//! Reads and writes of buffers, for each way in which the lanes' addresses can lie.
//!
//! # Safety
//! Every function needs a live binding that has the channel and elements of that size. Indices may be anything: they are
//! wrapped into the buffer's mapping. Reads take whole vectors, and ignore what the lanes outside the mask find.

use std::sync::atomic::AtomicU32;

use super::arithmetic::{Double, Flag, Int, Single, double, flag, int, single};
use super::{TRAPS, memory};
use crate::binding::{Binding, CACHE_LINE, GROUPS_AHEAD, LANES};
use crate::by_lane::{self, Atomic};

macro_rules! trap {
    ($binding:expr, $indices:expr, $mask:expr) => {
        if TRAPS {
            // SAFETY: see the top of the file.
            unsafe { check($binding, $indices, $mask) };
        }
    };
}

/// How an index falls into runs of consecutive elements. It also serves that index plus any shared `shift`.
pub struct Runs {
    index: Int,
    mask: u32,
    /// Whether each lane of the mask continues the run of the first one or that of the last one.
    is_regular: bool,
    /// For both runs: the index less the lane's number.
    starts: [u32; 2],
    /// The lanes of the first run.
    in_first: u32,
}

operations! {
    pub fn runs(index: Int, mask: u32) -> Runs {
        let offsets = int::sub(index, int::lane());
        let first = int::to_array(offsets)[mask.trailing_zeros() as usize % LANES];
        let last = int::to_array(offsets)[(31 ^ mask.leading_zeros()) as usize % LANES];
        let in_first = flag::bits(int::eq(offsets, int::splat(first)));
        let is_regular = mask & !(in_first | flag::bits(int::eq(offsets, int::splat(last)))) == 0;
        Runs { index, mask, is_regular, starts: [first, last], in_first }
    }

    /// Kernels have more streams than a processor's own prefetcher follows.
    fn prefetch(_address: *const i8) {
        // SAFETY: a prefetch reads nothing.
        #[cfg(target_arch = "x86_64")]
        #[allow(unused_unsafe, reason = "the portable functions name no CPU feature")]
        unsafe { std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address) };
    }

    /// In the test mode, notes an index of the mask that lies beyond the buffer.
    unsafe fn check(binding: Binding, indices: Int, mask: u32) {
        // SAFETY: see the top of the file.
        unsafe { by_lane::trap(binding, int::to_array(indices), mask) };
    }

    pub unsafe fn atomic(kind: Atomic, binding: Binding, indices: Int, values: Int, expected: Int, mask: u32) -> Int {
        trap!(binding, indices, mask);
        let (operands, mut found, mut rest) = ([int::to_array(values), int::to_array(expected)], [0; LANES], mask);
        while rest != 0 {
            let index = int::to_array(indices)[rest.trailing_zeros() as usize % LANES];
            let alike = flag::bits(int::eq(indices, int::splat(index))) & rest;
            // SAFETY: see the top of the file; `element` wraps the index.
            kind.apply(unsafe { AtomicU32::from_ptr(binding.element(0, index)) }, &operands, alike, &mut found);
            rest &= !alike;
        }
        int::from_array(found)
    }

    fn indices(binding: Binding, runs: &Runs, shift: u32) -> [u32; LANES] {
        int::to_array(int::and(int::add(runs.index, int::splat(shift)), int::splat(binding.index_bits)))
    }
}

macro_rules! accesses {
    (
        $module:ident: $stored:ty as $vector:ty, $select:path, $decode:expr, $encode:expr,
        $write:ident, $gather:ident, $scatter:ident
    ) => {
        pub mod $module {
            use super::*;

            operations! {
                fn decode(stored: [$stored; LANES]) -> $vector {
                    $decode(stored)
                }

                fn encode(values: $vector) -> [$stored; LANES] {
                    $encode(values)
                }

                pub unsafe fn load_one(binding: Binding, channel: u32, index: u32) -> $stored {
                    trap!(binding, int::splat(index), 1);
                    // SAFETY: see the top of the file, here and below.
                    unsafe { binding.element::<$stored>(channel, index).read() }
                }

                pub unsafe fn store_one(binding: Binding, channel: u32, index: u32, value: $stored) {
                    trap!(binding, int::splat(index), 1);
                    unsafe { binding.element::<$stored>(channel, index).write(value) }
                }

                pub unsafe fn load_run(binding: Binding, channel: u32, first: u32) -> $vector {
                    // The running lanes are not known here, so only a run that lies wholly outside counts.
                    trap!(binding, int::splat(first), u32::from(first.wrapping_add(15) >= binding.len + 15));
                    decode(unsafe { binding.run::<$stored>(channel, first).cast::<[$stored; LANES]>().read() })
                }

                pub unsafe fn store_run(binding: Binding, channel: u32, first: u32, mask: u32, values: $vector) {
                    trap!(binding, int::add(int::splat(first), int::lane()), mask);
                    unsafe { memory::$write(binding.run(channel, first), mask, encode(values)) }
                }

                /// The lanes of `in_first` are in the run from `first`, the others in that from `other`.
                pub unsafe fn load_two_runs(
                    binding: Binding, channel: u32, first: u32, other: u32, in_first: u32,
                ) -> $vector {
                    let in_first: Flag = flag::from_bits(in_first);
                    if first == other {
                        return unsafe { load_run(binding, channel, other) };
                    }
                    unsafe { $select(in_first, load_run(binding, channel, first), load_run(binding, channel, other)) }
                }

                pub unsafe fn store_two_runs(
                    binding: Binding, channel: u32, first: u32, other: u32, in_first: u32, mask: u32, values: $vector,
                ) {
                    if first == other {
                        return unsafe { store_run(binding, channel, other, mask, values) };
                    }
                    unsafe {
                        store_run(binding, channel, first, mask & in_first, values);
                        store_run(binding, channel, other, mask & !in_first, values);
                    }
                }

                pub unsafe fn load_runs(binding: Binding, channel: u32, runs: &Runs, shift: u32) -> $vector {
                    trap!(binding, int::add(runs.index, int::splat(shift)), runs.mask);
                    if runs.is_regular {
                        let (first, last) = (runs.starts[0].wrapping_add(shift), runs.starts[1].wrapping_add(shift));
                        return unsafe { load_two_runs(binding, channel, first, last, runs.in_first) };
                    }
                    std::hint::cold_path();
                    let indices = indices(binding, runs, shift);
                    decode(unsafe { memory::$gather(binding.channel::<$stored>(channel), indices, runs.mask) })
                }

                pub unsafe fn store_runs(
                    binding: Binding, channel: u32, runs: &Runs, shift: u32, mask: u32, values: $vector,
                ) {
                    if runs.is_regular {
                        let (first, last) = (runs.starts[0].wrapping_add(shift), runs.starts[1].wrapping_add(shift));
                        return unsafe { store_two_runs(binding, channel, first, last, runs.in_first, mask, values) };
                    }
                    std::hint::cold_path();
                    trap!(binding, int::add(runs.index, int::splat(shift)), mask);
                    let indices = indices(binding, runs, shift);
                    unsafe { memory::$scatter(binding.channel(channel), indices, mask, encode(values)) }
                }

                pub unsafe fn load_scattered(binding: Binding, channel: u32, indices: Int, mask: u32) -> $vector {
                    trap!(binding, indices, mask);
                    let indices = int::to_array(int::and(indices, int::splat(binding.index_bits)));
                    decode(unsafe { memory::$gather(binding.channel::<$stored>(channel), indices, mask) })
                }

                pub unsafe fn store_scattered(binding: Binding, channel: u32, indices: Int, mask: u32, values: $vector) {
                    trap!(binding, indices, mask);
                    let indices = int::to_array(int::and(indices, int::splat(binding.index_bits)));
                    unsafe { memory::$scatter(binding.channel(channel), indices, mask, encode(values)) }
                }

                pub unsafe fn load_window(binding: Binding, channel: u32, first: u32, offsets: Int) -> Int {
                    let run = unsafe { words::load_run(binding, channel, first) };
                    int::from_array(memory::permute(int::to_array(run), int::to_array(offsets)))
                }

                /// Asks for the run that a later group of lanes will load.
                pub fn prefetch_ahead(binding: Binding, channel: u32, first: u32) {
                    let ahead = binding.run::<$stored>(channel, first).wrapping_add(GROUPS_AHEAD * LANES);
                    for line in 0..size_of::<[$stored; LANES]>().div_ceil(CACHE_LINE) {
                        prefetch(ahead.cast::<i8>().wrapping_add(line * CACHE_LINE));
                    }
                }

                pub unsafe fn load_anywhere(binding: Binding, channels: Int, indices: Int, mask: u32) -> $vector {
                    trap!(binding, indices, mask);
                    decode(unsafe { by_lane::load(binding, int::to_array(channels), int::to_array(indices), mask) })
                }

                pub unsafe fn store_anywhere(binding: Binding, channels: Int, indices: Int, mask: u32, values: $vector) {
                    trap!(binding, indices, mask);
                    let (channels, indices) = (int::to_array(channels), int::to_array(indices));
                    unsafe { by_lane::store(binding, channels, indices, mask, encode(values)) }
                }
            }
        }
    };
}

accesses! {
    words: u32 as Int, int::select, int::from_array, int::to_array,
    write_words, gather_words, scatter_words
}

accesses! {
    doubles: f64 as Double, double::select, double::from_array, double::to_array,
    write_doubles, gather_doubles, scatter_doubles
}

accesses! {
    halves: u16 as Single, single::select, widened, narrowed,
    write_halves, gather_halves, scatter_halves
}

operations! {
    fn widened(halves: [u16; LANES]) -> Single {
        single::from_array(memory::from_halves(halves))
    }

    fn narrowed(singles: Single) -> [u16; LANES] {
        memory::to_halves(single::to_array(singles))
    }
}
