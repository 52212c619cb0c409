//! The memory that each API's driver grants this process.

use crate::device::host_memory;

/// Where the driver does not tell, main memory is the guess. Too high a guess ends in a clear error at an allocation.
pub(super) fn available(adapter: &wgpu::Adapter, shares_memory: bool) -> u64 {
    match budget(adapter) {
        Some(bytes) if shares_memory => bytes.min(host_memory()),
        Some(bytes) => bytes,
        None => host_memory(),
    }
}

/// What is left of it now, if the driver of a card tells.
pub(super) fn budget(adapter: &wgpu::Adapter) -> Option<u64> {
    let info = adapter.get_info();
    match info.backend {
        _ if info.device_type == wgpu::DeviceType::Cpu => None,
        #[cfg(any(target_os = "linux", windows))]
        wgpu::Backend::Vulkan => of_vulkan(adapter),
        #[cfg(windows)]
        wgpu::Backend::Dx12 => of_direct3d(adapter),
        #[cfg(target_vendor = "apple")]
        wgpu::Backend::Metal => of_metal(adapter),
        _ => None,
    }
}

/// Of the largest heap on the device. Without `VK_EXT_memory_budget`, all of it.
#[cfg(any(target_os = "linux", windows))]
fn of_vulkan(adapter: &wgpu::Adapter) -> Option<u64> {
    use ash::vk;

    // SAFETY: the handles are only queried, while the adapter keeps them alive.
    let vulkan = unsafe { adapter.as_hal::<wgpu::hal::api::Vulkan>() }?;
    let (instance, device) = (vulkan.shared_instance(), vulkan.raw_physical_device());
    let has_budget = instance.instance_api_version() >= vk::API_VERSION_1_1
        && vulkan.physical_device_capabilities().supports_extension(ash::ext::memory_budget::NAME);
    let mut budgets = vk::PhysicalDeviceMemoryBudgetPropertiesEXT::default();
    if has_budget {
        let mut properties = vk::PhysicalDeviceMemoryProperties2::default().push_next(&mut budgets);
        // SAFETY: as above, and the driver has this call and this structure.
        unsafe { instance.raw_instance().get_physical_device_memory_properties2(device, &mut properties) };
    }
    // SAFETY: as above.
    let memory = unsafe { instance.raw_instance().get_physical_device_memory_properties(device) };
    let heaps = memory.memory_heaps_as_slice().iter().enumerate();
    let local = heaps.filter(|(_, heap)| heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL));
    let left = |index: usize| budgets.heap_budget[index].saturating_sub(budgets.heap_usage[index]);
    let (index, heap) = local.max_by_key(|(_, heap)| heap.size)?;
    Some(if has_budget && budgets.heap_budget[index] > 0 { left(index) } else { heap.size })
}

#[cfg(windows)]
fn of_direct3d(adapter: &wgpu::Adapter) -> Option<u64> {
    // SAFETY: the handle is only queried, while the adapter keeps it alive.
    let direct3d = unsafe { adapter.as_hal::<wgpu::hal::api::Dx12>() }?;
    // The default group is the local one: the card's own memory, or all of a unified one.
    let memory = direct3d.raw_adapter().query_video_memory_info(Default::default()).ok()?;
    (memory.Budget > 0).then(|| memory.Budget.saturating_sub(memory.CurrentUsage))
}

#[cfg(target_vendor = "apple")]
fn of_metal(adapter: &wgpu::Adapter) -> Option<u64> {
    use objc2_metal::MTLDevice;

    // SAFETY: the handle is only queried, while the adapter keeps it alive.
    let metal = unsafe { adapter.as_hal::<wgpu::hal::api::Metal>() }?;
    let device = metal.raw_device();
    Some(device.recommendedMaxWorkingSetSize().saturating_sub(device.currentAllocatedSize() as u64))
}
