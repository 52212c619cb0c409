//! The loads on the resting solids that are measured. shaders/walls/loads.wgsl sums them for each cell.

use lbm_gpu_shaders::buffers::{LOAD_CELLS, LOAD_SEGMENTS};
use lbm_gpu_shaders::constants::loads::{EXCESS_VOLUME, IMPULSE_HIGH, IMPULSE_LOW, LAST_FORCE};
use lbm_gpu_shaders::kernels::walls;

use crate::Result;
use crate::engine::{Region, values_of};
use crate::problem::{LoadedCell, Start};
use crate::solver::components::Component;
use crate::solver::storage::sections::Source;
use crate::solver::storage::{LANES, Over, Script, Storage};
use crate::solver::{Impulse, Impulses};

pub struct Loads {
    /// This rank's, each with its place in the device's list.
    cells: Vec<(usize, LoadedCell)>,
    /// What the device had summed when it was last taken.
    taken: Impulses,
}

impl Loads {
    pub fn new(storage: &mut Storage, start: &Start) -> Result<Self> {
        let (mut entries, mut cells) = (Vec::new(), Vec::new());
        for &cell in start.loaded_cells.iter().filter(|it| storage.owns(it.cell)) {
            let entry = [(storage.grid.index(cell.cell) / LANES) as u32, cell.wall.into()];
            entries.extend((entries.last() != Some(&entry)).then_some(entry));
            cells.push(((entries.len() - 1) * LANES + cell.cell[0] % LANES, cell));
        }
        let mut volumes = vec![0; entries.len() * LANES];
        cells.iter().for_each(|(place, cell)| volumes[*place] = cell.excess_volume.to_bits());
        storage.allocate_words(LOAD_SEGMENTS, entries.as_flattened())?;
        storage.allocate(LOAD_CELLS, volumes.len())?;
        storage.engine.write_as(storage.buffer(LOAD_CELLS), EXCESS_VOLUME as usize, 0, &volumes)?;
        let measured = (0..=u8::MAX).zip(&storage.problem.walls).filter(|(_, wall)| wall.is_measured && !wall.moves);
        Ok(Self { cells, taken: measured.map(|(wall, _)| (wall, Default::default())).collect() })
    }

    /// Sums the state at step 0, as a step of its own.
    pub fn begin(&self, storage: &Storage) -> Result<()> {
        Script::run(storage, 0, |script| self.before_step(script))
    }

    /// The state has had `step` steps.
    pub fn take(&mut self, storage: &Storage, step: u64) -> Result<Impulses> {
        if self.taken.is_empty() {
            return Ok(Impulses::new());
        }
        let buffer = storage.buffer(LOAD_CELLS);
        let regions = Vec::from_iter((0..buffer.channels()).map(|channel| Region::whole(buffer, channel)));
        let channels = Vec::from_iter(storage.engine.read_all(&regions)?.iter().map(|bytes| values_of::<u32>(bytes)));
        let mut fresh = Impulses::new();
        for (&wall, taken) in &mut self.taken {
            let mut sums = [step as i64 + 1, 1].map(|steps| Impulse { steps, ..Default::default() });
            for (place, cell) in self.cells.iter().filter(|(_, cell)| cell.wall == wall) {
                let word = |channel: u32, axis: usize| channels[channel as usize + axis][*place];
                let high = |axis| i128::from(word(IMPULSE_HIGH, axis).cast_signed()) << 32;
                sums[0].push([0, 1, 2].map(|axis| high(axis) + i128::from(word(IMPULSE_LOW, axis))), cell.cell);
                sums[1].push([0, 1, 2].map(|axis| f32::from_bits(word(LAST_FORCE, axis)) as i128), cell.cell);
            }
            for Impulse { sums, .. } in &mut sums {
                let of_all = storage.ranks.reduce(sums.as_flattened().to_vec(), i128::wrapping_add)?;
                let in_cells = of_all.into_iter().map(|sum| sum.wrapping_mul(storage.problem.summing_unit().into()));
                sums.as_flattened_mut().iter_mut().zip(in_cells).for_each(|(sum, all)| *sum = all);
            }
            fresh.insert(wall, [sums[0].plus(-1, &taken[0]), sums[1]]);
            *taken = sums;
        }
        Ok(fresh)
    }
}

impl Component for Loads {
    fn before_step(&self, script: &mut Script) {
        if !self.cells.is_empty() {
            script.over(Over::Elements(LOAD_CELLS), walls::LOADS);
        }
    }

    /// The run has taken the sums before.
    fn rescale(&mut self, storage: &mut Storage, step: u64, _ratio: f64) -> Result<()> {
        self.take(storage, step).map(drop)
    }

    /// It has no section, as the run takes the sums before it saves.
    fn restore(&mut self, storage: &mut Storage, step: u64, _source: Source) -> Result<()> {
        self.take(storage, step).map(drop)
    }
}
