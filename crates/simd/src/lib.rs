//! What compiled kernels call: operations on 16 lanes, once for each instruction set.
//!
//! Each instruction set has a macro of its name, which compiles functions with the CPU features that `fearless_simd`
//! detects for it. `arithmetic` and `access` are compiled once with each.

#![allow(clippy::missing_safety_doc, reason = "each file states the conditions of its functions at its top")]
#![allow(clippy::duplicate_mod, reason = "one source for all instruction sets")]

mod binding;
pub mod by_lane;
mod library;

pub use binding::{ALL_LANES, Binding, CACHE_LINE, LANES, LEAD_IN, MARGIN};
pub use library::{Compiled, Entry, Library};

pub fn is_supported(instruction_set: &str) -> bool {
    match instruction_set {
        #[cfg(target_arch = "x86_64")]
        "avx512" => fearless_simd::Level::new().as_avx512().is_some(),
        #[cfg(target_arch = "x86_64")]
        "avx2" => fearless_simd::Level::new().as_avx2().is_some(),
        #[cfg(target_arch = "aarch64")]
        "neon" => fearless_simd::Level::new().as_neon().is_some(),
        other => other == "portable",
    }
}

#[cfg(target_arch = "x86_64")]
#[macro_export]
macro_rules! avx512 {
    ($($function:item)*) => {$(
        #[target_feature(enable = "adx,aes,avx512bitalg,avx512bw,avx512cd,avx512dq,avx512f,avx512ifma,avx512vbmi")]
        #[target_feature(enable = "avx512vbmi2,avx512vl,avx512vnni,avx512vpopcntdq,bmi1,bmi2,cmpxchg16b,fma,fxsr,gfni")]
        #[target_feature(enable = "lzcnt,movbe,pclmulqdq,popcnt,rdrand,rdseed,sha,vaes,vpclmulqdq")]
        #[target_feature(enable = "xsave,xsavec,xsaveopt,xsaves")]
        $function
    )*};
}

#[cfg(target_arch = "x86_64")]
#[macro_export]
macro_rules! avx2 {
    ($($function:item)*) => {$(
        #[target_feature(enable = "avx2,bmi1,bmi2,cmpxchg16b,f16c,fma,fxsr,lzcnt,movbe,popcnt,xsave")]
        $function
    )*};
}

#[cfg(target_arch = "aarch64")]
#[macro_export]
macro_rules! neon {
    ($($function:item)*) => {$(#[target_feature(enable = "neon")] $function)*};
}

#[macro_export]
macro_rules! portable {
    ($($function:item)*) => {$($function)*};
}

#[cfg(target_arch = "x86_64")]
pub mod avx2;
#[cfg(target_arch = "x86_64")]
pub mod avx512;
#[cfg(target_arch = "aarch64")]
pub mod neon;
pub mod portable;

#[cfg(target_arch = "x86_64")]
mod x86;
