//! The adapters that wgpu finds, and what they can hold.

use std::sync::LazyLock;

use wgpu::DeviceType;

use crate::device::{DeviceInfo, DeviceKind, host_memory};

/// Assumed of a discrete card whose API does not tell. Too high a guess ends in a clear error at allocation.
const UNKNOWN_CARD_BYTES: u64 = 32 << 30;

static INSTANCE: LazyLock<wgpu::Instance> = LazyLock::new(|| {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    // The engine writes all indirect arguments itself, so wgpu need not spend a dispatch on checking each.
    descriptor.flags = wgpu::InstanceFlags::empty();
    wgpu::Instance::new(descriptor.with_env())
});

/// The adapters that can run compute shaders, best first.
pub fn adapters() -> Vec<(wgpu::Adapter, DeviceInfo)> {
    let mut adapters = pollster::block_on(INSTANCE.enumerate_adapters(wgpu::Backends::all()));
    let needed = wgpu::DownlevelFlags::COMPUTE_SHADERS | wgpu::DownlevelFlags::INDIRECT_EXECUTION;
    adapters.retain(|adapter| adapter.get_downlevel_capabilities().flags.contains(needed));
    adapters.sort_by_key(|adapter| {
        let info = adapter.get_info();
        let rank = match info.device_type {
            DeviceType::DiscreteGpu => 0,
            DeviceType::IntegratedGpu => 1,
            DeviceType::VirtualGpu | DeviceType::Other => 2,
            DeviceType::Cpu => 3,
        };
        (rank, info.backend != wgpu::Backend::Vulkan)
    });
    adapters.into_iter().map(|adapter| (adapter.clone(), describe(&adapter))).collect()
}

fn describe(adapter: &wgpu::Adapter) -> DeviceInfo {
    let (info, limits, features) = (adapter.get_info(), adapter.limits(), adapter.features());
    let memory_bytes = match info.device_type {
        DeviceType::Cpu | DeviceType::IntegratedGpu => host_memory(),
        _ => largest_heap(adapter).unwrap_or(UNKNOWN_CARD_BYTES),
    };
    DeviceInfo {
        name: info.name,
        backend: format!("{:?}", info.backend),
        driver: format!("{} {}", info.driver, info.driver_info).trim().into(),
        kind: if info.device_type == DeviceType::Cpu { DeviceKind::Software } else { DeviceKind::Hardware },
        memory_bytes,
        // Shaders compute byte offsets in 32 bits.
        max_plane_bytes: limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(u32::MAX.into()) & !255,
        has_f64: features.contains(wgpu::Features::SHADER_F64),
        has_f16: features.contains(wgpu::Features::SHADER_F16),
    }
}

#[cfg(any(target_os = "linux", windows))]
fn largest_heap(adapter: &wgpu::Adapter) -> Option<u64> {
    const DEVICE_LOCAL: u32 = 1;
    // SAFETY: the handles are only queried, while the adapter keeps them alive.
    let memory = unsafe {
        let vulkan = adapter.as_hal::<wgpu::hal::api::Vulkan>()?;
        vulkan.shared_instance().raw_instance().get_physical_device_memory_properties(vulkan.raw_physical_device())
    };
    let heaps = memory.memory_heaps_as_slice().iter();
    heaps.filter(|heap| heap.flags.as_raw() & DEVICE_LOCAL != 0).map(|heap| heap.size).max()
}

#[cfg(not(any(target_os = "linux", windows)))]
fn largest_heap(_: &wgpu::Adapter) -> Option<u64> {
    None
}
