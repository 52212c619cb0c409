//! What a device is, and how an engine is to use it.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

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
    /// Among processes that share a machine. Where several like adapters match the choice, they take them in turn.
    pub turn: usize,
    /// Where an adapter keeps compiled kernels between runs, if its API can.
    pub cache_folder: Option<PathBuf>,
    /// For tests: one of `native::instruction_sets` in place of the best.
    pub instruction_set: Option<&'static str>,
    /// For tests: pretends that a binding of the adapter holds no more than this.
    pub max_binding_bytes: Option<u64>,
    /// For tests: pretends that a kernel of the adapter may bind no more storage buffers.
    pub max_buffers: Option<u32>,
    /// For tests: pretends that the device has this much memory.
    pub memory_bytes: Option<u64>,
    /// For tests: stands for what is left of the driver's budget, which other programs change.
    pub budget: Option<Arc<AtomicU64>>,
    /// For tests: the adapter drops the submission with this number, counted from 1, and reports nothing.
    pub dropped_submission: Option<u64>,
    /// For tests: pretends that the adapter has no 16-bit floats.
    pub hide_f16: bool,
    /// For tests: the adapter's driver gets the kernels as they are written, so that it can check our compiler.
    pub as_written: bool,
    /// For tests: any adapter that has subgroups sums within them, as NVIDIA's do.
    pub subgroups: bool,
    /// For tests: the native engine fails after a pass that used an index out of range.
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
    /// Those of the native engine; 1 for an adapter.
    pub threads: usize,
    /// How much can be allocated: the driver's budget for this process, or the free main memory.
    pub memory_bytes: u64,
    /// Whether that is main memory, which the host's own data then takes from too.
    pub shares_memory: bool,
    /// The most that one channel of a buffer can hold.
    pub max_channel_bytes: u64,
    pub has_f64: bool,
    /// Whether the device stores 16-bit floats itself. Channels of f16 work either way.
    pub has_f16: bool,
    /// What a user should know before waiting for this device.
    pub caveat: Option<&'static str>,
}

impl DeviceInfo {
    /// Whether memory is much faster when it is read in order. A GPU hides the wait behind other invocations instead.
    pub fn prefetches(&self) -> bool {
        self.kind == DeviceKind::Native
    }
}

/// The main memory that this process can still take. Its control group counts, as a batch system kills it at that limit.
pub fn host_memory() -> u64 {
    let Ok(mut system) = sysinfo::System::new() else { return u64::MAX };
    system.refresh_memory();
    let own = sysinfo::Pid::from_u32(std::process::id());
    let (which, what) = (sysinfo::ProcessesToUpdate::Some(&[own]), sysinfo::ProcessRefreshKind::nothing());
    system.refresh_processes_specifics(which, false, what);
    let groups = [system.cgroup_limits(), system.process(own).and_then(sysinfo::Process::cgroup_limits)];
    // A group's cached files give way, so only its resident memory is taken.
    let left = groups.into_iter().flatten().map(|group| group.total_memory.saturating_sub(group.rss));
    left.chain(Some(system.available_memory()).filter(|&bytes| bytes > 0)).min().unwrap_or(u64::MAX)
}
