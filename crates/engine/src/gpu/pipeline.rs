//! Kernels as compute pipelines with their bind groups.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use lbm_gpu_shader::{KernelName, Linkage, Placement, ScalarType};

use super::objects::{bind, layout, pipeline};
use super::packs::{Pack, Packer};
use super::queue::Queue;
use super::sources::{Sources, Text};
use super::storage::Storage;
use crate::buffer::Buffer;
use crate::context::{Arguments, Context};
use crate::engine::lock;
use crate::error::{Error, Result};
use crate::passes::Kernel;

/// At the level `trace`, this target of the log gets the title and the whole WGSL of each kernel that is compiled.
pub const WGSL_LOG: &str = "lbm_gpu::wgsl";
/// Scalars are compiled in, so each new problem makes pipelines. The cache starts over at this size.
const MOST_PIPELINES: usize = 256;
/// Drivers recurse deeply, and count on the stack of a main thread.
const COMPILER_STACK: usize = 16 << 20;

/// A pipeline that another thread compiles, or why it could not.
type Compiling = Arc<OnceLock<std::result::Result<wgpu::ComputePipeline, String>>>;

pub(super) struct Program {
    pipeline: Compiling,
    pub bindings: wgpu::BindGroup,
    /// The ids of the buffers that the kernel may change.
    pub written: Vec<u64>,
    pub packs: Vec<Pack>,
}

impl Program {
    pub fn pipeline(&self, gpu: &Queue) -> Result<&wgpu::ComputePipeline> {
        if self.pipeline.get().is_none() {
            let start = std::time::Instant::now();
            self.pipeline.wait();
            lock(&gpu.traffic).compiling += start.elapsed();
        }
        self.pipeline.wait().as_ref().map_err(|cause| Error::Other(cause.clone()))
    }
}

pub(super) struct Pipelines {
    gpu: Arc<Queue>,
    sources: Sources,
    cache: Option<wgpu::PipelineCache>,
    /// The layout of bind group 1, which holds the extent of a pass.
    pub extent_layout: wgpu::BindGroupLayout,
    by_text: HashMap<String, (wgpu::BindGroupLayout, Compiling)>,
    compilers: Vec<std::thread::JoinHandle<()>>,
    packer: Packer,
}

impl Pipelines {
    pub fn new(gpu: &Arc<Queue>, sources: Sources, cache: Option<wgpu::PipelineCache>) -> Self {
        let extent_layout = layout(&gpu.device, [wgpu::BufferBindingType::Uniform]);
        let (by_text, compilers, packer) = Default::default();
        Self { gpu: gpu.clone(), sources, cache, extent_layout, by_text, compilers, packer }
    }

