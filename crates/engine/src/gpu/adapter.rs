//! The adapters that wgpu finds, and what they can hold.

use wgpu::DeviceType;

use super::instance::enumerate;
use super::memory;
use crate::device::{DeviceInfo, DeviceKind};
use crate::process::PerProcess;

/// The adapters of all APIs, each with its caveat. Finding them loads the drivers.
static FOUND: PerProcess<Vec<(wgpu::Adapter, Option<&str>)>> = PerProcess::new(|| {
    let others = enumerate(wgpu::Backends::all() - wgpu::Backends::DX12, wgpu::Dx12Compiler::Auto);
    let found = others.into_iter().map(|adapter| (adapter, None));
    #[cfg(windows)]
    let found = found.chain(super::direct3d::adapters());
    found.collect()
});

/// The adapters that can run compute shaders, best first.
pub fn adapters() -> Vec<(wgpu::Adapter, DeviceInfo)> {
    let mut adapters = FOUND.get().clone();
    let needed = wgpu::DownlevelFlags::COMPUTE_SHADERS | wgpu::DownlevelFlags::INDIRECT_EXECUTION;
    adapters.retain(|(adapter, _)| adapter.get_downlevel_capabilities().flags.contains(needed));
    adapters.sort_by_key(|(adapter, _)| {
        let info = adapter.get_info();
        let rank = match info.device_type {
            DeviceType::DiscreteGpu => 0,
            DeviceType::IntegratedGpu => 1,
            DeviceType::VirtualGpu | DeviceType::Other => 2,
            DeviceType::Cpu => 3,
        };
        (rank, info.backend != wgpu::Backend::Vulkan)
    });
    adapters.into_iter().map(|(adapter, caveat)| (adapter.clone(), describe(&adapter, caveat))).collect()
}

fn describe(adapter: &wgpu::Adapter, caveat: Option<&'static str>) -> DeviceInfo {
    let (info, limits, features) = (adapter.get_info(), adapter.limits(), adapter.features());
    let shares_memory = matches!(info.device_type, DeviceType::Cpu | DeviceType::IntegratedGpu);
    DeviceInfo {
        threads: 1,
        name: info.name,
        backend: format!("{:?}", info.backend),
        driver: format!("{} {}", info.driver, info.driver_info).trim().into(),
        kind: if info.device_type == DeviceType::Cpu { DeviceKind::Software } else { DeviceKind::Hardware },
        memory_bytes: memory::available(adapter, shares_memory),
        shares_memory,
        caveat,
        // Shaders compute byte offsets in 32 bits.
        max_channel_bytes: limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(u32::MAX.into())
            & !255,
        has_f64: features.contains(wgpu::Features::SHADER_F64),
        has_f16: features.contains(wgpu::Features::SHADER_F16),
    }
}
