//! The kernels that the build script compiled.

use super::program::Entry;
use crate::engine::shader::{self, Element, Interface, Resource, Scalar, ScalarType};
use crate::engine::{Context, SHADERS};
use crate::{Error, Result};
pub use generated::LEVELS;

/// One variant of a kernel.
pub struct Compiled {
    path: &'static str,
    choice: &'static [(&'static str, &'static str)],
    /// Roughly the operations for one group of lanes.
    pub cost: u32,
    pub interface: fn() -> Interface,
    /// The code for each of [`LEVELS`].
    pub entries: &'static [Entry],
}

pub fn find(path: &str, context: &Context) -> Result<&'static Compiled> {
    let fits = |it: &&Compiled| it.path == path && it.choice.iter().all(|(axis, value)| context.chooses(axis, value));
    generated::KERNELS.iter().find(fits).ok_or_else(|| match shader::expand(SHADERS, path, &context.variants) {
        Ok(source) => Error::Device(format!(
            "this build of the native engine lacks the kernel {}\n  try: building with LBM_GPU_SKIP empty",
            source.title()
        )),
        Err(cause) => Error::Other(cause),
    })
}

fn resource(name: &'static str, element: Element, planes: Option<usize>, writable: bool) -> Resource {
    Resource { name: name.into(), element, planes, writable }
}

fn scalar(name: &'static str, ty: ScalarType, has_default: bool) -> Scalar {
    Scalar { name: name.into(), ty, has_default }
}

fn interface(resources: Vec<Resource>, scalars: Vec<Scalar>, needs_f64: bool) -> Interface {
    Interface { resources: resources.into(), scalars: scalars.into(), needs_f64 }
}

#[allow(warnings, clippy::all, reason = "generated code")]
mod generated {
    use super::*;
    include!(concat!(env!("OUT_DIR"), "/kernels.rs"));
}
