//! Buffers as groups of planes that each fit one binding, and copies to and from them.

use std::collections::VecDeque;

use wgpu::BufferUsages;

use super::Gpu;
use crate::Result;
use crate::engine::Buffer;
use crate::engine::buffer::Shape;

/// Planes start on a multiple of this, so that a warp's accesses coalesce.
const PLANE_ALIGNMENT: u64 = 256;
/// Copies are cut into pieces of this size, which bounds the staging memory.
const STAGING_BYTES: usize = 16 << 20;
/// wgpu copies whole words.
const WORD: usize = wgpu::COPY_BUFFER_ALIGNMENT as usize;

pub(super) struct Storage {
    pub parts: Vec<wgpu::Buffer>,
    pub planes_per_part: usize,
    pub stride_bytes: usize,
}

impl Storage {
    fn empty(shape: &Shape, binding_bytes: u64) -> Self {
        let mut stride = shape.plane_bytes().max(1).next_multiple_of(PLANE_ALIGNMENT);
        // Planes that lie a multiple of 4 KiB apart compete for the same cache sets and memory channels.
        if shape.planes > 1 && stride.is_multiple_of(4096) && stride + PLANE_ALIGNMENT <= binding_bytes {
            stride += PLANE_ALIGNMENT;
        }
        let parts = shape.planes.div_ceil((binding_bytes / stride).max(1) as usize);
        Self { parts: Vec::new(), planes_per_part: shape.planes.div_ceil(parts), stride_bytes: stride as usize }
    }

    /// The planes in the part with this index.
    fn planes_in(&self, part: usize, planes: usize) -> usize {
        planes.saturating_sub(part * self.planes_per_part).min(self.planes_per_part)
    }
}

impl Drop for Storage {
    fn drop(&mut self) {
        // Cached bind groups may outlive the buffer; its memory must not wait for them.
        self.parts.iter().for_each(wgpu::Buffer::destroy);
    }
}

impl Gpu {
    pub(super) fn allocate(&self, shape: Shape) -> Result<Buffer> {
        let mut storage = Storage::empty(&shape, self.info.max_plane_bytes);
        while self.add_part(&mut storage, &shape)? {}
        Ok(Buffer::new(&self.ledger, shape, storage))
    }

    /// Allocates the next part, unless all exist.
    fn add_part(&self, storage: &mut Storage, shape: &Shape) -> Result<bool> {
        let planes = storage.planes_in(storage.parts.len(), shape.planes);
        if planes > 0 {
            let descriptor = wgpu::BufferDescriptor {
                label: Some(&shape.label),
                size: (planes * storage.stride_bytes) as u64,
                usage: BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST,
                mapped_at_creation: false,
            };
            let part = self.attempt(|| self.device.create_buffer(&descriptor));
            storage.parts.push(part.map_err(|_| shape.out_of_memory(&self.info))?);
        }
        Ok(planes > 0)
    }

    /// Moves the planes through the host, a part at a time: an old part is freed before its successor is allocated.
    pub(super) fn reallocate(&self, buffer: &Buffer, shape: Shape) -> Result<Buffer> {
        let old: &Storage = buffer.storage(&self.ledger)?;
        let content_bytes = (buffer.len() * buffer.element().bytes()).next_multiple_of(WORD);
        buffer.retire();
        let mut new = Storage::empty(&shape, self.info.max_plane_bytes);
        let mut on_host = VecDeque::new();
        for (index, part) in old.parts.iter().enumerate() {
            for plane in 0..old.planes_in(index, shape.planes) {
                on_host.push_back(self.download(part, plane * old.stride_bytes, content_bytes)?);
            }
            part.destroy();
            self.finish(None)?;
            while let planes = new.planes_in(new.parts.len(), shape.planes)
                && planes <= on_host.len()
                && self.add_part(&mut new, &shape)?
            {
                for (plane, bytes) in on_host.drain(..planes).enumerate() {
                    self.upload(&new.parts[new.parts.len() - 1], plane * new.stride_bytes, &bytes)?;
                }
            }
        }
        Ok(Buffer::new(&self.ledger, shape, new))
    }

    /// The part that holds a byte of a plane, and the offset in it.
    pub(super) fn locate<'a>(
        &self,
        buffer: &'a Buffer,
        plane: usize,
        byte: usize,
    ) -> Result<(&'a wgpu::Buffer, usize)> {
        let Storage { parts, planes_per_part, stride_bytes } = buffer.storage(&self.ledger)?;
        Ok((&parts[plane / planes_per_part], plane % planes_per_part * stride_bytes + byte))
    }

    pub(super) fn upload(&self, part: &wgpu::Buffer, start: usize, bytes: &[u8]) -> Result<()> {
        let (before, end) = (start % WORD, start + bytes.len());
        if before != 0 || !end.is_multiple_of(WORD) {
            let mut words = self.download(part, start - before, before)?;
            words.extend_from_slice(bytes);
            words.extend(self.download(part, end, end.next_multiple_of(WORD) - end)?);
            return self.upload(part, start - before, &words);
        }
        for (index, piece) in bytes.chunks(STAGING_BYTES).enumerate() {
            self.queue.write_buffer(part, (start + index * STAGING_BYTES) as u64, piece);
            let submission = self.queue.submit([]);
            if piece.len() > STAGING_BYTES / 16 {
                self.finish(submission)?;
            }
        }
        Ok(())
    }

    pub(super) fn download(&self, part: &wgpu::Buffer, start: usize, length: usize) -> Result<Vec<u8>> {
        if length == 0 {
            return Ok(Vec::new());
        }
        let (first, end) = (start - start % WORD, (start + length).next_multiple_of(WORD));
        let staging = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("read-back"),
            size: (end - first).min(STAGING_BYTES) as u64,
            usage: BufferUsages::MAP_READ | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let mut bytes = Vec::with_capacity(length);
        for offset in (first..end).step_by(STAGING_BYTES) {
            let size = (end - offset).min(STAGING_BYTES);
            let mut encoder = self.device.create_command_encoder(&Default::default());
            encoder.copy_buffer_to_buffer(part, offset as u64, &staging, 0, size as u64);
            let submission = self.queue.submit([encoder.finish()]);
            let (sender, receiver) = std::sync::mpsc::channel();
            staging.map_async(wgpu::MapMode::Read, .., move |mapped| drop(sender.send(mapped)));
            self.finish(submission)?;
            let mapped = loop {
                // Another thread's poll may be the one that runs the callback.
                match receiver.try_recv() {
                    Err(std::sync::mpsc::TryRecvError::Empty) => self.finish(None)?,
                    received => break received.map_err(|error| self.failed(error))?,
                }
            };
            mapped.map_err(|error| self.failed(error))?;
            let view = staging.get_mapped_range(..).map_err(|error| self.failed(error))?;
            bytes.extend_from_slice(&view[start.saturating_sub(offset)..size.min(start + length - offset)]);
            drop(view);
            staging.unmap();
        }
        Ok(bytes)
    }
}
