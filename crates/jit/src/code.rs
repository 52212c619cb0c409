//! A kernel's machine code, in memory that can be run.

use std::ops::Range;

use lbm_gpu_compiler::Listing;
use lbm_gpu_compiler::schedule::Schedule;
use lbm_gpu_shader::Interface;
use lbm_gpu_simd::{ALL_LANES, Binding, LANES};
use memmap2::{Mmap, MmapMut};

use crate::lower::Pace;
use crate::table::{Layout, Table};
use crate::{allocate, lower};

/// Returns the id at which it has stopped.
type Function = unsafe extern "sysv64" fn(table: *const u8, first_id: u64, end_id: u64, running: u64) -> u64;

pub struct MachineCode {
    /// Starts with the general [`Function`].
    memory: Mmap,
    /// Where the lean ones start.
    lean: Vec<usize>,
    layout: Layout,
    /// Roughly the operations for one group of lanes.
    pub cost: u32,
}

impl MachineCode {
    /// `scalars` are those of `lbm_gpu_simd::Entry`. With `traps`, the code notes an index that is out of range.
    pub fn new(listing: &Listing, interface: &Interface, scalars: &[u64], traps: bool) -> std::io::Result<Self> {
        let mut layout = Layout::default();
        let mut function = |lean_form: Option<usize>| {
            let graph = lbm_gpu_compiler::specialize(listing, scalars, lean_form);
            let pace = if lean_form.is_some() { Pace::Abreast } else { Pace::InTurn };
            let schedule = Schedule::of(&graph).ordered(&graph);
            let routine = lower::lower(&graph, &schedule, interface, pace, traps, &mut layout);
            allocate::allocate(routine).encode().map(|bytes| (bytes, schedule.cost())).map_err(std::io::Error::other)
        };
        let ((mut bytes, cost), mut lean) = (function(None)?, Vec::new());
        for form in listing.lean_forms() {
            lean.push(bytes.len());
            bytes.extend(function(Some(form))?.0);
        }
        let mut memory = MmapMut::map_anon(bytes.len())?;
        memory.copy_from_slice(&bytes);
        Ok(Self { memory: memory.make_exec()?, lean, layout, cost })
    }

    pub fn table(&self, bindings: &[Binding]) -> Table {
        self.layout.table(bindings)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.memory
    }

    /// Does what a `lbm_gpu_simd::Entry` does.
    ///
    /// # Safety
    /// The CPU has AVX2. The table is this code's, and its bindings are alive and fit the interface.
    pub unsafe fn run(&self, table: &Table, groups: Range<u32>, running: u32) {
        let id = |group: u32| u64::from(group.wrapping_mul(LANES as u32));
        // SAFETY: the caller's promise, and a function of this signature starts there.
        let call = |start: usize, groups: Range<u32>| unsafe {
            let function = std::mem::transmute::<*const u8, Function>(self.memory.as_ptr().add(start));
            function(table.as_ptr(), id(groups.start), id(groups.end), running.into())
        };
        if self.lean.is_empty() || running != ALL_LANES {
            call(0, groups);
            return;
        }
        let mut next = groups.start;
        while next < groups.end {
            let taken = |&lean: &usize| (call(lean, next..groups.end).wrapping_sub(id(next)) as u32) / LANES as u32;
            next += self.lean.iter().map(taken).find(|&groups| groups > 0).unwrap_or_else(|| {
                call(0, next..next + 1);
                1
            });
        }
    }
}
