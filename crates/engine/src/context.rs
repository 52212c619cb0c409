//! The named variants, scalars and buffers from which kernels take what they use.

use std::collections::BTreeMap;

use lbm_gpu_shader::{
    Assignment, BufferName, Choice, Element, Interface, KernelName, Outcome, Resource, STAGE, Scalar, ScalarName,
    ScalarType, ScalarValue, Variant,
};

use crate::buffer::Buffer;
use crate::error::{Error, Result};

#[derive(Clone, Debug, Default)]
pub struct Context {
    variants: Choice,
    scalars: BTreeMap<&'static str, f64>,
    buffers: BTreeMap<&'static str, Buffer>,
}

/// What a context gives one kernel, in the order of its interface.
pub(crate) struct Arguments {
    pub buffers: Vec<Buffer>,
    /// `None` stands for the shader's default.
    pub scalars: Vec<Option<f64>>,
}

impl Context {
    /// Chooses the value of a `#variant` axis.
    pub fn choose(&mut self, variant: Variant) -> &mut Self {
        self.variants.insert(variant.axis.into(), variant.value.into());
        self
    }

    /// Sets an `override`.
    pub fn set<T: ScalarValue>(&mut self, name: ScalarName<T>, value: T) -> &mut Self {
        self.assign(name.is(value))
    }

    pub fn assign(&mut self, Assignment { name, value }: Assignment) -> &mut Self {
        self.scalars.insert(name, value);
        self
    }

    /// Gives the buffer behind a `var<storage>` or `#channels`.
    pub fn bind(&mut self, name: BufferName, buffer: &Buffer) -> &mut Self {
        self.buffers.insert(name.name, buffer.clone());
        self
    }

    pub fn unbind(&mut self, name: BufferName) {
        self.buffers.remove(name.name);
    }

    pub fn bound(&self, name: BufferName) -> Option<&Buffer> {
        self.buffers.get(name.name)
    }

    /// The element and the number of channels that the shaders declare for a buffer with these variants.
    pub fn layout_of(&self, name: BufferName) -> Result<(Element, usize)> {
        let is_chosen = |variant: &Variant| self.variants.get(variant.axis).is_some_and(|value| value == variant.value);
        let layout = name.layouts.iter().find(|(variants, ..)| variants.iter().all(is_chosen));
        let unknown = || Error::Other(format!("no shader with the chosen variants has the buffer `{}`", name.name));
        layout.map(|&(_, element, channels)| (element, channels)).ok_or_else(unknown)
    }

    /// The variants for a kernel, with its stage.
    pub(crate) fn choice_for(&self, kernel: KernelName) -> Choice {
        self.variants.clone().into_iter().chain(kernel.stage.map(|stage| (STAGE.into(), stage.into()))).collect()
    }

    pub(crate) fn arguments(&self, kernel: KernelName, interface: &Interface) -> Result<Arguments> {
        let in_kernel = |cause| Error::Other(format!("kernel {kernel} {cause}"));
        let buffers = interface.resources.iter().map(|resource| self.buffer(resource).map_err(in_kernel));
        Ok(Arguments { buffers: buffers.collect::<Result<_>>()?, scalars: self.scalars(kernel, interface)? })
    }

    pub(crate) fn scalars(&self, kernel: KernelName, interface: &Interface) -> Result<Vec<Option<f64>>> {
        let in_kernel = |cause| Error::Other(format!("kernel {kernel} {cause}"));
        interface.scalars.iter().map(|scalar| self.scalar(scalar).map_err(in_kernel)).collect()
    }

    /// Elements of one size may stand for each other; the kernel then sees their bits.
    fn buffer(&self, resource: &Resource) -> Outcome<Buffer> {
        let (name, channels) = (&resource.name, resource.channels.unwrap_or(1));
        let buffer = self.buffers.get(name.as_ref()).ok_or_else(|| format!("needs the buffer `{name}`"))?;
        if buffer.element().bytes() != resource.element.bytes() || buffer.channels() < channels {
            let (wanted, given) = (resource.element.name(), buffer.element().name());
            return Err(format!(
                "needs `{name}` with {channels} channels of {wanted}, not {} of {given}",
                buffer.channels()
            ));
        }
        Ok(buffer.clone())
    }

    fn scalar(&self, scalar: &Scalar) -> Outcome<Option<f64>> {
        let name = &scalar.name;
        let Some(&value) = self.scalars.get(name.as_ref()) else {
            return if scalar.has_default { Ok(None) } else { Err(format!("needs the scalar `{name}`")) };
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
