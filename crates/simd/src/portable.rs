//! Any CPU. Operations stay out of line, which costs speed but keeps the build short.

macro_rules! operations {
    ($($function:item)*) => {$(#[inline(never)] $function)*};
}

#[path = "access.rs"]
pub mod access;
#[path = "arithmetic.rs"]
pub mod arithmetic;

use crate::by_lane as memory;

/// Speed matters little here, so this code also notes an index that is out of range.
const TRAPS: bool = true;

#[cfg(target_arch = "x86_64")]
type Level = fearless_simd::Sse2;
#[cfg(target_arch = "aarch64")]
type Level = fearless_simd::Neon;
// SAFETY: every 64-bit x86 has SSE2, and every 64-bit Arm has NEON.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
const LEVEL: Level = unsafe { Level::assume_supported() };

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
type Level = fearless_simd::Fallback;
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
const LEVEL: Level = Level::new();
