//! What the host does when the device lacks room, or soon will. shaders/common/counts.wgsl describes the halt.

use lbm_gpu_shaders::buffers;
use lbm_gpu_shaders::constants::counts::{CHECKED_STEP, EXTENTS, HELD, ROOM, RUNNING, TAKEN_COUNT, VACANT_COUNT};

use super::block::{Block, List};
use super::pool::{self, Vacancies};
use crate::Result;
use crate::engine::values_of;

/// The device's counters, as the host has read them.
pub struct Counts(Vec<u32>);

impl Counts {
    pub fn from_bytes(bytes: &[u8]) -> Self {
        Self(values_of(bytes))
    }

    pub fn read(block: &Block) -> Result<Self> {
        Ok(Self(block.read_words(buffers::COUNTS)?))
    }

    fn get(&self, counter: u32) -> usize {
        self.0[counter as usize] as usize
    }

    pub fn is_halted(&self) -> bool {
        self.get(RUNNING) == 0
    }

    /// A list that grows by a twelfth between two looks at it then never halts the device.
    fn is_nearly_full(&self, list: &List) -> bool {
        self.get(list.needed) * 13 / 12 > self.get(list.needed + ROOM)
    }

    fn vacancies(&self) -> Vacancies {
        Vacancies { offered: self.get(VACANT_COUNT), taken: self.get(TAKEN_COUNT) }
    }

    /// The number of the step in which the device has halted, where `started` steps have been handed to it.
    pub fn halted_step(&self, started: u64) -> u64 {
        started - u64::from((started as u32).wrapping_sub(self.0[CHECKED_STEP as usize]))
    }
}

/// Whether [`make`] would grow anything.
pub fn is_short(block: &Block, counts: &Counts) -> bool {
    pool::is_nearly_full(block, counts.vacancies()) || block.lists.iter().any(|list| counts.is_nearly_full(list))
}

/// Grows what is too small or nearly full, and lifts any halt. Makes every kernel that uses the pool or a list useless.
pub fn make(block: &mut Block, counts: &Counts) -> Result<()> {
    if counts.is_halted() {
        block.write_words(buffers::COUNTS, 0, &counts.0[HELD as usize..][..EXTENTS as usize])?;
    }
    for list in block.lists.iter().filter(|list| counts.is_nearly_full(list)) {
        let room = counts.get(list.needed) * 5 / 4 + 1024;
        let len = (list.len)(&block.grid, room);
        list.buffers.iter().try_for_each(|&name| block.grow(name, len))?;
        block.set_count(list.needed + ROOM, room)?;
    }
    if pool::is_nearly_full(block, counts.vacancies()) { pool::grow(block, counts.vacancies()) } else { Ok(()) }
}
