//! The devices that this process has opened. Each is kept for the next engine, as NVIDIA's driver can hang when one thread
//! closes a device while another opens one.

use std::sync::Mutex;

use crate::engine::lock;
use crate::process::PerProcess;

/// What a device was asked for.
#[derive(Clone, PartialEq)]
pub(super) struct Request {
    pub adapter: wgpu::Adapter,
    pub features: wgpu::Features,
    pub limits: wgpu::Limits,
}

type Open = (wgpu::Device, wgpu::Queue);

static IDLE: PerProcess<Mutex<Vec<(Request, Open)>>> = PerProcess::new(Mutex::default);

impl Request {
    /// A device that no other engine has.
    pub fn take(&self) -> Result<Open, wgpu::RequestDeviceError> {
        let mut idle = lock(IDLE.get());
        if let Some(position) = idle.iter().position(|(request, _)| request == self) {
            return Ok(idle.swap_remove(position).1);
        }
        pollster::block_on(self.adapter.request_device(&wgpu::DeviceDescriptor {
            required_features: self.features,
            required_limits: self.limits.clone(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        }))
    }

    /// For a device that is sound and has no work left.
    pub fn give_back(&self, open: Open) {
        lock(IDLE.get()).push((self.clone(), open));
    }
}
