//! Passes as dispatches, cut into short submissions.

use std::collections::{HashMap, HashSet, VecDeque};

use lbm_gpu_shader::WORKGROUP_SIZE;
use wgpu::{BufferBindingType, BufferUsages};

use super::objects;
use super::pipeline::Program;
use super::queue::Queue;
use super::stopwatch::Stopwatch;
use crate::engine::lock;
use crate::error::Result;
use crate::passes::{Extent, Kernel, Passes};

/// A submission ends after this many invocations, a few tenths of a second on a weak GPU, or after this many passes.
const SUBMISSION_INVOCATIONS: u64 = 1 << 25;
const SUBMISSION_PASSES: usize = 256;
/// The host waits when it is this many submissions ahead of the device.
const SUBMISSIONS_IN_FLIGHT: usize = 3;
/// The extents in a table, and the bytes between them, which every adapter allows as the offset of a uniform.
const TABLE_SLOTS: usize = 32;
const SLOT_BYTES: u64 = 256;
const MOST_TABLES: usize = 32;
/// What every adapter allows along one axis of a dispatch.
const LONGEST_ROW: u32 = 65535;

/// Fills all slots of a table from their counters: the rule of [`workgroups`], on the device.
fn counting_shader() -> String {
    let last_bytes = SLOT_BYTES - 6 * 4;
    format!(
        "struct Slot {{ x: u32, y: u32, z: u32, invocations: u32, index: u32, per_entry: u32, @size({last_bytes}) limit: u32 }}
@group(0) @binding(0) var<storage, read> counter: array<u32>;
@group(0) @binding(1) var<storage, read_write> slots: array<Slot>;
@compute @workgroup_size({TABLE_SLOTS}) fn entry(@builtin(local_invocation_index) id: u32) {{
    let invocations = min(counter[slots[id].index], slots[id].limit) * slots[id].per_entry;
    let groups = invocations / {WORKGROUP_SIZE}u + u32(invocations % {WORKGROUP_SIZE}u != 0u);
    let rows = max((groups + {LONGEST_ROW}u - 1u) / {LONGEST_ROW}u, 1u);
    slots[id].x = (groups + rows - 1u) / rows;
    slots[id].y = rows;
    slots[id].invocations = invocations;
}}"
    )
}

/// The rows are equally full, as a driver may deal them out to its cores whether they hold work or not.
fn workgroups(invocations: u32) -> (u32, u32) {
    let groups = invocations.div_ceil(WORKGROUP_SIZE);
    let rows = groups.div_ceil(LONGEST_ROW).max(1);
    (groups.div_ceil(rows), rows)
}

/// The first content of an extent's slot.
type Slot = [u32; 7];

/// Extents on the device: the arguments of each one's dispatch, and its number of invocations.
struct Table {
    /// The id of the buffer with their counters, and what the counting kernel binds. `None` for fixed extents.
    counter: Option<(u64, wgpu::BindGroup)>,
    arguments: wgpu::Buffer,
    /// Each with what its kernel binds.
    slots: Vec<(Slot, wgpu::BindGroup)>,
}

pub(super) struct Dispatcher {
    extent_layout: wgpu::BindGroupLayout,
    counting_layout: wgpu::BindGroupLayout,
    counting: wgpu::ComputePipeline,
    tables: Vec<Table>,
    in_flight: VecDeque<wgpu::SubmissionIndex>,
}

impl Dispatcher {
    pub fn new(device: &wgpu::Device, extent_layout: &wgpu::BindGroupLayout) -> Self {
        let types = [true, false].map(|read_only| BufferBindingType::Storage { read_only });
        let counting_layout = objects::layout(device, types);
        let counting = objects::pipeline(device, "count", &counting_shader(), None, &[Some(&counting_layout)]);
        let (tables, in_flight) = Default::default();
        Self { extent_layout: extent_layout.clone(), counting_layout, counting, tables, in_flight }
    }

    /// With `seconds`, it waits for each submission, and adds the time of each pass.
    pub fn run(&mut self, gpu: &Queue, passes: &Passes, mut seconds: Option<&mut Vec<f64>>) -> Result<()> {
        // Extents go out of use as buffers grow, and a second table for one counter would double its counting.
        let counters = || self.tables.iter().filter_map(|table| table.counter.as_ref().map(|(id, _)| *id));
        if self.tables.len() > MOST_TABLES || counters().collect::<HashSet<_>>().len() < counters().count() {
            self.tables.clear();
        }
        let (mut start, mut invocations) = (0, 0);
        for (index, (extent, _)) in passes.list.iter().enumerate() {
            invocations += u64::from(extent.most()?);
            let end = index + 1;
            if invocations >= SUBMISSION_INVOCATIONS || end - start == SUBMISSION_PASSES || end == passes.len() {
                let stopwatch = seconds.is_some().then(|| Stopwatch::new(&gpu.device, end - start));
                self.submit(gpu, &passes.list[start..end], stopwatch.as_ref())?;
                if let Some((seconds, stopwatch)) = seconds.as_mut().zip(stopwatch) {
                    seconds.extend(stopwatch.seconds(gpu)?);
                }
                (start, invocations) = (end, 0);
            }
        }
        Ok(())
    }

