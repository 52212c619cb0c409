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
pub(super) type Tally = [u32; 1 + TRANSFERS];
pub(super) const TALLY_BYTES: u64 = size_of::<Tally>() as u64;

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

    /// Copies the device's tally to this place, and returns what it has to be.
    pub fn collect(&self, encoder: &mut wgpu::CommandEncoder, staging: &wgpu::Buffer, offset: u64) -> Tally {
        encoder.copy_buffer_to_buffer(&self.count, 0, staging, offset, 4);
        encoder.copy_buffer_to_buffer(&self.numbers, 0, staging, offset + 4, TALLY_BYTES - 4);
        self.expected
    }
}
