//! 64-bit Arm.

macro_rules! operations {
    ($($function:item)*) => {neon! {$(#[inline] $function)*}};
}

#[path = "access.rs"]
pub mod access;
#[path = "arithmetic.rs"]
pub mod arithmetic;

use crate::by_lane as memory;

const TRAPS: bool = false;

type Level = fearless_simd::Neon;
// SAFETY: only functions that need the same features use it.
const LEVEL: Level = unsafe { Level::assume_supported() };