    fn submit(&mut self, gpu: &Queue, passes: &[(Extent, Kernel)], stopwatch: Option<&Stopwatch>) -> Result<()> {
        let places = passes.iter().map(|(extent, _)| self.place_of(gpu, extent)).collect::<Result<Vec<_>>>()?;
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        // By table: the id of its counters, while nothing has written them since it was filled.
        let mut current: HashMap<usize, u64> = HashMap::new();
        let mut dispatches = passes.len() as u64 + 1;
        for (lap, ((_, kernel), (position, slot))) in passes.iter().zip(places).enumerate() {
            let (program, table): (&Program, _) = (kernel.program(&gpu.account)?, &self.tables[position]);
            if !program.packs.is_empty() || stopwatch.is_some() {
                drop(pass);
                program.packs.iter().for_each(|pack| pack.fill(&mut encoder));
                pass = encoder.begin_compute_pass(&stopwatch.map(|it| it.lap(lap)).unwrap_or_default());
            }
            if let Some((id, bindings)) = &table.counter
                && current.insert(position, *id).is_none()
            {
                pass.set_pipeline(&self.counting);
                pass.set_bind_group(0, bindings, &[]);
                pass.dispatch_workgroups(1, 1, 1);
                dispatches += 1;
            }
            let ([x, y, z, ..], extent) = &table.slots[slot];
            pass.set_pipeline(program.pipeline(gpu)?);
            pass.set_bind_group(0, &program.bindings, &[]);
            pass.set_bind_group(1, extent, &[]);
            match table.counter {
                None => pass.dispatch_workgroups(*x, *y, *z),
                Some(_) => pass.dispatch_workgroups_indirect(&table.arguments, slot as u64 * SLOT_BYTES),
            }
            current.retain(|_, id| !program.written.contains(id));
        }
        let mut turn = gpu.turn();
        turn.receipts.for_passes(&mut pass);
        drop(pass);
        stopwatch.inspect(|it| it.stop(&mut encoder));
        lock(&gpu.traffic).dispatches += dispatches;
        self.in_flight.extend(turn.submit(Some(encoder)));
        if self.in_flight.len() > SUBMISSIONS_IN_FLIGHT {
            gpu.await_submission(self.in_flight.pop_front())?;
        }
        Ok(())
    }

    /// The table and the slot of an extent, which is added if it is new.
    fn place_of(&mut self, gpu: &Queue, extent: &Extent) -> Result<(usize, usize)> {
        let (slot, counter) = match *extent {
            Extent::Fixed(invocations) => {
                let (x, y) = workgroups(invocations);
                ([x, y, 1, invocations, 0, 0, 0], None)
            }
            Extent::Counted { ref counter, index, per_entry, limit, .. } => {
                let limit = limit.min(u32::MAX / per_entry.max(1));
                ([0, 0, 1, 0, index, per_entry, limit], Some((counter.id(), gpu.locate(counter, 0, 0..0)?.0)))
            }
        };
        let is_alike = |table: &Table| table.counter.as_ref().map(|(id, _)| *id) == counter.map(|(id, _)| id);
        for (position, table) in self.tables.iter().enumerate().filter(|(_, table)| is_alike(table)) {
            if let Some(known) = table.slots.iter().position(|(other, _)| *other == slot) {
                return Ok((position, known));
            }
        }
        let roomy = self.tables.iter().position(|table| is_alike(table) && table.slots.len() < TABLE_SLOTS);
        let position = roomy.unwrap_or_else(|| self.add_table(gpu, counter));
        let Table { arguments, slots, .. } = &mut self.tables[position];
        let offset = slots.len() as u64 * SLOT_BYTES;
        gpu.write(arguments, offset, bytemuck::bytes_of(&slot));
        let binding = wgpu::BufferBinding { buffer: arguments, offset, size: wgpu::BufferSize::new(SLOT_BYTES) };
        slots.push((slot, objects::bind(&gpu.device, &self.extent_layout, [binding])));
        Ok((position, slots.len() - 1))
    }

    fn add_table(&mut self, gpu: &Queue, counter: Option<(u64, &wgpu::Buffer)>) -> usize {
        let arguments = gpu.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("extents"),
            size: TABLE_SLOTS as u64 * SLOT_BYTES,
            usage: BufferUsages::UNIFORM | BufferUsages::STORAGE | BufferUsages::INDIRECT | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let counter = counter.map(|(id, counter)| {
            let buffers = [counter, &arguments].map(wgpu::Buffer::as_entire_buffer_binding);
            (id, objects::bind(&gpu.device, &self.counting_layout, buffers))
        });
        self.tables.push(Table { counter, arguments, slots: Vec::new() });
        self.tables.len() - 1
    }
}
