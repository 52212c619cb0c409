//! Buffers in main memory, and passes on a pool of threads.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard};

use lbm_gpu_shader::{self as shader, Element, KernelName};
use lbm_gpu_simd::{Code, Compiled, Library, is_supported};

use super::memory::Storage;
use super::pool::Pool;
use super::program::{self, Program, Work};
use crate::buffer::{Account, Buffer, Shape};
use crate::context::Context;
use crate::device::{DeviceInfo, DeviceKind, EngineOptions, Order, host_memory};
use crate::engine::{Engine, Region, lock};
use crate::error::{Error, Result};
use crate::passes::{Extent, Kernel, Passes, Sharing};

/// More threads than this are surely a slip of the keyboard.
const MOST_THREADS: usize = 1024;

pub struct Native {
    info: DeviceInfo,
    library: &'static Library,
    /// The position of the instruction set in the library's levels.
    level: usize,
    traps_indices: bool,
    #[cfg(target_arch = "x86_64")]
    listed: super::listed::Cache,
    account: Arc<Account>,
    /// Whoever holds it has all buffers to themselves.
    runner: Mutex<Runner>,
    /// Held while waiting for the runner, so that a busy caller cannot take that back at once and starve another.
    queue: Mutex<()>,
}

struct Runner {
    pool: Pool,
    order: Order,
}

/// The instruction sets that this build has and this CPU can run, best first.
pub fn instruction_sets(library: &Library) -> Vec<&'static str> {
    library.levels.iter().copied().filter(|level| is_supported(level)).collect()
}

fn instruction_set(library: &Library, options: &EngineOptions) -> Result<usize> {
    let fits = |&level: &&str| {
        let may_trap = matches!(level, "avx2" | "portable") || !options.trap_indices;
        is_supported(level) && may_trap && options.instruction_set.is_none_or(|name| name == level)
    };
    let missing = || {
        Error::Device("this program was built for another kind of CPU\n  try: building it on this machine, or with --features all-cpus".into())
    };
    library.levels.iter().position(fits).ok_or_else(missing)
}

fn threads(options: &EngineOptions) -> Result<usize> {
    match options.threads {
        None => Ok(std::thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS)),
        Some(threads @ 1..=MOST_THREADS) => Ok(threads),
        Some(threads) => Err(Error::Input(format!("the number of threads is 1 to {MOST_THREADS}, not {threads}"))),
    }
}

pub(crate) fn describe(library: &Library, options: &EngineOptions) -> Result<DeviceInfo> {
    let processor = sysinfo::System::new().ok().and_then(|mut system| {
        system.refresh_cpu_list(sysinfo::CpuRefreshKind::nothing());
        Some(system.cpus().first()?.brand().trim().to_owned()).filter(|brand| !brand.is_empty())
    });
    let threads = threads(options)?;
    Ok(DeviceInfo {
        name: processor.unwrap_or_else(|| "CPU".into()),
        backend: match library.levels[instruction_set(library, options)?] {
            "portable" => "portable".into(),
            other => other.to_uppercase(),
        },
        driver: format!("{threads} thread{}", if threads == 1 { "" } else { "s" }),
        kind: DeviceKind::Native,
        threads,
        memory_bytes: options.memory_bytes.unwrap_or_else(host_memory),
        shares_memory: true,
        // Gathers take signed 32-bit indices, and an element has at least two bytes.
        max_channel_bytes: (1 << 32) - 256,
        has_f64: true,
        has_f16: true,
        caveat: None,
    })
}

impl Native {
    pub fn open(library: &'static Library, options: &EngineOptions) -> Result<Self> {
        let (info, level) = (describe(library, options)?, instruction_set(library, options)?);
        let pool =
            Pool::new(threads(options)?).map_err(|error| Error::Device(format!("cannot start threads: {error}")))?;
        let runner = Mutex::new(Runner { pool, order: options.order });
        Ok(Self {
            info,
            library,
            level,
            traps_indices: options.trap_indices,
            #[cfg(target_arch = "x86_64")]
            listed: Default::default(),
            account: Arc::default(),
            runner,
            queue: Mutex::new(()),
        })
    }

