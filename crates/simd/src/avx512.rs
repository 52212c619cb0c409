//! x86 with AVX-512, from Ice Lake and Zen 4 on.

macro_rules! operations {
    ($($function:item)*) => {avx512! {$(#[inline] $function)*}};
}

#[path = "access.rs"]
pub mod access;
#[path = "arithmetic.rs"]
pub mod arithmetic;

const TRAPS: bool = false;

type Level = fearless_simd::Avx512;
// SAFETY: only functions that need the same features use it.
const LEVEL: Level = unsafe { Level::assume_supported() };

/// The twins of `by_lane`'s functions, with the same conditions for safety.
mod memory {
    use std::arch::x86_64::*;

    use crate::binding::LANES;
    pub use crate::by_lane::scatter_halves;
    use crate::x86::cast;

    operations! {
        pub unsafe fn write_words(run: *mut u32, mask: u32, values: [u32; LANES]) {
            // SAFETY: the caller's promise.
            unsafe { _mm512_mask_storeu_epi32(run.cast(), mask as u16, cast(values)) }
        }

        pub unsafe fn write_halves(run: *mut u16, mask: u32, values: [u16; LANES]) {
            // SAFETY: the caller's promise.
            unsafe { _mm256_mask_storeu_epi16(run.cast(), mask as u16, cast(values)) }
        }

        pub unsafe fn write_doubles(run: *mut f64, mask: u32, values: [f64; LANES]) {
            let [low, high]: [__m512d; 2] = cast(values);
            // SAFETY: the caller's promise.
            unsafe {
                _mm512_mask_storeu_pd(run, mask as u8, low);
                _mm512_mask_storeu_pd(run.add(LANES / 2), (mask >> 8) as u8, high);
            }
        }

        pub unsafe fn gather_words(channel: *const u32, indices: [u32; LANES], mask: u32) -> [u32; LANES] {
            let zero = _mm512_setzero_si512();
            // SAFETY: the caller's promise.
            cast(unsafe { _mm512_mask_i32gather_epi32::<4>(zero, mask as u16, cast(indices), channel.cast()) })
        }

        pub unsafe fn gather_halves(channel: *const u16, indices: [u32; LANES], mask: u32) -> [u16; LANES] {
            let zero = _mm512_setzero_si512();
            // SAFETY: the caller's promise, and the two bytes after any element are in the mapping.
            let words = unsafe { _mm512_mask_i32gather_epi32::<2>(zero, mask as u16, cast(indices), channel.cast()) };
            cast(_mm512_cvtepi32_epi16(words))
        }

        pub unsafe fn gather_doubles(channel: *const f64, indices: [u32; LANES], mask: u32) -> [f64; LANES] {
            let ([low, high], zero): ([__m256i; 2], _) = (cast(indices), _mm512_setzero_pd());
            // SAFETY: the caller's promise.
            cast(unsafe {[
                _mm512_mask_i32gather_pd::<8>(zero, mask as u8, low, channel),
                _mm512_mask_i32gather_pd::<8>(zero, (mask >> 8) as u8, high, channel),
            ]})
        }

        pub unsafe fn scatter_words(channel: *mut u32, indices: [u32; LANES], mask: u32, values: [u32; LANES]) {
            // SAFETY: the caller's promise.
            unsafe { _mm512_mask_i32scatter_epi32::<4>(channel.cast(), mask as u16, cast(indices), cast(values)) }
        }

        pub unsafe fn scatter_doubles(channel: *mut f64, indices: [u32; LANES], mask: u32, values: [f64; LANES]) {
            let (indices, values): ([__m256i; 2], [__m512d; 2]) = (cast(indices), cast(values));
            // SAFETY: the caller's promise.
            unsafe {
                _mm512_mask_i32scatter_pd::<8>(channel, mask as u8, indices[0], values[0]);
                _mm512_mask_i32scatter_pd::<8>(channel, (mask >> 8) as u8, indices[1], values[1]);
            }
        }

        pub fn permute(values: [u32; LANES], lanes: [u32; LANES]) -> [u32; LANES] {
            cast(_mm512_permutexvar_epi32(cast(lanes), cast(values)))
        }

        pub fn from_halves(halves: [u16; LANES]) -> [f32; LANES] {
            cast(_mm512_cvtph_ps(cast(halves)))
        }

        pub fn to_halves(singles: [f32; LANES]) -> [u16; LANES] {
            cast(_mm512_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(cast(singles)))
        }
    }
}
