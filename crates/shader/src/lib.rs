//! From the files under `shaders/` to whole WGSL modules. The compiler and the engines share this code.

mod directives;
mod element;
mod interface;
mod link;
mod names;
mod pack;
pub mod scalar;
mod source;
mod unroll;

pub use directives::{expand, expand_all};
pub use element::Element;
pub use interface::{Interface, Resource, Scalar, ScalarType};
pub use link::{Linkage, Placement, WORKGROUP_SIZE};
pub use names::{Assignment, BufferName, KernelName, STAGE, ScalarName, ScalarValue, Variant};
pub use source::{Choice, Files, Outcome, Source, is_kernel};
