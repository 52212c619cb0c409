//! The liquid mass that is in no cell. Each rank keeps its own part of every account, and their sum is what counts.

use std::ops::Range;

use bytemuck::cast_slice;
use lbm_gpu_shaders::buffers::MASS_BUDGET;
use lbm_gpu_shaders::constants::mass_budget::{DEFECT, DEFECT_PARTS, WORDS};
use lbm_gpu_shaders::kernels::free_surface::vof::redistribute;

use super::Component;
use crate::Result;
use crate::engine::values_of;
use crate::solver::storage::sections::{self, Sink, Source};
use crate::solver::storage::{Over, Script, Storage};

pub const SECTION: &str = "ledger";
/// The defect's two accounts, with the count of the cells that take a share of it between them.
const DEFECTS: Range<usize> = DEFECT as usize..DEFECT_PARTS as usize + 1;
const RECIPIENTS: Range<usize> = DEFECTS.start + 1..DEFECTS.end - 1;

pub struct MassBudget;

impl MassBudget {
    pub fn new(storage: &mut Storage) -> Result<Self> {
        storage.allocate(MASS_BUDGET, WORDS as usize).map(|()| Self)
    }
}

/// The accounts of the whole grid, from the bytes of this rank's.
pub fn summed(storage: &Storage, bytes: &[u8]) -> Result<Vec<i64>> {
    storage.ranks.reduce(values_of(bytes), i64::wrapping_add)
}

fn read(storage: &Storage, accounts: &Range<usize>) -> Result<Vec<u8>> {
    Ok(storage.engine.read(storage.buffer(MASS_BUDGET), 0, 2 * accounts.start..2 * accounts.end)?)
}

/// Gives every rank the sum of these accounts.
fn add_up(storage: &Storage, accounts: Range<usize>) -> Result<()> {
    storage.write_words(MASS_BUDGET, 2 * accounts.start, cast_slice(&summed(storage, &read(storage, &accounts)?)?))
}

/// Adds to this rank's defect.
pub fn add_defect(storage: &Storage, quanta: i64) -> Result<()> {
    let defect = values_of::<i64>(&read(storage, &DEFECTS)?)[0].wrapping_add(quanta);
    storage.write_words(MASS_BUDGET, 2 * DEFECTS.start, cast_slice(&[defect]))
}

/// Spreads the defect over these entries of the surface.
pub fn redistribute(script: &mut Script, surface: Over) {
    script.together(|storage| add_up(storage, DEFECTS));
    script.over(surface, redistribute::COUNT);
    script.together(|storage| add_up(storage, RECIPIENTS));
    script.over(Over::Count(1), redistribute::DIVIDE);
    script.together(|storage| {
        let mut copies = [DEFECT, DEFECT_PARTS].into_iter().filter(|_| !storage.ranks.is_leader());
        copies.try_for_each(|account| storage.write_words(MASS_BUDGET, 2 * account as usize, &[0, 0]))
    });
    script.over(surface, redistribute::GIVE);
}

impl Component for MassBudget {
    fn save(&self, storage: &Storage, sink: Sink) -> Result<()> {
        sink(SECTION, cast_slice(&summed(storage, &storage.read_together([MASS_BUDGET])?[0])?))
    }

    fn restore(&mut self, storage: &mut Storage, _step: u64, source: Source) -> Result<()> {
        sections::restore_shared(storage, MASS_BUDGET, SECTION, source)?;
        if storage.ranks.is_leader() { Ok(()) } else { storage.write_words(MASS_BUDGET, 0, &[0; WORDS as usize]) }
    }
}
