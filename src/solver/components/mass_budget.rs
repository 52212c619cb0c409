//! The liquid mass that is in no cell. Each rank keeps its own part of every account, and their sum is what counts.

use bytemuck::cast_slice;
use lbm_gpu_shaders::buffers::MASS_BUDGET;
use lbm_gpu_shaders::constants::mass_budget::WORDS;

use super::Component;
use crate::Result;
use crate::engine::values_of;
use crate::solver::storage::Storage;
use crate::solver::storage::sections::{self, Sink, Source};

pub const SECTION: &str = "ledger";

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

impl Component for MassBudget {
    fn save(&self, storage: &Storage, sink: Sink) -> Result<()> {
        sink(SECTION, cast_slice(&summed(storage, &storage.read_together([MASS_BUDGET])?[0])?))
    }

    fn restore(&mut self, storage: &mut Storage, _step: u64, source: Source) -> Result<()> {
        sections::restore_shared(storage, MASS_BUDGET, SECTION, source)?;
        if storage.ranks.is_leader() { Ok(()) } else { storage.write_words(MASS_BUDGET, 0, &[0; WORDS as usize]) }
    }
}
