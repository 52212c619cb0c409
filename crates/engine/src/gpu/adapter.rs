//! The adapters that wgpu finds, and what they can hold.

use std::sync::LazyLock;

use wgpu::DeviceType;

use super::memory;
use crate::device::{DeviceInfo, DeviceKind};

/// An allocation beyond this percentage of the driver's budget fails. The system would otherwise move buffers to main
/// memory, and the run would crawl.
const BUDGET_PERCENT: u8 = 100;

/// The adapters of all APIs, each with its caveat. Finding them loads the drivers.
static FOUND: LazyLock<Vec<(wgpu::Adapter, Option<&str>)>> = LazyLock::new(|| {
    let others = enumerate(wgpu::Backends::all() - wgpu::Backends::DX12, wgpu::Dx12Compiler::Auto);
    let found = others.into_iter().map(|adapter| (adapter, None));
    #[cfg(windows)]
    let found = found.chain(super::direct3d::adapters());
    found.collect()
});

/// wgpu's environment variables go before these choices.
pub(super) fn enumerate(backends: wgpu::Backends, compiler: wgpu::Dx12Compiler) -> Vec<wgpu::Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    // The engine writes all indirect arguments itself, so wgpu need not spend a dispatch on checking each.
    descriptor.flags = wgpu::InstanceFlags::empty();
    descriptor.memory_budget_thresholds.for_resource_creation = Some(BUDGET_PERCENT);
    descriptor.backend_options.dx12.shader_compiler = compiler;
    descriptor = descriptor.with_env();
    descriptor.backends &= backends;
    pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(backends))
}

/// The adapters that can run compute shaders, best first.
pub fn adapters() -> Vec<(wgpu::Adapter, DeviceInfo)> {
    let mut adapters = FOUND.clone();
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
        name: info.name,
        backend: format!("{:?}", info.backend),
        driver: format!("{} {}", info.driver, info.driver_info).trim().into(),
        kind: if info.device_type == DeviceType::Cpu { DeviceKind::Software } else { DeviceKind::Hardware },
        memory_bytes: memory::available(adapter, shares_memory),
        shares_memory,
        caveat,
        // Shaders compute byte offsets in 32 bits.
        max_plane_bytes: limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(u32::MAX.into()) & !255,
        has_f64: features.contains(wgpu::Features::SHADER_F64),
        has_f16: features.contains(wgpu::Features::SHADER_F16),
    }
}
