//! The engine that runs kernels on the CPU, as the SIMD code that the build script makes of them.

#[macro_use]
mod lanes;
mod catalogue;
mod memory;
mod pool;
mod program;
pub mod scalar;

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard};

use super::buffer::{Ledger, Shape};
use super::device::host_memory;
use super::{
    Buffer, Context, DeviceInfo, DeviceKind, Element, Engine, EngineOptions, Extent, Kernel, Order, Passes, lock,
};
use crate::{Error, Result};
use memory::Storage;
use pool::Pool;
use program::Program;

/// More threads than this are surely a slip of the keyboard.
const MOST_THREADS: usize = 1024;

pub struct Native {
    info: DeviceInfo,
    /// The position of the instruction set in [`catalogue::LEVELS`].
    level: usize,
    ledger: Arc<Ledger>,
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
pub fn instruction_sets() -> Vec<&'static str> {
    catalogue::LEVELS.iter().copied().filter(|level| lanes::is_supported(level)).collect()
}

fn instruction_set(options: &EngineOptions) -> Result<usize> {
    let fits = |&level: &&str| lanes::is_supported(level) && options.instruction_set.is_none_or(|name| name == level);
    let missing = || Error::Device("this build of the native engine has no instruction set for this CPU".into());
    catalogue::LEVELS.iter().position(fits).ok_or_else(missing)
}

fn threads(options: &EngineOptions) -> Result<usize> {
    match options.threads {
        None => Ok(std::thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS)),
        Some(threads @ 1..=MOST_THREADS) => Ok(threads),
        Some(threads) => Err(Error::Input(format!("the number of threads is 1 to {MOST_THREADS}, not {threads}"))),
    }
}

pub(super) fn describe(options: &EngineOptions) -> Result<DeviceInfo> {
    let processor = sysinfo::System::new().ok().and_then(|mut system| {
        system.refresh_cpu_list(sysinfo::CpuRefreshKind::nothing());
        Some(system.cpus().first()?.brand().trim().to_owned()).filter(|brand| !brand.is_empty())
    });
    let threads = threads(options)?;
    Ok(DeviceInfo {
        name: processor.unwrap_or_else(|| "CPU".into()),
        backend: match catalogue::LEVELS[instruction_set(options)?] {
            "avx512" => "AVX-512".into(),
            "portable" => "portable".into(),
            other => other.to_uppercase(),
        },
        driver: format!("{threads} thread{}", if threads == 1 { "" } else { "s" }),
        kind: DeviceKind::Native,
        memory_bytes: host_memory(),
        // Gathers take signed 32-bit indices, and an element has at least two bytes.
        max_plane_bytes: (1 << 32) - 256,
        has_f64: true,
        has_f16: true,
    })
}

impl Native {
    pub fn open(options: &EngineOptions) -> Result<Self> {
        let (info, level) = (describe(options)?, instruction_set(options)?);
        let pool =
            Pool::new(threads(options)?).map_err(|error| Error::Device(format!("cannot start threads: {error}")))?;
        let runner = Mutex::new(Runner { pool, order: options.order });
        Ok(Self { info, level, ledger: Arc::default(), runner, queue: Mutex::new(()) })
    }

    fn exclusive(&self) -> MutexGuard<'_, Runner> {
        let _next = lock(&self.queue);
        lock(&self.runner)
    }

    fn allocate(&self, shape: &Shape) -> Result<Storage> {
        Storage::new(shape).ok_or_else(|| shape.out_of_memory(&self.info))
    }

    fn with_plane<T>(&self, buffer: &Buffer, plane: usize, task: impl FnOnce(&mut [u8]) -> T) -> Result<T> {
        Ok(buffer.storage::<Storage>(&self.ledger)?.with_plane(plane, task))
    }

    fn invocations(&self, extent: &Extent) -> Result<u32> {
        let most = extent.most()?;
        let Extent::Counted { ref counter, index, per_entry, .. } = *extent else { return Ok(most) };
        let count: u32 = self.with_plane(counter, 0, |bytes| bytemuck::cast_slice(bytes)[index as usize])?;
        Ok(count.saturating_mul(per_entry).min(most))
    }
}

impl Engine for Native {
    fn info(&self) -> &DeviceInfo {
        &self.info
    }

    fn buffer(&self, label: &str, element: Element, planes: usize, len: usize) -> Result<Buffer> {
        let shape = self.ledger.plan(&self.info, label, element, planes, len)?;
        let storage = self.allocate(&shape)?;
        Ok(Buffer::new(&self.ledger, shape, storage))
    }

    fn grow(&self, buffer: &Buffer, len: usize) -> Result<Buffer> {
        let _exclusive = self.exclusive();
        let old: &Storage = buffer.storage(&self.ledger)?;
        let shape = self.ledger.plan_growth(&self.info, buffer, len)?;
        let new = self.allocate(&shape)?;
        buffer.retire();
        old.move_to(&new);
        Ok(Buffer::new(&self.ledger, shape, new))
    }

    fn write(&self, buffer: &Buffer, plane: usize, first_element: usize, bytes: &[u8]) -> Result<()> {
        let (range, _exclusive) = (buffer.write_range(plane, first_element, bytes)?, self.exclusive());
        self.with_plane(buffer, plane, |content| content[range].copy_from_slice(bytes))
    }

    fn read(&self, buffer: &Buffer, plane: usize, elements: Range<usize>) -> Result<Vec<u8>> {
        let (range, _exclusive) = (buffer.byte_range(plane, elements)?, self.exclusive());
        self.with_plane(buffer, plane, |content| content[range].to_vec())
    }

    fn kernel(&self, path: &str, context: &Context) -> Result<Kernel> {
        let compiled = catalogue::find(path, context)?;
        let interface = (compiled.interface)();
        let arguments = context.arguments(path, &interface)?;
        let binding = |buffer: &Buffer| Ok(buffer.storage::<Storage>(&self.ledger)?.binding);
        let program = Program {
            entry: compiled.entries[self.level],
            cost: compiled.cost,
            bindings: arguments.buffers.iter().map(binding).collect::<Result<_>>()?,
            scalars: program::pack(&interface.scalars, &arguments.scalars),
        };
        Ok(Kernel::new(&self.ledger, path, arguments.buffers, program))
    }

    fn run(&self, passes: &Passes) -> Result<()> {
        let Runner { pool, order } = &mut *self.exclusive();
        for (extent, kernel) in &passes.list {
            let (program, invocations) = (kernel.program::<Program>(&self.ledger)?, self.invocations(extent)?);
            // SAFETY: the kernel is this engine's, so the CPU has its instructions. Its buffers are alive, and nothing
            // else touches them while the runner is held.
            unsafe { program.run(invocations, pool, order) };
        }
        Ok(())
    }

    fn wait(&self) -> Result<()> {
        Ok(())
    }

    fn bytes_in_use(&self) -> u64 {
        self.ledger.in_use()
    }

    fn peak_bytes(&self) -> u64 {
        self.ledger.peak()
    }
}
