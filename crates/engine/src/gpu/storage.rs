//! Buffers as groups of channels that each fit one binding, and copies to and from them.

use std::collections::VecDeque;
use std::ops::Range;

use wgpu::BufferUsages;

use super::queue::Queue;
use super::receipts::ReadBack;
use crate::buffer::{Buffer, Shape};
use crate::engine::lock;
use crate::error::Result;

/// Channels start on a multiple of this, so that a warp's accesses coalesce.
const CHANNEL_ALIGNMENT: u64 = 256;
/// Copies are cut into pieces of this size, which bounds the staging memory.
const STAGING_BYTES: usize = 64 << 20;
/// wgpu copies whole words.
const WORD: usize = wgpu::COPY_BUFFER_ALIGNMENT as usize;

const DROPPED: &str = "it has dropped a part of its work, as it does when the system finds it too busy or too full\n  \
                       try: closing other programs that use it, a lower --resolution, or --device cpu";

/// Some bytes of a part.
pub(super) type Span<'a> = (&'a wgpu::Buffer, Range<usize>);

pub(super) struct Storage {
    pub parts: Vec<wgpu::Buffer>,
    pub channels_per_part: usize,
    pub stride_bytes: usize,
}

impl Storage {
    fn empty(shape: &Shape, binding_bytes: u64) -> Self {
        let mut stride = shape.channel_bytes().max(1).next_multiple_of(CHANNEL_ALIGNMENT);
        // Channels that lie a multiple of 4 KiB apart compete for the same cache sets and memory channels.
        if shape.channels > 1 && stride.is_multiple_of(4096) && stride + CHANNEL_ALIGNMENT <= binding_bytes {
            stride += CHANNEL_ALIGNMENT;
        }
        let parts = shape.channels.div_ceil((binding_bytes / stride).max(1) as usize);
        Self { parts: Vec::new(), channels_per_part: shape.channels.div_ceil(parts), stride_bytes: stride as usize }
    }

    /// The channels in the part with this index.
    fn channels_in(&self, part: usize, channels: usize) -> usize {
        channels.saturating_sub(part * self.channels_per_part).min(self.channels_per_part)
    }
}

impl Drop for Storage {
    fn drop(&mut self) {
        // Cached bind groups may outlive the buffer; its memory must not wait for them.
        self.parts.iter().for_each(wgpu::Buffer::destroy);
    }
}

impl Queue {
    pub(super) fn allocate(&self, shape: Shape) -> Result<Buffer> {
        let mut storage = Storage::empty(&shape, self.info.max_channel_bytes);
        while self.add_part(&mut storage, &shape)? {}
        Ok(Buffer::new(&self.account, shape, storage))
    }

    /// Allocates the next part, unless all exist.
    fn add_part(&self, storage: &mut Storage, shape: &Shape) -> Result<bool> {
        let channels = storage.channels_in(storage.parts.len(), shape.channels);
        if channels > 0 {
            let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
            let part = self.create_buffer(&shape.label, (channels * storage.stride_bytes) as u64, usage);
            storage.parts.push(part.ok_or_else(|| shape.out_of_memory(&self.info))?);
        }
        Ok(channels > 0)
    }

    /// Copies the channels on the device, if that has room for both buffers.
    pub(super) fn reallocate(&self, buffer: &Buffer, shape: Shape) -> Result<Buffer> {
        let content_bytes = (buffer.len() * buffer.element().bytes()).next_multiple_of(WORD);
        let has_room = self.account.in_use().saturating_add(shape.bytes()) <= self.info.memory_bytes;
        let Some(Ok(new)) = has_room.then(|| self.allocate(shape.clone())) else {
            return self.move_through_host(buffer, shape, content_bytes);
        };
        let mut encoder = self.device.create_command_encoder(&Default::default());
        for channel in 0..shape.channels {
            let (from, to) = (self.locate(buffer, channel, 0..0)?, self.locate(&new, channel, 0..0)?);
            encoder.copy_buffer_to_buffer(from.0, from.1.start as u64, to.0, to.1.start as u64, content_bytes as u64);
        }
        let mut turn = self.turn();
        turn.receipts.for_copies(&mut encoder);
        turn.submit(Some(encoder));
        buffer.storage::<Storage>(&self.account)?.parts.iter().for_each(wgpu::Buffer::destroy);
        buffer.retire();
        Ok(new)
    }

    /// A part at a time: an old one is freed before its successor is allocated.
    fn move_through_host(&self, buffer: &Buffer, shape: Shape, content_bytes: usize) -> Result<Buffer> {
        self.drain(None)?;
        let old: &Storage = buffer.storage(&self.account)?;
        buffer.retire();
        let mut new = Storage::empty(&shape, self.info.max_channel_bytes);
        let mut on_host = VecDeque::new();
        for (index, part) in old.parts.iter().enumerate() {
            for channel in 0..old.channels_in(index, shape.channels) {
                let start = channel * old.stride_bytes;
                on_host.extend(self.download(&[(part, start..start + content_bytes)])?);
            }
            part.destroy();
            self.drain(None)?;
            while let channels = new.channels_in(new.parts.len(), shape.channels)
                && channels <= on_host.len()
                && self.add_part(&mut new, &shape)?
            {
                for (channel, bytes) in on_host.drain(..channels).enumerate() {
                    self.upload(&new.parts[new.parts.len() - 1], channel * new.stride_bytes, &bytes)?;
                }
            }
        }
        Ok(Buffer::new(&self.account, shape, new))
    }

