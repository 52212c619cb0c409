//! Moves the start to the device and samples back, a part of the grid at a time, so that it costs little memory.

use std::ops::Range;

use bytemuck::{Pod, cast_slice};
use lbm_gpu_shaders::constants::staging::*;
use lbm_gpu_shaders::{buffers, kernels};

use super::block::Block;
use super::grid::LANES;
use super::program::Program;
use super::script::{Over, Script};
use super::{CellBox, Sample};
use crate::engine::{DeviceKind, KernelName, Region, values_of};
use crate::setup::geometry::Vector;
use crate::setup::{Method, Start};
use crate::{Error, Result};

const FILL: usize = STAGED_FILL as usize;
const PRESSURE: usize = STAGED_PRESSURE as usize;
const VELOCITY: usize = STAGED_VELOCITY as usize;
const SIMULATED: usize = STAGED_SIMULATED as usize;

/// The kernel that stages samples, over the whole staging buffer and over a small part.
pub struct Sampler([(usize, Program); 2]);

pub fn open(block: &mut Block) -> Result<()> {
    let segments = block.grid.segments();
    // Each part is a read-back, which is dear on an adapter. On the native engine, a small part stays in the cache.
    let most = if block.engine.info().kind == DeviceKind::Native { 1024 } else { 80_000 };
    block.allocate(buffers::STAGING, segments.min(most) * LANES)
}

fn staged_segments(block: &Block) -> usize {
    block.buffer(buffers::STAGING).len() / LANES
}

/// Runs the model's start kernel over the pool, which holds these segments from slot 1 on.
pub fn send_start(block: &Block, kernel: KernelName, segments: &[u32], start: &Start) -> Result<()> {
    // The start counts as the collision before the first step.
    let mut script = Script::new(block, 1);
    script.context.bind(buffers::FILLS, block.buffer(buffers::FILLS));
    script.over(Over::Count(staged_segments(block) * LANES), kernel)?;
    for (chunk, segments) in segments.chunks(staged_segments(block)).enumerate() {
        let (mut pressures, mut velocities) =
            (vec![0.0; segments.len() * LANES], vec![Vector::ZERO; segments.len() * LANES]);
        for (first, &segment) in (0..).step_by(LANES).zip(segments) {
            let [x, y, z] = block.grid.position(segment as usize * LANES);
            for (lane, index) in block.grid.box_range(segment as usize).enumerate() {
                pressures[first + lane] = start.pressure[index];
                velocities[first + lane] = start.velocity(index, [x + lane, y, z])?;
            }
        }
        block.write_reals(buffers::STAGING, PRESSURE, &pressures)?;
        for axis in 0..3 {
            block.write_reals(
                buffers::STAGING,
                VELOCITY + axis,
                &Vec::from_iter(velocities.iter().map(|u| u[axis])),
            )?;
        }
        let first_slot = 1 + chunk * staged_segments(block);
        block.write_words(buffers::WINDOW, 0, &[first_slot, segments.len()].map(|slots| (slots * LANES) as u32))?;
        script.program.run(block)?;
    }
    Ok(())
}

impl Sampler {
    pub fn new(block: &Block, step: u64) -> Result<Self> {
        let over = |segments: usize| {
            let mut script = Script::new(block, step);
            script.over(Over::Count(segments * LANES), kernels::diagnostics::SAMPLE)?;
            if matches!(&block.problem.method, Method::FreeSurface(method) if method.is_geometric()) {
                script.over(Over::Count(segments * LANES), kernels::diagnostics::SAMPLE_SHALLOW)?;
            }
            if matches!(&block.problem.method, Method::FreeSurface(method) if method.bubbles) {
                script.over(Over::Count(segments * LANES), kernels::diagnostics::SAMPLE_GAS)?;
            }
            Ok::<_, Error>((segments, script.program))
        };
        Ok(Self([over(staged_segments(block).min(64))?, over(staged_segments(block))?]))
    }

    pub fn fill(&self, block: &Block, cells: &CellBox) -> Result<Vec<f32>> {
        self.read(block, cells, 1, |planes, at| planes[FILL][at])
    }

    pub fn sample(&self, block: &Block, cells: &CellBox) -> Result<Vec<Sample>> {
        let values =
            self.read(block, cells, 6, |planes, at| std::array::from_fn::<_, 6, _>(|plane| planes[plane][at]))?;
        let sample = |values: [f32; 6]| Sample {
            fill: values[FILL],
            pressure: values[PRESSURE],
            velocity: [values[VELOCITY], values[VELOCITY + 1], values[VELOCITY + 2]],
            simulated: values[SIMULATED] != 0.0,
        };
        Ok(values.into_iter().map(sample).collect())
    }

    /// `value` makes a cell's result from the first `planes` planes and the cell's place in them.
    fn read<T: Pod>(
        &self,
        block: &Block,
        cells: &CellBox,
        planes: usize,
        value: impl Fn(&[Vec<f32>], usize) -> T,
    ) -> Result<Vec<T>> {
        let (partition, axis) = (&block.partition, block.partition.axis);
        if cells.iter().zip(block.grid.cells).any(|(range, count)| range.end > count) {
            return Err(Error::Input(format!(
                "the cells {cells:?} are not all within the grid of {:?}",
                block.grid.cells
            )));
        }
        let runs =
            partition.runs().map(|(rank, run)| (rank, run.start.max(cells[axis].start)..run.end.min(cells[axis].end)));
        let runs = Vec::from_iter(runs.filter(|(_, layers)| !layers.is_empty()));
        let mut values = Vec::new();
        for (_, layers) in runs.iter().filter(|(rank, _)| *rank == block.ranks.rank()) {
            let mut own = cells.clone();
            own[axis] = layers.clone();
            self.read_own(block, &own, planes, &value, &mut values)?;
        }
        if block.halo.is_none() {
            return Ok(values);
        }
        let parts = block.ranks.gather(cast_slice(&values).to_vec())?;
        if !block.ranks.is_leader() {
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
        block: &Block,
        cells: &CellBox,
        planes: usize,
        value: impl Fn(&[Vec<f32>], usize) -> T,
        values: &mut Vec<T>,
    ) -> Result<()> {
        let [xs, ys, zs] = cells;
        values.reserve(xs.len() * ys.len() * zs.len());
        let columns = xs.start / LANES..xs.end.div_ceil(LANES);
        let segments = if xs.is_empty() { 0 } else { columns.len() * ys.len() * zs.len() };
        let (chunk, program) = &self.0[usize::from(segments > self.0[0].0)];
        for first in (0..segments).step_by(*chunk) {
            let count = (segments - first).min(*chunk);
            let fill_only = usize::from(planes == 1);
            let window = [first, count * LANES, columns.start, ys.start, zs.start, columns.len(), ys.len(), fill_only];
            block.write_words(buffers::WINDOW, 0, &window.map(|entry| entry as u32))?;
            program.run(block)?;
            let region = |plane| Region { buffer: block.buffer(buffers::STAGING), plane, elements: 0..count * LANES };
            let staged = block.engine.read_all(&Vec::from_iter((0..planes).map(region)))?;
            let staged: Vec<_> = staged.iter().map(|bytes| block.singles(bytes)).collect();
            for segment in 0..count {
                let x = (columns.start + (first + segment) % columns.len()) * LANES;
                let lanes = xs.start.saturating_sub(x)..LANES.min(xs.end - x);
                values.extend(lanes.map(|lane| value(&staged, segment * LANES + lane)));
            }
        }
        Ok(())
    }
}
