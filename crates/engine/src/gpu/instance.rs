//! The adapters of some of wgpu's APIs.

use super::visible::{self, Card};

/// It sets no threshold on the memory budget. wgpu would apply one to its own staging memory too, which may lie in a heap
/// of only 256 MiB, and would lose the device at a refusal (its issue 9745). `Queue` checks its allocations instead.
pub fn descriptor() -> wgpu::InstanceDescriptor {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    // The engine writes all indirect arguments itself, so wgpu need not spend a dispatch on checking each.
    descriptor.flags = wgpu::InstanceFlags::empty();
    descriptor
}

/// Those that this process was given. wgpu's environment variables go before these choices.
pub(super) fn enumerate(backends: wgpu::Backends, compiler: wgpu::Dx12Compiler) -> Vec<wgpu::Adapter> {
    let mut descriptor = descriptor();
    descriptor.backend_options.dx12.shader_compiler = compiler;
    descriptor = descriptor.with_env();
    descriptor.backends &= backends;
    let all = pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(backends));
    let card = |adapter: &wgpu::Adapter| {
        let info = adapter.get_info();
        Card { vendor: info.vendor, pci_address: info.device_pci_bus_id, uuid: uuid(adapter) }
    };
    let given = visible::given(&Vec::from_iter(all.iter().map(card)), |name| std::env::var(name).ok());
    given.into_iter().map(|position| all[position].clone()).collect()
}

#[cfg(any(target_os = "linux", windows))]
fn uuid(adapter: &wgpu::Adapter) -> Option<[u8; 16]> {
    use ash::vk;

    // SAFETY: the handles are only queried, while the adapter keeps them alive.
    let vulkan = unsafe { adapter.as_hal::<wgpu::hal::api::Vulkan>() }?;
    let instance = Some(vulkan.shared_instance()).filter(|it| it.instance_api_version() >= vk::API_VERSION_1_1)?;
    let mut identity = vk::PhysicalDeviceIDProperties::default();
    let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut identity);
    // SAFETY: as above, and this version has the call and the structure.
    unsafe { instance.raw_instance().get_physical_device_properties2(vulkan.raw_physical_device(), &mut properties) };
    Some(identity.device_uuid)
}

#[cfg(not(any(target_os = "linux", windows)))]
fn uuid(_: &wgpu::Adapter) -> Option<[u8; 16]> {
    None
}
