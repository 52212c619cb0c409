//! A kernel's machine code, in memory that can be run.

use std::ops::Range;

use lbm_gpu_compiler::Listing;
use lbm_gpu_compiler::schedule::Schedule;
use lbm_gpu_shader::Interface;
use lbm_gpu_simd::{Binding, LANES};
use memmap2::{Mmap, MmapMut};

use crate::table::{Layout, Table};
use crate::{allocate, lower};

type Function = unsafe extern "sysv64" fn(table: *const u8, first_id: u64, end_id: u64, running: u64);

pub struct MachineCode {
    /// Starts with a [`Function`].
    memory: Mmap,
    layout: Layout,
    /// Roughly the operations for one group of lanes.
    pub cost: u32,
}

impl MachineCode {
    /// `scalars` are those of `lbm_gpu_simd::Entry`. With `traps`, the code notes an index that is out of range.
    pub fn new(listing: &Listing, interface: &Interface, scalars: &[u64], traps: bool) -> std::io::Result<Self> {
        let graph = lbm_gpu_compiler::specialize(listing, scalars);
        let schedule = Schedule::of(&graph).ordered(&graph);
        let (routine, layout) = lower::lower(&graph, &schedule, interface, traps);
        let bytes = allocate::allocate(routine).encode().map_err(std::io::Error::other)?;
        let mut memory = MmapMut::map_anon(bytes.len())?;
        memory.copy_from_slice(&bytes);
        Ok(Self { memory: memory.make_exec()?, layout, cost: schedule.cost() })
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
        let [first_id, end_id] = [groups.start, groups.end].map(|group| u64::from(group.wrapping_mul(LANES as u32)));
        // SAFETY: the caller's promise, and the code has this signature.
        unsafe {
            let function = std::mem::transmute::<*const u8, Function>(self.memory.as_ptr());
            function(table.as_ptr(), first_id, end_id, running.into());
        }
    }
}
