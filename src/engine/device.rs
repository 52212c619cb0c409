//! Finding a device and opening an engine on it.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::SharedEngine;
use super::gpu::{self, Gpu};
use super::native::{self, Native};
use crate::{Error, Result};

/// The value of `--device`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum DeviceChoice {
    /// A hardware GPU, else the native engine.
    #[default]
    Auto,
    /// The best wgpu adapter, software ones included.
    Gpu,
    /// The native engine.
    Cpu,
    /// A position in the list of devices.
    Index(usize),
    /// The first device whose name contains this text, in any case.
    Name(String),
}

impl FromStr for DeviceChoice {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(match text.trim().to_lowercase().as_str() {
            "" => return Err(Error::Input("a device is auto, gpu, cpu, an index or a name".into())),
            "auto" => Self::Auto,
            "gpu" => Self::Gpu,
            "cpu" => Self::Cpu,
            other => other.parse().map_or_else(|_| Self::Name(text.trim().into()), Self::Index),
        })
    }
}

impl fmt::Display for DeviceChoice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => formatter.pad("auto"),
            Self::Gpu => formatter.pad("gpu"),
            Self::Cpu => formatter.pad("cpu"),
            Self::Index(index) => index.fmt(formatter),
            Self::Name(name) => formatter.pad(name),
        }
    }
}

/// The order in which the native engine runs invocations. A correct kernel gives the same result in all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    #[default]
    Forward,
    /// One invocation at a time, from the last to the first.
    Reversed,
    /// Random halves of each group of lanes, in a new permutation for each pass, from this seed.
    Shuffled(u64),
}

#[derive(Clone, Debug, Default)]
pub struct EngineOptions {
    /// The native engine's threads; by default one for each core.
    pub threads: Option<usize>,
    pub order: Order,
    /// For tests: one of [`native::instruction_sets`] in place of the best.
    pub instruction_set: Option<&'static str>,
    /// For tests: pretends that a binding of the adapter holds no more than this.
    pub max_binding_bytes: Option<u64>,
    /// For tests: pretends that the adapter has no 16-bit floats.
    pub hide_f16: bool,
    /// For tests: shaders that an adapter takes in place of the crate's own.
    pub shaders: Option<super::shader::Files<'static>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeviceKind {
    Hardware,
    Software,
    Native,
}

impl fmt::Display for DeviceKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Hardware => "hardware GPU",
            Self::Software => "software adapter",
            Self::Native => "native engine",
        })
    }
}

#[derive(Clone, Debug)]
pub struct DeviceInfo {
    pub name: String,
    /// The graphics API, or the native engine's instruction set.
    pub backend: String,
    /// The driver and its version, or the native engine's number of threads.
    pub driver: String,
    pub kind: DeviceKind,
    /// The best knowledge of how much can be allocated.
    pub memory_bytes: u64,
    /// The most that one plane of a buffer can hold.
    pub max_plane_bytes: u64,
    pub has_f64: bool,
    /// Whether the device stores 16-bit floats itself. Planes of f16 work either way.
    pub has_f16: bool,
}

/// All devices: the adapters, best first, and then the native engine.
pub fn list() -> Vec<DeviceInfo> {
    let adapters = gpu::adapters().into_iter().map(|(_, info)| info);
    adapters.chain(native::describe(&EngineOptions::default()).ok()).collect()
}

pub fn open(choice: &DeviceChoice, options: &EngineOptions) -> Result<SharedEngine> {
    // Looking for adapters loads their drivers, which the native engine does not need.
    let adapters = if *choice == DeviceChoice::Cpu { Vec::new() } else { gpu::adapters() };
    let devices = adapters.iter().map(|(_, info)| info.clone());
    let devices: Vec<_> = devices.chain(native::describe(&EngineOptions::default()).ok()).collect();
    let position = devices.iter().enumerate().position(|(position, device)| match choice {
        DeviceChoice::Auto => device.kind != DeviceKind::Software,
        DeviceChoice::Cpu => device.kind == DeviceKind::Native,
        DeviceChoice::Gpu => device.kind != DeviceKind::Native,
        DeviceChoice::Index(index) => position == *index,
        DeviceChoice::Name(name) => device.name.to_lowercase().contains(&name.to_lowercase()),
    });
    Ok(match adapters.get(position.ok_or_else(|| no_such_device(choice, &devices))?) {
        Some((adapter, info)) => Arc::new(Gpu::open(adapter, info.clone(), options)?),
        None => Arc::new(Native::open(options)?),
    })
}

/// Keeps Mesa's remarks about displays and conformance off stderr, unless the environment asks for them.
/// It acts only while the process has one thread, so call it first in `main`.
pub fn silence_drivers() {
    // The layer that NODEVICE_SELECT turns off connects to the display server, only to sort the adapters.
    const SETTINGS: [(&str, &str); 2] = [("NODEVICE_SELECT", "1"), ("MESA_VK_IGNORE_CONFORMANCE_WARNING", "true")];
    let is_alone = std::fs::read_dir("/proc/self/task").is_ok_and(|threads| threads.count() == 1);
    for (name, value) in SETTINGS {
        if is_alone && std::env::var_os(name).is_none() && std::env::var_os("MESA_VK_DEVICE_SELECT").is_none() {
            // SAFETY: no other thread exists that could be reading the environment.
            unsafe { std::env::set_var(name, value) };
        }
    }
}

fn no_such_device(choice: &DeviceChoice, devices: &[DeviceInfo]) -> Error {
    let line = |(index, device): (usize, &DeviceInfo)| format!("\n  {index}: {} ({})", device.name, device.kind);
    let lines: String = devices.iter().enumerate().map(line).collect();
    Error::Device(format!("no device matches `{choice}`; this machine has:{lines}\n  try: --device auto"))
}

/// The main memory that this process can still take.
pub(super) fn host_memory() -> u64 {
    let Ok(mut system) = sysinfo::System::new() else { return u64::MAX };
    system.refresh_memory();
    let available = Some(system.available_memory()).filter(|&bytes| bytes > 0).unwrap_or(u64::MAX);
    system.cgroup_limits().map_or(available, |group| available.min(group.total_memory.saturating_sub(group.rss)))
}