    /// Where these bytes of a channel lie.
    pub(super) fn locate<'a>(&self, buffer: &'a Buffer, channel: usize, bytes: Range<usize>) -> Result<Span<'a>> {
        let Storage { parts, channels_per_part, stride_bytes } = buffer.storage(&self.account)?;
        let start = channel % channels_per_part * stride_bytes;
        Ok((&parts[channel / channels_per_part], start + bytes.start..start + bytes.end))
    }

    pub(super) fn upload(&self, part: &wgpu::Buffer, start: usize, bytes: &[u8]) -> Result<()> {
        let (first, end) = (start - start % WORD, start + bytes.len());
        if first != start || !end.is_multiple_of(WORD) {
            let rims = self.download(&[(part, first..start), (part, end..end.next_multiple_of(WORD))])?;
            return self.upload(part, first, &[&rims[0], bytes, &rims[1]].concat());
        }
        for (index, piece) in bytes.chunks(STAGING_BYTES).enumerate() {
            self.write(part, (start + index * STAGING_BYTES) as u64, piece);
            // Small writes go with the next submission. Large ones must not pile up in staging memory.
            if piece.len() > STAGING_BYTES / 16 {
                self.drain(self.turn().submit(None))?;
            }
        }
        Ok(())
    }

    /// Reads as many spans with each wait as the staging memory holds.
    pub(super) fn download(&self, spans: &[Span]) -> Result<Vec<Vec<u8>>> {
        let mut results: Vec<_> = spans.iter().map(|(_, bytes)| Vec::with_capacity(bytes.len())).collect();
        // The position of each piece's span, and its whole words.
        let (mut pieces, mut staged_bytes) = (Vec::new(), 0);
        for (position, (_, bytes)) in spans.iter().enumerate().filter(|(_, (_, bytes))| !bytes.is_empty()) {
            let end = bytes.end.next_multiple_of(WORD);
            for start in (bytes.start - bytes.start % WORD..end).step_by(STAGING_BYTES) {
                let words = start..end.min(start + STAGING_BYTES);
                if staged_bytes + words.len() > STAGING_BYTES {
                    self.download_pieces(spans, &std::mem::take(&mut pieces), &mut results)?;
                    staged_bytes = 0;
                }
                staged_bytes += words.len();
                pieces.push((position, words));
            }
        }
        if !pieces.is_empty() {
            self.download_pieces(spans, &pieces, &mut results)?;
        }
        Ok(results)
    }

    fn download_pieces(&self, spans: &[Span], pieces: &[(usize, Range<usize>)], results: &mut [Vec<u8>]) -> Result<()> {
        let bytes = pieces.iter().map(|(_, words)| words.len() as u64).sum::<u64>();
        let kept = lock(&self.read_backs).pop().filter(|kept| kept.buffer.size() >= ReadBack::HEAD_BYTES + bytes);
        let mut read_back = kept.unwrap_or_else(|| ReadBack::new(&self.device, bytes));
        let staging = read_back.buffer.clone();
        let (mut encoder, mut offset) = (self.device.create_command_encoder(&Default::default()), ReadBack::HEAD_BYTES);
        for (position, words) in pieces {
            encoder.copy_buffer_to_buffer(spans[*position].0, words.start as u64, &staging, offset, words.len() as u64);
            offset += words.len() as u64;
        }
        let turn = self.turn();
        let expected = turn.receipts.collect(&mut encoder, &mut read_back);
        let submission = turn.submit(Some(encoder));
        let (sender, receiver) = std::sync::mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, ..offset, move |mapped| drop(sender.send(mapped)));
        self.drain(submission)?;
        let mapped = loop {
            // Another thread's poll may be the one that runs the callback.
            match receiver.try_recv() {
                Err(std::sync::mpsc::TryRecvError::Empty) => self.await_submission(None)?,
                received => break received.map_err(|error| self.failed(error))?,
            }
        };
        mapped.map_err(|error| self.failed(error))?;
        let view = staging.get_mapped_range(..offset).map_err(|error| self.failed(error))?;
        let (head, mut rest) = view.split_at(ReadBack::HEAD_BYTES as usize);
        if head != bytemuck::cast_slice::<_, u8>(expected.as_flattened()) {
            return Err(self.give_up(DROPPED));
        }
        for (position, words) in pieces {
            let wanted = &spans[*position].1;
            let within = wanted.start.saturating_sub(words.start)..words.len().min(wanted.end - words.start);
            results[*position].extend_from_slice(&rest[within]);
            rest = &rest[words.len()..];
        }
        drop(view);
        staging.unmap();
        lock(&self.read_backs).push(read_back);
        Ok(())
    }
}