    pub fn kernel(&mut self, name: KernelName, context: &Context) -> Result<Kernel> {
        let gpu = &self.gpu.clone();
        let variant = self.sources.text(name, context)?;
        let (source, interface) = variant.as_ref();
        if interface.needs_f64 && !gpu.info.has_f64 {
            let name = &gpu.info.name;
            return Err(Error::Device(format!("{name} has no 64-bit floats\n  try: --device cpu, or --precision f32")));
        }
        let Arguments { buffers, scalars } = context.arguments(name, interface)?;
        let allowed = gpu.device.limits().max_storage_buffers_per_shader_stage as usize;
        let parts = |buffer: &Buffer| buffer.storage(&gpu.account).map(|storage: &Storage| storage.parts.len());
        let (source, packs) = match buffers.iter().map(parts).sum::<Result<usize>>()? > allowed {
            true => self.packer.pack(gpu, &variant, &buffers)?,
            false => (source.clone(), Vec::new()),
        };
        let is_packed = |name: &str| packs.iter().flat_map(|pack| &pack.members).any(|member| member.name == name);
        let uses = || interface.resources.iter().zip(&buffers).filter(|(resource, _)| !is_packed(&resource.name));
        let writable: Vec<_> =
            uses().filter(|(resource, _)| resource.writable).map(|(_, buffer)| buffer.id()).collect();
        let written = uses().filter(|(resource, _)| resource.is_written).map(|(_, buffer)| buffer.id()).collect();

        let mut linkage = Linkage { has_f16: gpu.info.has_f16, ..Linkage::default() };
        for (scalar, value) in interface.scalars.iter().zip(scalars) {
            linkage.literals.extend(value.map(|value| (scalar.name.to_string(), literal(scalar.ty, value))));
        }
        let (mut types, mut bindings) = (Vec::new(), Vec::new());
        for (resource, buffer) in uses() {
            let storage: &Storage = buffer.storage(&gpu.account)?;
            let placement = Placement {
                first_binding: bindings.len() as u32,
                channels_per_binding: storage.channels_per_part,
                // wgpu refuses a buffer that one binding only reads while another writes it.
                writable: writable.contains(&buffer.id()),
            };
            linkage.placements.insert(resource.name.to_string(), placement);
            // A plain array is bound with its exact size, which `arrayLength` reports.
            let exact_size = wgpu::BufferSize::new((buffer.len().max(1) * buffer.element().bytes()) as u64);
            for part in &storage.parts[..resource.channels.unwrap_or(1).div_ceil(storage.channels_per_part)] {
                types.push(wgpu::BufferBindingType::Storage { read_only: !placement.writable });
                let size = exact_size.filter(|_| resource.channels.is_none());
                bindings.push(wgpu::BufferBinding { buffer: part, offset: 0, size });
            }
        }
        for pack in &packs {
            let placement = Placement { first_binding: bindings.len() as u32, channels_per_binding: 1, writable: true };
            linkage.placements.insert(pack.name.clone(), placement);
            types.push(wgpu::BufferBindingType::Storage { read_only: false });
            bindings.push(pack.buffer.as_entire_buffer_binding());
        }
        if bindings.len() > allowed {
            return Err(Error::Device(format!(
                "kernel {name} needs {} bindings, but {} allows {allowed}\n  try: a lower --resolution, or --device cpu",
                bindings.len(),
                gpu.info.name
            )));
        }

        let text = source.link(&linkage).map_err(Error::Other)?;
        let (layout, pipeline) = self.compile(&variant, text, types)?;
        let program = Program { pipeline, bindings: bind(&gpu.device, &layout, bindings), written, packs };
        Ok(Kernel::new(&gpu.account, name, buffers, program))
    }

    pub fn finish_compiling(&mut self) {
        self.compilers.drain(..).for_each(|thread| drop(thread.join()));
    }

    /// Starts a thread on the pipeline, so that the kernels of a list of passes compile side by side.
    fn compile(
        &mut self,
        variant: &Text,
        text: String,
        types: Vec<wgpu::BufferBindingType>,
    ) -> Result<(wgpu::BindGroupLayout, Compiling)> {
        if let Some(known) = self.by_text.get(&text) {
            return Ok(known.clone());
        }
        log::trace!(target: WGSL_LOG, "{}\n{text}", variant.0.title());
        let entry = (layout(&self.gpu.device, types), Compiling::default());
        let (gpu, variant, cache, wgsl) = (self.gpu.clone(), variant.clone(), self.cache.clone(), text.clone());
        let (layouts, result) = ([entry.0.clone(), self.extent_layout.clone()], entry.1.clone());
        let work = move || {
            let source = &variant.0;
            let create = || pipeline(&gpu.device, &source.path, &wgsl, cache.as_ref(), &layouts.each_ref().map(Some));
            let refused = |error: wgpu::Error| {
                let cause = source.parse(&wgsl).err().unwrap_or_else(|| error.to_string());
                gpu.failed(format!("cannot compile {}: {cause}", source.title()))
            };
            let start = std::time::Instant::now();
            let compiled = gpu.guarded(|| gpu.attempt(create).map_err(refused));
            log::debug!("{} compiled in {:.3} s", source.title(), start.elapsed().as_secs_f64());
            result.get_or_init(|| compiled.map_err(|error| error.to_string()));
        };
        self.compilers.retain(|thread| !thread.is_finished());
        let thread = std::thread::Builder::new().name("lbm-gpu compiler".into()).stack_size(COMPILER_STACK).spawn(work);
        self.compilers.push(thread.map_err(|cause| Error::Other(format!("cannot start a thread: {cause}")))?);
        if self.by_text.len() == MOST_PIPELINES {
            self.by_text.clear();
        }
        self.by_text.insert(text, entry.clone());
        Ok(entry)
    }
}

fn literal(ty: ScalarType, value: f64) -> String {
    match ty {
        ScalarType::Bool => (value != 0.0).to_string(),
        ScalarType::U32 => format!("{}u", value as u32),
        ScalarType::I32 => format!("i32({})", value as i32),
        ScalarType::F32 => format!("{:e}f", value as f32),
        ScalarType::F64 => format!("{value:e}lf"),
    }
}
