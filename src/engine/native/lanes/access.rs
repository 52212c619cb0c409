//! Reads and writes of buffers, for each way in which the lanes' addresses can lie.
//!
//! # Safety
//! Every function needs a live binding that has the plane and elements of that size. Indices may be anything: they are
//! wrapped into the buffer's mapping. Reads take whole vectors, and ignore what the lanes outside the mask find.

use super::super::super::memory::Binding;
use super::super::{LANES, by_lane};
use super::arithmetic::{Double, Flag, Int, Single, double, flag, int, single};
use super::memory;

/// How far ahead a kernel that streams through its buffers asks for them.
const PREFETCHED_GROUPS: usize = 16;

/// The analysis of the index `within + select(off, on, switch)`, for any shared `on` and `off`.
pub struct Runs {
    within: Int,
    switch: u32,
    mask: u32,
    /// Whether each lane of the mask continues the run of the first one or that of the last one.
    pub is_regular: bool,
    /// For both runs: `within` less the lane's number, and whether the switch is on.
    starts: [(u32, bool); 2],
    /// The lanes of the first run.
    pub in_first: u32,
}

operations! {
    pub fn runs(within: Int, switch: u32, mask: u32) -> Runs {
        let offsets = int::sub(within, int::lane());
        let run_of = |lane: u32| {
            let (start, is_on) = (int::to_array(offsets)[lane as usize % LANES], (switch >> (lane % 32)) & 1 != 0);
            ((start, is_on), flag::bits(int::eq(offsets, int::splat(start))) & if is_on { switch } else { !switch })
        };
        let ((first, in_first), (last, in_last)) = (run_of(mask.trailing_zeros()), run_of(31 ^ mask.leading_zeros()));
        Runs { within, switch, mask, is_regular: mask & !(in_first | in_last) == 0, starts: [first, last], in_first }
    }

    /// Kernels have more streams than a processor's own prefetcher follows, and than its first cache holds.
    fn prefetch(_address: *const i8) {
        // SAFETY: a prefetch reads nothing.
        #[cfg(target_arch = "x86_64")]
        #[allow(unused_unsafe, reason = "the portable functions name no CPU feature")]
        unsafe { std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_address) };
    }

    fn start(runs: &Runs, run: usize, on: u32, off: u32) -> u32 {
        runs.starts[run].0.wrapping_add(if runs.starts[run].1 { on } else { off })
    }

    fn indices(binding: Binding, runs: &Runs, on: u32, off: u32) -> [u32; LANES] {
        let starts = int::select(flag::from_bits(runs.switch), int::splat(on), int::splat(off));
        int::to_array(int::and(int::add(runs.within, starts), int::splat(binding.index_bits)))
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

                pub unsafe fn load_one(binding: Binding, plane: u32, index: u32) -> $stored {
                    // SAFETY: see the top of the file, here and below.
                    unsafe { binding.element::<$stored>(plane, index).read() }
                }

                pub unsafe fn store_one(binding: Binding, plane: u32, index: u32, value: $stored) {
                    unsafe { binding.element::<$stored>(plane, index).write(value) }
                }

                pub unsafe fn load_run(binding: Binding, plane: u32, first: u32) -> $vector {
                    decode(unsafe { binding.run::<$stored>(plane, first).cast::<[$stored; LANES]>().read() })
                }

                pub unsafe fn store_run(binding: Binding, plane: u32, first: u32, mask: u32, values: $vector) {
                    unsafe { memory::$write(binding.run(plane, first), mask, encode(values)) }
                }

                /// For regular runs only.
                pub unsafe fn load_two_runs(binding: Binding, plane: u32, runs: &Runs, on: u32, off: u32) -> $vector {
                    let in_first: Flag = flag::from_bits(runs.in_first);
                    let (first, last) = (start(runs, 0, on, off), start(runs, 1, on, off));
                    unsafe { $select(in_first, load_run(binding, plane, first), load_run(binding, plane, last)) }
                }

                /// For regular runs only.
                pub unsafe fn store_two_runs(
                    binding: Binding, plane: u32, runs: &Runs, on: u32, off: u32, mask: u32, values: $vector,
                ) {
                    unsafe {
                        store_run(binding, plane, start(runs, 0, on, off), mask & runs.in_first, values);
                        store_run(binding, plane, start(runs, 1, on, off), mask & !runs.in_first, values);
                    }
                }

                pub unsafe fn load_runs(binding: Binding, plane: u32, runs: &Runs, on: u32, off: u32) -> $vector {
                    if runs.is_regular {
                        return unsafe { load_two_runs(binding, plane, runs, on, off) };
                    }
                    std::hint::cold_path();
                    let indices = indices(binding, runs, on, off);
                    decode(unsafe { memory::$gather(binding.plane::<$stored>(plane), indices, runs.mask) })
                }

                pub unsafe fn store_runs(
                    binding: Binding, plane: u32, runs: &Runs, on: u32, off: u32, mask: u32, values: $vector,
                ) {
                    if runs.is_regular {
                        return unsafe { store_two_runs(binding, plane, runs, on, off, mask, values) };
                    }
                    std::hint::cold_path();
                    unsafe { memory::$scatter(binding.plane(plane), indices(binding, runs, on, off), mask, encode(values)) }
                }

                pub fn prefetch_run(binding: Binding, plane: u32, first: u32) {
                    prefetch(binding.run::<$stored>(plane, first).wrapping_add(PREFETCHED_GROUPS * LANES).cast());
                }

                pub fn prefetch_runs(binding: Binding, plane: u32, runs: &Runs, on: u32, off: u32) {
                    prefetch_run(binding, plane, start(runs, 0, on, off));
                }

                pub unsafe fn load_anywhere(binding: Binding, planes: Int, indices: Int, mask: u32) -> $vector {
                    decode(unsafe { by_lane::load(binding, int::to_array(planes), int::to_array(indices), mask) })
                }

                pub unsafe fn store_anywhere(binding: Binding, planes: Int, indices: Int, mask: u32, values: $vector) {
                    unsafe { by_lane::store(binding, int::to_array(planes), int::to_array(indices), mask, encode(values)) }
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
