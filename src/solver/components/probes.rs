//! The smoothed pressure of the cells that probes read. shaders/diagnostics/smooth.wgsl has the filter.

use std::collections::BTreeMap;

use lbm_gpu_shaders::buffers::{PROBED_CELLS, SMOOTH_PRESSURES};
use lbm_gpu_shaders::constants::smooth::NO_PRESSURE;
use lbm_gpu_shaders::kernels;

use super::Component;
use crate::Result;
use crate::solver::storage::sections::{self, Sink, Source};
use crate::solver::storage::{Over, Script, Storage};

#[derive(Default)]
pub struct Probes(Vec<[usize; 3]>);

impl Probes {
    pub fn new(storage: &mut Storage, cells: &[[usize; 3]]) -> Result<Self> {
        let indices: Vec<u32> = cells.iter().map(|&cell| storage.grid.index(cell) as u32).collect();
        storage.allocate_words(PROBED_CELLS, &indices)?;
        storage.allocate(SMOOTH_PRESSURES, cells.len())?;
        storage.write_reals(SMOOTH_PRESSURES, 0, &vec![NO_PRESSURE; cells.len()])?;
        Ok(Self(cells.into()))
    }

    /// The bytes of the pressures, each as its owner has it.
    fn merged(&self, storage: &Storage) -> Result<Vec<u8>> {
        let [bytes] = storage.read_together([SMOOTH_PRESSURES])?;
        storage.of_owners(bytes, SMOOTH_PRESSURES, |index| self.0[index])
    }

    pub fn read(&self, storage: &Storage) -> Result<BTreeMap<[usize; 3], f32>> {
        if self.0.is_empty() {
            return Ok(BTreeMap::new());
        }
        let pressures = self.0.iter().copied().zip(storage.singles(&self.merged(storage)?).into_owned());
        Ok(pressures.filter(|(_, pressure)| f64::from(*pressure) != NO_PRESSURE).collect())
    }
}

impl Component for Probes {
    fn before_step(&self, script: &mut Script) {
        if !self.0.is_empty() {
            script.over(Over::Count(self.0.len()), kernels::diagnostics::SMOOTH);
        }
    }

    fn rescale(&mut self, storage: &mut Storage, _step: u64, ratio: f64) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        let scaled = |pressure: f64| if pressure == NO_PRESSURE { pressure } else { pressure * ratio * ratio };
        let pressures = storage.doubles(&storage.read_together([SMOOTH_PRESSURES])?[0]);
        storage.write_reals(SMOOTH_PRESSURES, 0, &Vec::from_iter(pressures.into_iter().map(scaled)))
    }

    fn save(&self, storage: &Storage, sink: Sink) -> Result<()> {
        if self.0.is_empty() { Ok(()) } else { sink(SMOOTH_PRESSURES.name, &self.merged(storage)?) }
    }

    fn restore(&mut self, storage: &mut Storage, _step: u64, source: Source) -> Result<()> {
        if self.0.is_empty() {
            Ok(())
        } else {
            sections::restore_shared(storage, SMOOTH_PRESSURES, SMOOTH_PRESSURES.name, source)
        }
    }
}
