//! The adapters of DirectX 12, with the best shader compiler that this machine has.

use std::path::PathBuf;

use wgpu::{Backends, Dx12Compiler};

use super::instance::enumerate;

const WITH_FXC: &str = "DirectX 12 has only its old shader compiler (FXC) here, so a 3D run may take minutes to start\n  \
                        try: dxcompiler.dll and dxil.dll from https://github.com/microsoft/DirectXShaderCompiler/releases \
                        beside the program, or a Vulkan device from `lbm-gpu devices`";

/// Each with its caveat.
pub(super) fn adapters() -> Vec<(wgpu::Adapter, Option<&'static str>)> {
    let with =
        |compiler, caveat| Vec::from_iter(enumerate(Backends::DX12, compiler).into_iter().map(|it| (it, caveat)));
    match Dx12Compiler::from_env() {
        None | Some(Dx12Compiler::Auto) => {}
        Some(Dx12Compiler::Fxc) => return with(Dx12Compiler::Fxc, Some(WITH_FXC)),
        Some(chosen) => return with(chosen, None),
    }
    // wgpu finds no adapter with a DXC that is too old, or that the driver cannot follow.
    let with_dxc = |file: PathBuf| with(Dx12Compiler::DynamicDxc { dxc_path: file.to_string_lossy().into() }, None);
    let files = folders().into_iter().map(|folder| folder.join("dxcompiler.dll")).filter(|file| file.is_file());
    files.map(with_dxc).find(|found| !found.is_empty()).unwrap_or_else(|| with(Dx12Compiler::Fxc, Some(WITH_FXC)))
}

/// The program's own folder, the search path, Vulkan's SDK, and the SDKs of Windows from the newest on.
fn folders() -> Vec<PathBuf> {
    let variable = |name: &str| std::env::var_os(name).map(PathBuf::from);
    let mut folders = Vec::from_iter(std::env::current_exe().ok().and_then(|file| Some(file.parent()?.to_owned())));
    folders.extend(std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()));
    folders.extend(variable("VULKAN_SDK").map(|sdk| sdk.join("Bin")));
    let kits = variable("ProgramFiles(x86)").and_then(|folder| folder.join(r"Windows Kits\10\bin").read_dir().ok());
    let processor = if cfg!(target_arch = "aarch64") { "arm64" } else { "x64" };
    let mut kits: Vec<PathBuf> = kits.into_iter().flatten().flatten().map(|kit| kit.path().join(processor)).collect();
    kits.sort_unstable();
    folders.extend(kits.into_iter().rev());
    folders
}
