//! Conversions between arrays and the registers of x86.

use std::arch::x86_64::*;

/// Numbers, registers and arrays of them: types without padding in which any bits are valid.
pub trait Plain: Copy {}

macro_rules! plain {
    ($($ty:ty),+) => {$(impl Plain for $ty {})+};
}

plain!(u16, u32, i32, f32, f64, __m128i, __m256, __m256i, __m512, __m512i, __m512d);
impl<T: Plain, const N: usize> Plain for [T; N] {}

#[inline(always)]
pub fn cast<A: Plain, B: Plain>(value: A) -> B {
    const { assert!(size_of::<A>() == size_of::<B>()) };
    // SAFETY: the sizes agree, and both types are plain.
    unsafe { std::mem::transmute_copy(&value) }
}
