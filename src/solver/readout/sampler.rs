//! The flow in a box of cells.

use std::borrow::Cow;
use std::ops::Range;

use bytemuck::{Pod, cast_slice};
use lbm_gpu_shaders::buffers;
use lbm_gpu_shaders::constants::staging::*;

use super::readings::{CellBox, Sample};
use crate::engine::{KernelName, Region, values_of};
use crate::solver::storage::staging::staged_segments;
use crate::solver::storage::{LANES, Over, Program, Script, Storage};
use crate::{Error, Result};

const FILL: usize = STAGED_FILL as usize;
const PRESSURE: usize = STAGED_PRESSURE as usize;
const VELOCITY: usize = STAGED_VELOCITY as usize;
const DENSITY: usize = STAGED_DENSITY as usize;

/// The passes that stage samples, over a small part of the staging buffer and over all of it.
pub struct Sampler([(usize, Program); 2]);

impl Sampler {
    pub fn new(storage: &Storage, step: u64, kernels: &[KernelName]) -> Result<Self> {
        let over = |segments: usize| {
            let passes =
                |script: &mut Script| kernels.iter().for_each(|&it| script.over(Over::Count(segments * LANES), it));
            Script::write(storage, step, passes).map(|program| (segments, program))
        };
        Ok(Self([over(staged_segments(storage).min(64))?, over(staged_segments(storage))?]))
    }

    pub fn fill(&self, storage: &Storage, cells: &CellBox) -> Result<Vec<f32>> {
        self.read(storage, cells, 1, |channels, row, values| values.extend_from_slice(&channels[FILL][row]))
    }

    pub fn sample(&self, storage: &Storage, cells: &CellBox) -> Result<Vec<Sample>> {
        let values = self.read(storage, cells, 6, |channels, row, values| {
            values.extend(row.map(|at| std::array::from_fn::<_, 6, _>(|channel| channels[channel][at])));
        })?;
        let sample = |values: [f32; 6]| Sample {
            fill: values[FILL],
            pressure: values[PRESSURE],
            velocity: [values[VELOCITY], values[VELOCITY + 1], values[VELOCITY + 2]],
            density: values[DENSITY],
            level: 0,
        };
        Ok(values.into_iter().map(sample).collect())
    }

    /// `append` adds the results for some places in the first `channels` channels.
    fn read<T: Pod>(
        &self,
        storage: &Storage,
        cells: &CellBox,
        channels: usize,
        append: impl Fn(&[Cow<[f32]>], Range<usize>, &mut Vec<T>),
    ) -> Result<Vec<T>> {
        let (partition, axis) = (&storage.partition, storage.partition.axis);
        if cells.iter().zip(storage.grid.cells).any(|(range, count)| range.end > count) {
            return Err(Error::Input(format!(
                "the cells {cells:?} are not all within the grid of {:?}",
                storage.grid.cells
            )));
        }
        let runs =
            partition.runs().map(|(rank, run)| (rank, run.start.max(cells[axis].start)..run.end.min(cells[axis].end)));
        let runs = Vec::from_iter(runs.filter(|(_, layers)| !layers.is_empty()));
        let mut values = Vec::new();
        for (_, layers) in runs.iter().filter(|(rank, _)| *rank == storage.ranks.rank()) {
            let mut own = cells.clone();
            own[axis] = layers.clone();
            self.read_own(storage, &own, channels, &append, &mut values)?;
        }
        if storage.halo.is_none() {
            return Ok(values);
        }
        let parts = storage.ranks.gather(cast_slice(&values).to_vec())?;
        if !storage.ranks.is_leader() {
            return Ok(Vec::new());
        }
        let [before, after] =
            [&cells[..axis], &cells[axis + 1..]].map(|axes| axes.iter().map(|it| it.len()).product::<usize>());
        let mut rests = Vec::from_iter(parts.iter().map(Vec::as_slice));
        let slices_of = |(rank, layers): (usize, Range<usize>)| {
            let len = size_of::<T>() * layers.len() * before;
            (len, rests[rank].split_off(..after * len).unwrap_or_default())
        };
        let runs = Vec::from_iter(runs.into_iter().map(slices_of));
        let mut bytes = Vec::with_capacity(parts.iter().map(Vec::len).sum());
        for slice in 0..after {
            runs.iter().for_each(|(len, run)| bytes.extend_from_slice(&run[slice * len..][..*len]));
        }
        Ok(values_of(&bytes))
    }

    /// Appends to `values`.
    fn read_own<T>(
        &self,
        storage: &Storage,
        cells: &CellBox,
        channels: usize,
        append: impl Fn(&[Cow<[f32]>], Range<usize>, &mut Vec<T>),
        values: &mut Vec<T>,
    ) -> Result<()> {
        let [xs, ys, zs] = cells;
        values.reserve(xs.len() * ys.len() * zs.len());
        let columns = xs.start / LANES..xs.end.div_ceil(LANES);
        let segments = if xs.is_empty() { 0 } else { columns.len() * ys.len() * zs.len() };
        let (chunk, program) = &self.0[usize::from(segments > self.0[0].0)];
        for first in (0..segments).step_by(*chunk) {
            let count = (segments - first).min(*chunk);
            let fill_only = usize::from(channels == 1);
            let window = [first, count * LANES, columns.start, ys.start, zs.start, columns.len(), ys.len(), fill_only];
            storage.write_words(buffers::WINDOW, 0, &window.map(|entry| entry as u32))?;
            program.run(storage)?;
            let region =
                |channel| Region { buffer: storage.buffer(buffers::STAGING), channel, elements: 0..count * LANES };
            let staged = storage.engine.read_all(&Vec::from_iter((0..channels).map(region)))?;
            let staged: Vec<_> = staged.iter().map(|bytes| storage.singles(bytes)).collect();
            for segment in 0..count {
                let x = (columns.start + (first + segment) % columns.len()) * LANES;
                let [start, end] = [xs.start.saturating_sub(x), LANES.min(xs.end - x)].map(|it| segment * LANES + it);
                append(&staged, start..end, values);
            }
        }
        Ok(())
    }
}
