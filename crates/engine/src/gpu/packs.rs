//! For a kernel with more buffers than the adapter allows: copies of the arrays that it only reads, side by side in one
//! buffer for each size of element. They are made anew before each pass.

use std::collections::BTreeMap;

use lbm_gpu_shader::{Interface, Source};
use wgpu::BufferUsages;

use super::queue::Queue;
use crate::buffer::Buffer;
use crate::error::{Error, Result};

pub(super) struct Pack {
    /// As the kernel knows it.
    pub name: String,
    pub buffer: wgpu::Buffer,
    pub members: Vec<Member>,
}

pub(super) struct Member {
    pub name: String,
    source: wgpu::Buffer,
    offset: u64,
    bytes: u64,
}

impl Pack {
    pub fn fill(&self, encoder: &mut wgpu::CommandEncoder) {
        for Member { source, offset, bytes, .. } in &self.members {
            encoder.copy_buffer_to_buffer(source, 0, &self.buffer, *offset, *bytes);
        }
    }
}

/// The buffers that all kernels use for their packs, by name.
#[derive(Default)]
pub(super) struct Packer(BTreeMap<String, wgpu::Buffer>);

impl Packer {
    /// The kernel's text for packs, and those packs.
    pub fn pack(
        &mut self,
        gpu: &Queue,
        (source, interface): &(Source, Interface),
        buffers: &[Buffer],
    ) -> Result<(Source, Vec<Pack>)> {
        let mut by_element: BTreeMap<&str, Vec<(&str, &Buffer)>> = BTreeMap::new();
        for (resource, buffer) in interface.resources.iter().zip(buffers) {
            if let Some(element) = source.packable_element(&resource.name).filter(|_| !resource.is_written) {
                let element = if buffer.element().bytes() == 4 { "u32" } else { element };
                by_element.entry(element).or_default().push((&resource.name, buffer));
            }
        }
        let (mut text, mut packs) = (source.clone(), Vec::new());
        for (element, arrays) in by_element.into_iter().filter(|(_, arrays)| arrays.len() > 1) {
            let (name, element_bytes) = (format!("engine_pack_{element}"), arrays[0].1.element().bytes());
            let (mut firsts, mut members, mut end) = (Vec::new(), Vec::new(), 0);
            for (name, buffer) in arrays {
                let [offset, bytes] = [end, buffer.len()].map(|elements| (elements * element_bytes) as u64);
                members.push(Member {
                    name: name.into(),
                    source: gpu.locate(buffer, 0, 0..0)?.0.clone(),
                    offset,
                    bytes,
                });
                firsts.push((name, end));
                // The places are compiled in, so they must not move each time that a buffer grows.
                end += buffer.len().next_power_of_two();
            }
            text = text.packed(&name, element, &firsts);
            packs.push(Pack { buffer: self.buffer(gpu, &name, (end * element_bytes) as u64)?, name, members });
        }
        Ok((text, packs))
    }

    fn buffer(&mut self, gpu: &Queue, name: &str, size: u64) -> Result<wgpu::Buffer> {
        if let Some(known) = self.0.get(name).filter(|known| known.size() >= size) {
            return Ok(known.clone());
        }
        let create = || gpu.create_buffer(name, size, BufferUsages::STORAGE | BufferUsages::COPY_DST);
        let buffer = (size <= gpu.info.max_channel_bytes).then(create).flatten().ok_or_else(|| {
            let cause = "allows too few buffers for so large a grid\n  try: a lower --resolution, or --device cpu";
            Error::Device(format!("{} {cause}", gpu.info.name))
        })?;
        self.0.insert(name.into(), buffer.clone());
        Ok(buffer)
    }
}
