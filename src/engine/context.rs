//! The named variants, scalars and buffers from which kernels take what they use.

use std::collections::BTreeMap;

use super::Buffer;
use super::shader::{Choice, Interface, Outcome, Resource, Scalar, ScalarType};
use crate::{Error, Result};

#[derive(Clone, Debug, Default)]
pub struct Context {
    pub(super) variants: Choice,
    constants: BTreeMap<String, f64>,
    buffers: BTreeMap<String, Buffer>,
}

/// What a context gives one kernel, in the order of its interface.
pub(super) struct Arguments {
    pub buffers: Vec<Buffer>,
    /// `None` stands for the shader's default.
    pub scalars: Vec<Option<f64>>,
}

impl Context {
    /// Chooses the value of a `#variant` axis.
    pub fn variant(&mut self, name: impl AsRef<str>, value: &str) -> &mut Self {
        self.variants.insert(name.as_ref().into(), value.into());
        self
    }

    /// Sets an `override`.
    pub fn constant(&mut self, name: impl AsRef<str>, value: impl Into<f64>) -> &mut Self {
        self.constants.insert(name.as_ref().into(), value.into());
        self
    }

    /// Names the buffer behind a `var<storage>` or `#planes`.
    pub fn bind(&mut self, name: impl AsRef<str>, buffer: &Buffer) -> &mut Self {
        self.buffers.insert(name.as_ref().into(), buffer.clone());
        self
    }

    pub(super) fn chooses(&self, axis: &str, value: &str) -> bool {
        self.variants.get(axis).is_some_and(|chosen| chosen == value)
    }

    pub(super) fn arguments(&self, path: &str, interface: &Interface) -> Result<Arguments> {
        let in_kernel = |cause| Error::Other(format!("kernel {path} {cause}"));
        let buffers = interface.resources.iter().map(|resource| self.buffer(resource).map_err(in_kernel));
        let scalars = interface.scalars.iter().map(|scalar| self.scalar(scalar).map_err(in_kernel));
        Ok(Arguments { buffers: buffers.collect::<Result<_>>()?, scalars: scalars.collect::<Result<_>>()? })
    }

    /// Elements of one size may stand for each other; the kernel then sees their bits.
    fn buffer(&self, resource: &Resource) -> Outcome<Buffer> {
        let (name, planes) = (&resource.name, resource.planes.unwrap_or(1));
        let buffer = self.buffers.get(name.as_ref()).ok_or_else(|| format!("needs the buffer `{name}`"))?;
        if buffer.element().bytes() != resource.element.bytes() || buffer.planes() < planes {
            let (wanted, given) = (resource.element.name(), buffer.element().name());
            return Err(format!("needs `{name}` with {planes} planes of {wanted}, not {} of {given}", buffer.planes()));
        }
        Ok(buffer.clone())
    }

    fn scalar(&self, scalar: &Scalar) -> Outcome<Option<f64>> {
        let name = &scalar.name;
        let Some(&value) = self.constants.get(name.as_ref()) else {
            return if scalar.has_default { Ok(None) } else { Err(format!("needs the constant `{name}`")) };
        };
        let fits = match scalar.ty {
            ScalarType::Bool => value == 0.0 || value == 1.0,
            ScalarType::U32 => f64::from(value as u32) == value,
            ScalarType::I32 => f64::from(value as i32) == value,
            ScalarType::F32 => (value as f32).is_finite(),
            ScalarType::F64 => value.is_finite(),
        };
        if fits { Ok(Some(value)) } else { Err(format!("cannot take {value} as the {:?} `{name}`", scalar.ty)) }
    }
}
