//! The time of each pass by the device's own clock. A wait of the host takes longer than most passes on a card.

use wgpu::BufferUsages;

use super::queue::Queue;
use crate::engine::values_of;
use crate::error::Result;

/// Has a reading for the start and for the end of each pass of one submission.
pub(super) struct Stopwatch {
    queries: wgpu::QuerySet,
    ticks: wgpu::Buffer,
}

impl Stopwatch {
    pub fn new(device: &wgpu::Device, passes: usize) -> Self {
        let count = 2 * passes as u32;
        let queries =
            device.create_query_set(&wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count });
        let ticks = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("ticks"),
            size: u64::from(count * wgpu::QUERY_SIZE),
            usage: BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC,
            mapped_at_creation: false,
        });
        Self { queries, ticks }
    }

    /// What times the pass with this position.
    pub fn lap(&self, position: usize) -> wgpu::ComputePassDescriptor<'_> {
        let timestamp_writes = Some(wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(2 * position as u32),
            end_of_pass_write_index: Some(2 * position as u32 + 1),
        });
        wgpu::ComputePassDescriptor { label: None, timestamp_writes }
    }

    /// Goes after the last pass.
    pub fn stop(&self, encoder: &mut wgpu::CommandEncoder) {
        encoder.resolve_query_set(&self.queries, 0..self.ticks.size() as u32 / wgpu::QUERY_SIZE, &self.ticks, 0);
    }

    /// A pass may be stamped as begun while the one before it still runs, so it counts from that one's end.
    pub fn seconds(&self, gpu: &Queue) -> Result<Vec<f64>> {
        let ticks: Vec<u64> = values_of(&gpu.download(&[(&self.ticks, 0..self.ticks.size() as usize)])?[0]);
        let (tick, mut last_end) = (1e-9 * f64::from(gpu.queue.get_timestamp_period()), 0);
        let lap = |stamps: &[u64]| {
            let start = stamps[0].max(std::mem::replace(&mut last_end, stamps[1]));
            tick * stamps[1].saturating_sub(start) as f64
        };
        Ok(ticks.chunks(2).map(lap).collect())
    }
}
