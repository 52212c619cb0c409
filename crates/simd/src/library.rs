//! A folder of shaders, with the code that the compiler has made of them.

use std::ops::Range;

use lbm_gpu_shader::{Files, Interface};

use crate::binding::Binding;

/// Runs the lanes in the mask `running`, which is not empty, of each group. Group g has the ids from 16 g.
pub type Entry = unsafe fn(bindings: &[Binding], scalars: &[u64], groups: Range<u32>, running: u32);

#[derive(Clone, Copy)]
pub enum Code {
    /// With roughly its operations for one group of lanes.
    Function(Entry, u32),
    /// The bytes of the compiler's `Listing`, from which the engine makes machine code.
    #[cfg(target_arch = "x86_64")]
    Listing(&'static [u8]),
}

pub struct Library {
    pub files: Files<'static>,
    /// The instruction sets that the build has, best first.
    pub levels: &'static [&'static str],
    pub kernels: &'static [Compiled],
}

/// One variant of a kernel.
pub struct Compiled {
    pub path: &'static str,
    pub choice: &'static [(&'static str, &'static str)],
    pub interface: Interface,
    /// The code for each of the library's levels, unless the build has left it out.
    pub entries: &'static [Option<Code>],
}
