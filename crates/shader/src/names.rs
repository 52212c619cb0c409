//! The names in the shaders, as types. A build script makes a constant of each, so a wrong one does not compile.

use std::marker::PhantomData;

use crate::element::Element;

/// The variant axis that tells the passes of one file apart.
pub const STAGE: &str = "STAGE";

/// A file with `fn main`, or one stage of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct KernelName {
    pub path: &'static str,
    pub stage: Option<&'static str>,
}

impl std::fmt::Display for KernelName {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.path)?;
        self.stage.map_or(Ok(()), |stage| write!(formatter, ":{stage}"))
    }
}

/// One value of a `#variant`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variant {
    pub axis: &'static str,
    pub value: &'static str,
}

/// A `var<storage>` array or a set of `#channels`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BufferName {
    pub name: &'static str,
    /// The element and the number of channels that the shaders declare, with the variants for which they do.
    pub layouts: &'static [(&'static [Variant], Element, usize)],
}

/// An `override` that takes a `bool`, a `usize` or an `f64`.
#[derive(Clone, Copy, Debug)]
pub struct ScalarName<T>(&'static str, PhantomData<T>);

/// An `override` with its value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Assignment {
    pub name: &'static str,
    pub value: f64,
}

impl<T: ScalarValue> ScalarName<T> {
    pub const fn new(name: &'static str) -> Self {
        Self(name, PhantomData)
    }

    pub fn is(self, value: T) -> Assignment {
        Assignment { name: self.0, value: value.as_number() }
    }
}

pub trait ScalarValue {
    fn as_number(&self) -> f64;
}

impl ScalarValue for bool {
    fn as_number(&self) -> f64 {
        f64::from(*self)
    }
}

impl ScalarValue for usize {
    fn as_number(&self) -> f64 {
        *self as f64
    }
}

impl ScalarValue for f64 {
    fn as_number(&self) -> f64 {
        *self
    }
}
