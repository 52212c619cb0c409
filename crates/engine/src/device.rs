//! What a device is, and how an engine is to use it.

use std::fmt;
use std::path::PathBuf;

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
    /// Where an adapter keeps compiled kernels between runs, if its API can.
    pub cache_folder: Option<PathBuf>,
    /// For tests: one of `native::instruction_sets` in place of the best.
    pub instruction_set: Option<&'static str>,
    /// For tests: pretends that a binding of the adapter holds no more than this.
    pub max_binding_bytes: Option<u64>,
    /// For tests: pretends that the adapter has no 16-bit floats.
    pub hide_f16: bool,
    /// For tests: the native engine runs its portable code, and fails after a pass that used an index out of range.
    pub trap_indices: bool,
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

impl DeviceInfo {
    /// Whether memory is much faster when it is read in order. A GPU hides the wait behind other invocations instead.
    pub fn prefetches(&self) -> bool {
        self.kind == DeviceKind::Native
    }
}

/// The main memory that this process can still take.
pub(crate) fn host_memory() -> u64 {
    let Ok(mut system) = sysinfo::System::new() else { return u64::MAX };
    system.refresh_memory();
    let available = Some(system.available_memory()).filter(|&bytes| bytes > 0).unwrap_or(u64::MAX);
    system.cgroup_limits().map_or(available, |group| available.min(group.total_memory.saturating_sub(group.rss)))
}
