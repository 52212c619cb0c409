//! Passes as dispatches, cut into short submissions.

use std::collections::{HashMap, VecDeque};

use wgpu::{BufferBindingType, BufferUsages};

use super::Gpu;
use super::pipeline::{self, Program};
use crate::Result;
use crate::engine::shader::WORKGROUP_SIZE;
use crate::engine::{Extent, Kernel, Passes};

/// A submission ends after this many invocations, a few tenths of a second on a weak GPU, or after this many passes.
const SUBMISSION_INVOCATIONS: u64 = 1 << 25;
const SUBMISSION_PASSES: usize = 256;
/// The host waits when it is this many submissions ahead of the device.
const SUBMISSIONS_IN_FLIGHT: usize = 3;
const MOST_SLOTS: usize = 256;
/// What every adapter allows along one axis of a dispatch.
const LONGEST_ROW: u32 = 65535;

/// Fills a slot from its counter: the rule of [`workgroups`], on the device.
fn counting_shader() -> String {
    format!(
        "struct Slot {{ x: u32, y: u32, z: u32, invocations: u32, index: u32, per_entry: u32, limit: u32 }}
@group(0) @binding(0) var<storage, read> counter: array<u32>;
@group(0) @binding(1) var<storage, read_write> slot: Slot;
@compute @workgroup_size(1) fn entry() {{
    let invocations = min(counter[slot.index], slot.limit) * slot.per_entry;
    let groups = invocations / {WORKGROUP_SIZE}u + u32(invocations % {WORKGROUP_SIZE}u != 0u);
    slot.y = max((groups + {LONGEST_ROW}u - 1u) / {LONGEST_ROW}u, 1u);
    slot.x = (groups + slot.y - 1u) / slot.y;
    slot.invocations = invocations;
}}"
    )
}

/// The rows are equally full, as a driver may deal them out to its cores whether they hold work or not.
fn workgroups(invocations: u32) -> (u32, u32) {
    let groups = invocations.div_ceil(WORKGROUP_SIZE);
    let rows = groups.div_ceil(LONGEST_ROW).max(1);
    (groups.div_ceil(rows), rows)
}

/// The id of an extent's counter, and the first content of its slot.
type SlotKey = (Option<u64>, [u32; 8]);

/// An extent on the device: the arguments of its dispatch and its number of invocations.
struct Slot {
    arguments: wgpu::Buffer,
    for_kernel: wgpu::BindGroup,
    for_counting: Option<wgpu::BindGroup>,
}

pub(super) struct Dispatcher {
    counting_layout: wgpu::BindGroupLayout,
    counting: wgpu::ComputePipeline,
    slots: HashMap<SlotKey, Slot>,
    in_flight: VecDeque<wgpu::SubmissionIndex>,
}

impl Dispatcher {
    pub fn new(device: &wgpu::Device) -> Self {
        let types = [true, false].map(|read_only| BufferBindingType::Storage { read_only });
        let counting_layout = pipeline::layout(device, types);
        let counting = pipeline::pipeline(device, "count", &counting_shader(), &[Some(&counting_layout)]);
        Self { counting_layout, counting, slots: HashMap::new(), in_flight: VecDeque::new() }
    }

    pub fn run(&mut self, gpu: &Gpu, passes: &Passes) -> Result<()> {
        if self.slots.len() > MOST_SLOTS {
            self.slots.clear();
        }
        let (mut start, mut invocations) = (0, 0);
        for (index, (extent, _)) in passes.list.iter().enumerate() {
            invocations += u64::from(extent.most()?);
            let end = index + 1;
            if invocations >= SUBMISSION_INVOCATIONS || end - start == SUBMISSION_PASSES || end == passes.len() {
                self.submit(gpu, &passes.list[start..end])?;
                (start, invocations) = (end, 0);
            }
        }
        Ok(())
    }

    fn submit(&mut self, gpu: &Gpu, passes: &[(Extent, Kernel)]) -> Result<()> {
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        // The slots whose counters nothing has written since they were filled.
        let mut current: Vec<SlotKey> = Vec::new();
        for (extent, kernel) in passes {
            let program: &Program = kernel.program(&gpu.ledger)?;
            let key = self.provide_slot(gpu, extent)?;
            let slot = &self.slots[&key];
            if let Some(bindings) = slot.for_counting.as_ref().filter(|_| !current.contains(&key)) {
                pass.set_pipeline(&self.counting);
                pass.set_bind_group(0, bindings, &[]);
                pass.dispatch_workgroups(1, 1, 1);
                current.push(key);
            }
            pass.set_pipeline(&program.pipeline);
            pass.set_bind_group(0, &program.bindings, &[]);
            pass.set_bind_group(1, &slot.for_kernel, &[]);
            match key {
                (None, [x, y, z, ..]) => pass.dispatch_workgroups(x, y, z),
                _ => pass.dispatch_workgroups_indirect(&slot.arguments, 0),
            }
            current.retain(|(counter, _)| counter.is_some_and(|id| !program.written.contains(&id)));
        }
        drop(pass);
        self.in_flight.extend(gpu.queue.submit([encoder.finish()]));
        if self.in_flight.len() > SUBMISSIONS_IN_FLIGHT {
            gpu.finish(self.in_flight.pop_front())?;
        }
        Ok(())
    }

    fn provide_slot(&mut self, gpu: &Gpu, extent: &Extent) -> Result<SlotKey> {
        let (key, counter) = match *extent {
            Extent::Fixed(invocations) => {
                let (x, y) = workgroups(invocations);
                ((None, [x, y, 1, invocations, 0, 0, 0, 0]), None)
            }
            Extent::Counted { ref counter, index, per_entry, limit } => {
                let limit = limit.min(u32::MAX / per_entry.max(1));
                ((Some(counter.id()), [0, 0, 1, 0, index, per_entry, limit, 0]), Some(gpu.locate(counter, 0, 0)?.0))
            }
        };
        self.slots.entry(key).or_insert_with(|| {
            let arguments = gpu.device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("extent"),
                size: size_of_val(&key.1) as u64,
                usage: BufferUsages::UNIFORM | BufferUsages::STORAGE | BufferUsages::INDIRECT | BufferUsages::COPY_DST,
                mapped_at_creation: false,
            });
            gpu.queue.write_buffer(&arguments, 0, bytemuck::bytes_of(&key.1));
            let for_kernel = pipeline::bind(&gpu.device, &gpu.extent_layout, [arguments.as_entire_buffer_binding()]);
            let for_counting = counter.map(|counter| {
                let buffers = [counter, &arguments].map(wgpu::Buffer::as_entire_buffer_binding);
                pipeline::bind(&gpu.device, &self.counting_layout, buffers)
            });
            Slot { arguments, for_kernel, for_counting }
        });
        Ok(key)
    }
}
