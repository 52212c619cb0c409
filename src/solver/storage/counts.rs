//! The host's view of shaders/common/counts.wgsl.

use lbm_gpu_shaders::buffers;
use lbm_gpu_shaders::constants::counts::{CHECKED_STEP, HALTED_EXTENTS, HAS_WAITED, RUNNING, WILL_ADVECT};

use super::Storage;
use crate::Result;
use crate::engine::values_of;

/// The device's counters, as the host has read them.
pub struct Counts(pub(super) Vec<u32>);

impl Counts {
    pub fn from_bytes(bytes: &[u8]) -> Self {
        Self(values_of(bytes))
    }

    pub fn read(storage: &Storage) -> Result<Self> {
        Ok(Self(storage.read_words(buffers::COUNTS)?))
    }

    /// Reads them unless they are known.
    pub fn known<'a>(known: &'a mut Option<Self>, storage: &Storage) -> Result<&'a Self> {
        let counts = known.take().map_or_else(|| Self::read(storage), Ok)?;
        Ok(known.insert(counts))
    }

    pub(super) fn get(&self, counter: u32) -> usize {
        self.0[counter as usize] as usize
    }

    pub fn is_halted(&self) -> bool {
        self.get(RUNNING) == 0
    }

    /// Whether the surface will be advected at the next chance.
    pub fn will_advect(&self) -> bool {
        self.get(WILL_ADVECT) != 0
    }

    /// Whether the last check of capacity followed an advection of the surface. All ranks find the same.
    pub fn has_advected(&self) -> bool {
        self.get(HAS_WAITED + if self.is_halted() { HALTED_EXTENTS } else { 0 }) == 0
    }

    /// The number of the step in which the device has halted, where `started` steps have been handed to it.
    pub fn halted_step(&self, started: u64) -> u64 {
        started - u64::from((started as u32).wrapping_sub(self.0[CHECKED_STEP as usize]))
    }
}
