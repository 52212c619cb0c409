//! x86 with AVX2 and FMA.

macro_rules! operations {
    ($($function:item)*) => {avx2! {$(#[inline] $function)*}};
}

#[path = "access.rs"]
pub mod access;
#[path = "arithmetic.rs"]
pub mod arithmetic;

const TRAPS: bool = false;

type Level = fearless_simd::Avx2;
// SAFETY: only functions that need the same features use it.
const LEVEL: Level = unsafe { Level::assume_supported() };

/// The twins of `by_lane`'s functions, with the same conditions for safety.
mod memory {
    use std::arch::x86_64::*;

    use crate::binding::{ALL_LANES, LANES};
    pub use crate::by_lane::{gather_doubles, gather_halves, scatter_doubles, scatter_halves, scatter_words};
    pub use crate::by_lane::{write_doubles, write_halves};
    use crate::x86::cast;

    operations! {
        /// A masked store is slow on AMD's older processors, so each half goes without one if it can.
        pub unsafe fn write_words(run: *mut u32, mask: u32, values: [u32; LANES]) {
            let halves: [__m256i; 2] = cast(values);
            // SAFETY: the caller's promise.
            unsafe {
                if mask == ALL_LANES {
                    return run.cast::<[__m256i; 2]>().write_unaligned(halves);
                }
                write_half(run, mask as u8, halves[0]);
                write_half(run.add(LANES / 2), (mask >> (LANES / 2)) as u8, halves[1]);
            }
        }

        unsafe fn write_half(run: *mut u32, mask: u8, values: __m256i) {
            let in_sign_bits = _mm256_sllv_epi32(_mm256_set1_epi32(mask.into()), cast([31, 30, 29, 28, 27, 26, 25, 24]));
            // SAFETY: the caller's promise.
            unsafe {
                match mask {
                    0 => {}
                    u8::MAX => run.cast::<__m256i>().write_unaligned(values),
                    _ => _mm256_maskstore_epi32(run.cast(), in_sign_bits, values),
                }
            }
        }

        pub unsafe fn gather_words(channel: *const u32, indices: [u32; LANES], _mask: u32) -> [u32; LANES] {
            let [low, high]: [__m256i; 2] = cast(indices);
            let channel = channel.cast();
            // SAFETY: the caller's promise.
            cast(unsafe { [_mm256_i32gather_epi32::<4>(channel, low), _mm256_i32gather_epi32::<4>(channel, high)] })
        }

        pub fn permute(values: [u32; LANES], lanes: [u32; LANES]) -> [u32; LANES] {
            let (values, [low, high]): ([__m256; 2], [__m256i; 2]) = (cast(values), cast(lanes));
            cast([permute_half(values, low), permute_half(values, high)])
        }

        fn permute_half([low, high]: [__m256; 2], lanes: __m256i) -> __m256 {
            let is_high = _mm256_castsi256_ps(_mm256_slli_epi32::<28>(lanes));
            _mm256_blendv_ps(_mm256_permutevar8x32_ps(low, lanes), _mm256_permutevar8x32_ps(high, lanes), is_high)
        }

        pub fn from_halves(halves: [u16; LANES]) -> [f32; LANES] {
            let [low, high]: [__m128i; 2] = cast(halves);
            cast([_mm256_cvtph_ps(low), _mm256_cvtph_ps(high)])
        }

        pub fn to_halves(singles: [f32; LANES]) -> [u16; LANES] {
            let [low, high]: [__m256; 2] = cast(singles);
            const NEAREST: i32 = _MM_FROUND_TO_NEAREST_INT;
            cast([_mm256_cvtps_ph::<NEAREST>(low), _mm256_cvtps_ph::<NEAREST>(high)])
        }
    }
}
