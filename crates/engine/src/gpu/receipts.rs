//! Proof that the device has done all that it was given. When the system kills a command buffer on Metal, wgpu reports
//! nothing (its issue 9545), and the passes in it would be dropped in silence.
//!
//! So each list of passes ends by counting itself on the device, each copy or upload leaves a number there, and each
//! read-back brings those along.

use wgpu::BufferUsages;
use wgpu::util::DeviceExt;

use super::objects;

const COUNTING_SHADER: &str = "@group(0) @binding(0) var<storage, read_write> count: u32;
@compute @workgroup_size(1) fn entry() { count += 1u; }";
/// The latest transfers that have a number of their own. A read-back comes far more often.
const TRANSFERS: usize = 255;

/// The count of the lists, then the numbers of the transfers.
type Tally = [u32; 1 + TRANSFERS];
const TALLY_BYTES: u64 = size_of::<Tally>() as u64;

/// A buffer that the host can read. It is kept, as a new one takes longer than a step. Its head has two places for a
/// tally, which take turns, so that a dropped read-back does not find a good one from before.
pub(super) struct ReadBack {
    pub buffer: wgpu::Buffer,
    uses_second: bool,
}

impl ReadBack {
    pub const HEAD_BYTES: u64 = 2 * TALLY_BYTES;

    /// For so many bytes after the head, or somewhat more.
    pub fn new(device: &wgpu::Device, bytes: u64) -> Self {
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("read-back"),
            size: Self::HEAD_BYTES + bytes.next_power_of_two(),
            usage: BufferUsages::MAP_READ | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        Self { buffer, uses_second: false }
    }
}

/// Whoever writes a receipt into some commands holds this until they are submitted.
pub(super) struct Receipts {
    count: wgpu::Buffer,
    numbers: wgpu::Buffer,
    counting: (wgpu::ComputePipeline, wgpu::BindGroup),
    expected: Tally,
    transfers: u32,
}

impl Receipts {
    pub fn new(device: &wgpu::Device) -> Self {
        // The count is never 0, which is what a dropped read-back finds.
        let mut expected = [0; 1 + TRANSFERS];
        expected[0] = 1;
        let [count, numbers] = [&expected[..1], &expected[1..]].map(|words| {
            let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
            let contents = bytemuck::cast_slice(words);
            device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: Some("receipts"), contents, usage })
        });
        let layout = objects::layout(device, [wgpu::BufferBindingType::Storage { read_only: false }]);
        let bindings = objects::bind(device, &layout, [count.as_entire_buffer_binding()]);
        let counting = (objects::pipeline(device, "receipt", COUNTING_SHADER, None, &[Some(&layout)]), bindings);
        Self { count, numbers, counting, expected, transfers: 0 }
    }

    pub fn for_passes(&mut self, pass: &mut wgpu::ComputePass) {
        pass.set_pipeline(&self.counting.0);
        pass.set_bind_group(0, &self.counting.1, &[]);
        pass.dispatch_workgroups(1, 1, 1);
        self.expected[0] = self.expected[0].wrapping_add(1);
    }

    pub fn for_copies(&mut self, encoder: &mut wgpu::CommandEncoder) {
        let offset = self.expect(self.expected[0]);
        encoder.copy_buffer_to_buffer(&self.count, 0, &self.numbers, offset, 4);
    }

    /// wgpu gathers the uploads in a command buffer of their own, which goes before the next submission.
    pub fn for_uploads(&mut self, queue: &wgpu::Queue) {
        let number = !self.transfers;
        let offset = self.expect(number);
        queue.write_buffer(&self.numbers, offset, &number.to_ne_bytes());
    }

    /// Returns the offset of the next transfer's number.
    fn expect(&mut self, number: u32) -> u64 {
        self.transfers = self.transfers.wrapping_add(1);
        let place = self.transfers as usize % TRANSFERS;
        self.expected[1 + place] = number;
        4 * place as u64
    }

    /// Copies the device's tally to the head of a read-back, and returns what that has to be.
    pub fn collect(&self, encoder: &mut wgpu::CommandEncoder, staging: &mut ReadBack) -> [Tally; 2] {
        staging.uses_second ^= true;
        let [own, other] = [staging.uses_second, !staging.uses_second].map(|place| u64::from(place) * TALLY_BYTES);
        encoder.clear_buffer(&staging.buffer, other, Some(TALLY_BYTES));
        encoder.copy_buffer_to_buffer(&self.count, 0, &staging.buffer, own, 4);
        encoder.copy_buffer_to_buffer(&self.numbers, 0, &staging.buffer, own + 4, TALLY_BYTES - 4);
        [false, true].map(|place| if place == staging.uses_second { self.expected } else { [0; 1 + TRANSFERS] })
    }
}
