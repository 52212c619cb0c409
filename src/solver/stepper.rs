//! Drives a model: batches of steps, the pool's growth, and the diagnostics between.

use std::collections::BTreeMap;

use lbm_gpu_shaders::{buffers, kernels};

use super::block::Block;
use super::model::Model;
use super::script::{Over, Script};
use super::staging::Sampler;
use super::{CellBox, Sample, Solver, Totals, diagnostics, pool, state};
use crate::Result;
use crate::engine::{KernelName, Passes};

/// Every so many steps, lists are made anew, residual mass is handed back and bubbles are labelled anew.
const UPKEEP_EVERY: u64 = 32;
/// The most steps in one call of the engine.
const LONGEST_BATCH: u64 = 256;

/// Kernels are made when first needed, for an even and for an odd step count.
#[derive(Default)]
struct Kernels {
    /// From an even count, from an odd one, and from an odd one with upkeep.
    steps: [Option<Passes>; 3],
    totals: [Option<Passes>; 2],
    force: [Option<Passes>; 2],
    samplers: [Option<Sampler>; 2],
}

fn made<T>(slot: &mut Option<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    let value = slot.take().map_or_else(make, Ok)?;
    Ok(slot.insert(value))
}

pub struct Stepper {
    block: Block,
    model: Box<dyn Model>,
    kernels: Kernels,
    step: u64,
    inflow_rate: f64,
}

impl Stepper {
    pub fn new(mut block: Block, model: Box<dyn Model>, inflow_rate: f64) -> Result<Self> {
        block.allocate(buffers::GRAVITY_SCHEDULE, 3 * LONGEST_BATCH as usize)?;
        Ok(Self { block, model, kernels: Kernels::default(), step: 0, inflow_rate })
    }

    fn parity(&self) -> usize {
        (self.step % 2) as usize
    }

    fn gravity_varies(&self) -> bool {
        !self.block.problem.gravity.oscillations.is_empty()
    }

    /// The passes of the next step, which it counts as done.
    fn next_step(&mut self) -> Result<&Passes> {
        let (step, gravity_varies) = (self.step, self.gravity_varies());
        let with_upkeep = (step + 1) % UPKEEP_EVERY == 0;
        let kind = self.parity() + usize::from(with_upkeep);
        self.step += 1;
        made(&mut self.kernels.steps[kind], || {
            let mut script = Script::new(&self.block, step);
            if gravity_varies {
                script.over(Over::Count(1), kernels::common::NEXT_GRAVITY)?;
            }
            self.model.step(&mut script, with_upkeep)?;
            Ok(script.passes)
        })
    }

    /// Hands `run` the steps in batches that the pool and the gravity's schedule last for.
    fn in_batches(&mut self, steps: u64, mut run: impl FnMut(&Block, &Passes) -> Result<()>) -> Result<()> {
        let end = self.step + steps;
        let mut passes = Passes::default();
        while self.step < end {
            let batch =
                (end - self.step).min(if pool::may_run_out(&self.block) { pool::CHECK_EVERY } else { LONGEST_BATCH });
            if self.gravity_varies() {
                self.block.set_gravity(self.step, batch)?;
            }
            for _ in 0..batch {
                passes.append(self.next_step()?);
            }
            run(&self.block, &passes)?;
            passes.clear();
            if pool::may_run_out(&self.block)
                && let Some(slots) = pool::slots_wanted(&self.block)?
            {
                self.kernels = Kernels::default();
                pool::grow(&mut self.block, slots)?;
            }
        }
        Ok(self.block.engine.wait()?)
    }

    fn sampler(&mut self) -> Result<(&Sampler, &Block)> {
        let parity = self.parity();
        Ok((made(&mut self.kernels.samplers[parity], || Sampler::new(&self.block, self.step))?, &self.block))
    }
}

impl Solver for Stepper {
    fn advance(&mut self, steps: u64) -> Result<()> {
        self.in_batches(steps, |block, passes| Ok(block.engine.run(passes)?))
    }

    fn profile(&mut self, steps: u64) -> Result<Vec<(KernelName, f64)>> {
        let mut seconds = BTreeMap::new();
        self.in_batches(steps, |block, passes| {
            for (kernel, time) in block.engine.run_timed(passes)? {
                *seconds.entry(kernel).or_insert(0.0) += time;
            }
            Ok(())
        })?;
        Ok(seconds.into_iter().collect())
    }

    fn step(&self) -> u64 {
        self.step
    }

    fn totals(&mut self) -> Result<Totals> {
        let parity = self.parity();
        let passes = made(&mut self.kernels.totals[parity], || {
            diagnostics::summing(&self.block, self.step, kernels::diagnostics::TOTALS)
        })?;
        diagnostics::totals(&self.block, passes, self.inflow_rate * self.step as f64)
    }

    fn fill(&mut self, cells: &CellBox) -> Result<Vec<f32>> {
        self.sampler().and_then(|(sampler, block)| sampler.fill(block, cells))
    }

    fn sample(&mut self, cells: &CellBox) -> Result<Vec<Sample>> {
        self.sampler().and_then(|(sampler, block)| sampler.sample(block, cells))
    }

    fn force_on(&mut self, wall: u8) -> Result<[f64; 3]> {
        let parity = self.parity();
        let passes = made(&mut self.kernels.force[parity], || {
            diagnostics::summing(&self.block, self.step, kernels::diagnostics::FORCE)
        })?;
        diagnostics::force_on(&self.block, passes, wall)
    }

    fn save(&mut self, section: &mut dyn FnMut(&str, &[u8]) -> Result<()>) -> Result<()> {
        state::save(&self.block, self.model.as_ref(), self.step, section)
    }

    fn restore(&mut self, section: &mut dyn FnMut(&str) -> Result<Vec<u8>>) -> Result<()> {
        self.restore_version(state::VERSION, section)
    }

    fn restore_version(&mut self, version: u32, section: &mut dyn FnMut(&str) -> Result<Vec<u8>>) -> Result<()> {
        self.kernels = Kernels::default();
        self.step = state::restore(&mut self.block, self.model.as_ref(), version, section)?;
        Ok(())
    }
}