    fn exclusive(&self) -> MutexGuard<'_, Runner> {
        let _next = lock(&self.queue);
        lock(&self.runner)
    }

    fn allocate(&self, shape: &Shape) -> Result<Storage> {
        Storage::new(shape).ok_or_else(|| shape.out_of_memory(&self.info))
    }

    fn with_channel<T>(&self, buffer: &Buffer, channel: usize, task: impl FnOnce(&mut [u8]) -> T) -> Result<T> {
        Ok(buffer.storage::<Storage>(&self.account)?.with_channel(channel, task))
    }

    fn compiled(&self, name: KernelName, context: &Context) -> Result<(&'static Compiled, Code)> {
        let choice = context.choice_for(name);
        let is_chosen = |&(axis, value): &(&str, &str)| choice.get(axis).is_some_and(|chosen| chosen == value);
        let found = self.library.kernels.iter().find(|it| it.path == name.path && it.choice.iter().all(is_chosen));
        found.and_then(|it| Some((it, it.entries[self.level]?))).ok_or_else(|| {
            match shader::expand(self.library.files, name.path, &choice) {
                Ok(source) => Error::Device(format!(
                    "this build of the native engine lacks the kernel {}\n  try: building with LBM_GPU_SKIP empty",
                    source.title()
                )),
                Err(cause) => Error::Other(cause),
            }
        })
    }

    fn work(&self, extent: &Extent) -> Result<Work> {
        let most = extent.most()?;
        let Extent::Counted { ref counter, index, per_entry, ref sharing, .. } = *extent else {
            return Ok(Work { invocations: most, cuts: Vec::new(), is_shared: true });
        };
        self.with_channel(counter, 0, |bytes| {
            let counts: &[u32] = bytemuck::cast_slice(bytes);
            let invocations = counts[index as usize].saturating_mul(per_entry).min(most);
            let starts = match sharing {
                Sharing::ByList(starts) if invocations > 0 => counts.get(starts.start as usize..starts.end as usize),
                _ => None,
            };
            let cuts =
                starts.iter().flat_map(|starts| starts.iter().map(|start| start.saturating_sub(starts[0]))).collect();
            Work { invocations, cuts, is_shared: *sharing != Sharing::Alone }
        })
    }
}

fn require_indices_in_range(kernel: &Kernel, program: &Program) -> Result<()> {
    for (buffer, binding) in kernel.buffers().iter().zip(&program.bindings) {
        // SAFETY: the kernel keeps its buffers alive.
        let index = unsafe { binding.trap() }.swap(0, Relaxed);
        if index != 0 {
            return Err(buffer.misuse(&format!("has {} elements, but {kernel:?} used the index {index}", buffer.len())));
        }
    }
    Ok(())
}

impl Engine for Native {
    fn info(&self) -> &DeviceInfo {
        &self.info
    }

    fn buffer(&self, label: &str, element: Element, channels: usize, len: usize) -> Result<Buffer> {
        let shape = self.account.plan(&self.info, label, element, channels, len)?;
        let storage = self.allocate(&shape)?;
        Ok(Buffer::new(&self.account, shape, storage))
    }

    fn grow(&self, buffer: &Buffer, len: usize) -> Result<Buffer> {
        let _exclusive = self.exclusive();
        let old: &Storage = buffer.storage(&self.account)?;
        let shape = self.account.plan_growth(&self.info, buffer, len)?;
        let new = self.allocate(&shape)?;
        buffer.retire();
        old.move_to(&new);
        Ok(Buffer::new(&self.account, shape, new))
    }

    fn write(&self, buffer: &Buffer, channel: usize, first_element: usize, bytes: &[u8]) -> Result<()> {
        let (range, _exclusive) = (buffer.write_range(channel, first_element, bytes)?, self.exclusive());
        self.with_channel(buffer, channel, |content| content[range].copy_from_slice(bytes))
    }

    fn read_all(&self, regions: &[Region]) -> Result<Vec<Vec<u8>>> {
        let _exclusive = self.exclusive();
        let read = |Region { buffer, channel, elements }: &Region| {
            let range = buffer.byte_range(*channel, elements.clone())?;
            self.with_channel(buffer, *channel, |content| content[range].to_vec())
        };
        regions.iter().map(read).collect()
    }

    fn kernel(&self, name: KernelName, context: &Context) -> Result<Kernel> {
        let (compiled, code) = self.compiled(name, context)?;
        let interface = &compiled.interface;
        let arguments = context.arguments(name, interface)?;
        let binding = |buffer: &Buffer| Ok(buffer.storage::<Storage>(&self.account)?.binding);
        let bindings = arguments.buffers.iter().map(binding).collect::<Result<Vec<_>>>()?;
        let scalars = program::pack(&interface.scalars, &arguments.scalars);
        let prepare = match code {
            Code::Function(entry, cost) => program::prepare(entry, cost, scalars, bindings.clone()),
            #[cfg(target_arch = "x86_64")]
            Code::Listing(bytes) => self.listed.prepare(bytes, compiled, scalars, bindings.clone(), self.traps_indices),
        };
        let program = Program { ready: LazyLock::new(prepare), bindings };
        Ok(Kernel::new(&self.account, name, arguments.buffers, program))
    }

    fn run(&self, passes: &Passes) -> Result<()> {
        let Runner { pool, order } = &mut *self.exclusive();
        for (extent, kernel) in &passes.list {
            let (program, work) = (kernel.program::<Program>(&self.account)?, self.work(extent)?);
            // SAFETY: the kernel is this engine's, so the CPU has its instructions. Its buffers are alive, and nothing
            // else touches them while the runner is held.
            unsafe { program.run(work, pool, order) }.map_err(Error::Device)?;
            if self.traps_indices {
                require_indices_in_range(kernel, program)?;
            }
        }
        Ok(())
    }

    fn wait(&self) -> Result<()> {
        Ok(())
    }

    fn bytes_in_use(&self) -> u64 {
        self.account.in_use()
    }

    fn peak_bytes(&self) -> u64 {
        self.account.peak()
    }
}
