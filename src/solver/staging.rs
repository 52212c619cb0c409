//! Moves the start to the device and samples back, a part of the grid at a time, so that it costs little memory.

use super::grid::LANES;
use super::rig::{Over, Rig};
use super::{CellBox, Sample};
use crate::engine::Passes;
use crate::setup::{Method, Start};
use crate::{Error, Result};

// The planes of shaders/common/staging.wgsl.
const FILL: usize = 0;
const PRESSURE: usize = 1;
const VELOCITY: usize = 2;
const SIMULATED: usize = 5;

/// The kernel that stages samples, over the whole staging buffer and over a small part.
pub struct Sampler([(usize, Passes); 2]);

impl Rig {
    pub fn open_staging(&mut self) -> Result<()> {
        let segments = self.grid.segments();
        self.allocate("staging", self.real(), 6, (segments / 128).max(segments.min(1024)) * LANES)
    }

    fn staged_segments(&self) -> usize {
        self.buffer("staging").len() / LANES
    }

    /// Runs the model's start kernel over the pool, which holds these segments from slot 1 on.
    pub fn send_start(&self, kernel: &str, segments: &[u32], start: &Start) -> Result<()> {
        // The start counts as the collision before the first step.
        let mut script = self.script(1);
        script.context.bind("fills", self.buffer("fills"));
        script.over(Over::Count(self.staged_segments() * LANES), kernel)?;
        for (chunk, segments) in segments.chunks(self.staged_segments()).enumerate() {
            let stage = |plane, value: &dyn Fn(usize) -> f64| {
                let mut values = vec![0.0; segments.len() * LANES];
                for (lanes, &segment) in values.chunks_mut(LANES).zip(segments) {
                    let cells = self.grid.box_range(segment as usize);
                    lanes.iter_mut().zip(cells).for_each(|(lane, cell)| *lane = value(cell));
                }
                self.write_reals("staging", plane, &values)
            };
            stage(PRESSURE, &|cell| start.pressure[cell].into())?;
            for axis in 0..3 {
                stage(VELOCITY + axis, &|cell| start.velocities[usize::from(start.motion[cell])][axis])?;
            }
            let first_slot = 1 + chunk * self.staged_segments();
            self.write_words("window", 0, &[first_slot, segments.len()].map(|slots| (slots * LANES) as u32))?;
            self.engine.run(&script.passes)?;
        }
        Ok(())
    }
}

impl Sampler {
    pub fn new(rig: &Rig, step: u64) -> Result<Self> {
        let over = |segments: usize| {
            let mut script = rig.script(step);
            script.over(Over::Count(segments * LANES), "diagnostics/sample")?;
            if matches!(&rig.problem.method, Method::FreeSurface(method) if method.bubbles) {
                script.over(Over::Count(segments * LANES), "diagnostics/sample_gas")?;
            }
            Ok::<_, Error>((segments, script.passes))
        };
        Ok(Self([over(rig.staged_segments().min(64))?, over(rig.staged_segments())?]))
    }

    pub fn fill(&self, rig: &Rig, cells: &CellBox) -> Result<Vec<f32>> {
        self.read(rig, cells, 1, |planes, at| planes[FILL][at])
    }

    pub fn sample(&self, rig: &Rig, cells: &CellBox) -> Result<Vec<Sample>> {
        self.read(rig, cells, 6, |planes, at| Sample {
            fill: planes[FILL][at],
            pressure: planes[PRESSURE][at],
            velocity: [0, 1, 2].map(|axis| planes[VELOCITY + axis][at]),
            simulated: planes[SIMULATED][at] != 0.0,
        })
    }

    /// `value` makes a cell's result from the first `planes` planes and the cell's place in them.
    fn read<T>(
        &self,
        rig: &Rig,
        cells: &CellBox,
        planes: usize,
        value: impl Fn(&[Vec<f32>], usize) -> T,
    ) -> Result<Vec<T>> {
        if cells.iter().zip(rig.grid.cells).any(|(range, count)| range.end > count) {
            return Err(Error::Input(format!(
                "the cells {cells:?} are not all within the grid of {:?}",
                rig.grid.cells
            )));
        }
        let [xs, ys, zs] = cells;
        let mut values = Vec::with_capacity(xs.len() * ys.len() * zs.len());
        let columns = xs.start / LANES..xs.end.div_ceil(LANES);
        let segments = if xs.is_empty() { 0 } else { columns.len() * ys.len() * zs.len() };
        let (chunk, passes) = &self.0[usize::from(segments > self.0[0].0)];
        for first in (0..segments).step_by(*chunk) {
            let count = (segments - first).min(*chunk);
            let fill_only = usize::from(planes == 1);
            let window = [first, count * LANES, columns.start, ys.start, zs.start, columns.len(), ys.len(), fill_only];
            rig.write_words("window", 0, &window.map(|entry| entry as u32))?;
            rig.engine.run(passes)?;
            let staged = (0..planes).map(|plane| rig.read_singles("staging", plane, count * LANES));
            let staged = staged.collect::<Result<Vec<_>>>()?;
            for segment in 0..count {
                let x = (columns.start + (first + segment) % columns.len()) * LANES;
                let lanes = xs.start.saturating_sub(x)..LANES.min(xs.end - x);
                values.extend(lanes.map(|lane| value(&staged, segment * LANES + lane)));
            }
        }
        Ok(values)
    }
}
