//! What the kernels that are compiled as Rust call: operations on 16 lanes, for NEON and for any CPU.
//!
//! Each instruction set has a macro of its name, which compiles functions with the CPU features that `fearless_simd`
//! detects for it. `arithmetic` and `access` are compiled once with each.

#![allow(clippy::missing_safety_doc, reason = "each file states the conditions of its functions at its top")]
#![allow(clippy::duplicate_mod, reason = "one source for all instruction sets")]

mod binding;
pub mod by_lane;
mod library;

pub use binding::{ALL_LANES, Binding, CACHE_LINE, GROUPS_AHEAD, LANES, LEAD_IN, MARGIN};
pub use library::{Code, Compiled, Entry, Library};

pub fn is_supported(instruction_set: &str) -> bool {
    match instruction_set {
        #[cfg(target_arch = "x86_64")]
        "avx2" => fearless_simd::Level::new().as_avx2().is_some(),
        #[cfg(target_arch = "aarch64")]
        "neon" => fearless_simd::Level::new().as_neon().is_some(),
        other => other == "portable",
    }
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

#[cfg(target_arch = "aarch64")]
pub mod neon;
pub mod portable;
