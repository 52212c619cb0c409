//! Drives a model: batches of steps, the pool's growth, and the diagnostics between.

use std::collections::BTreeMap;

use super::pool::CHECK_EVERY;
use super::rig::{Over, Rig, Script};
use super::staging::Sampler;
use super::state::SavedPlane;
use super::{CellBox, Sample, Solver, Totals, state};
use crate::Result;
use crate::engine::Passes;

/// Every so many steps, lists are made anew, stray mass is handed back and bubbles are labelled anew.
const UPKEEP_EVERY: u64 = 32;
/// The most steps in one call of the engine.
pub const LONGEST_BATCH: u64 = 256;

pub trait Model: Send {
    fn step(&self, script: &mut Script, with_upkeep: bool) -> Result<()>;

    /// The buffers outside the pool that belong to the state, in this version of the checkpoint format.
    fn saved(&self, version: u32) -> &'static [&'static str];

    /// Computes what else a state needs. May use [`Over::All`].
    fn derive(&self, script: &mut Script) -> Result<()>;

    /// The pool's planes in a checkpoint of version 1.
    fn planes_of_version_1(&self, rig: &Rig) -> Vec<SavedPlane>;

    /// Brings a restored state of version 1 up to date, before [`Model::derive`]. May use [`Over::All`].
    fn adopt_version_1(&self, rig: &mut Rig, step: u64) -> Result<()>;
}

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
    rig: Rig,
    model: Box<dyn Model>,
    kernels: Kernels,
    step: u64,
    inflow_rate: f64,
}

impl Stepper {
    pub fn new(rig: Rig, model: Box<dyn Model>, inflow_rate: f64) -> Self {
        Self { rig, model, kernels: Kernels::default(), step: 0, inflow_rate }
    }

    fn parity(&self) -> usize {
        (self.step % 2) as usize
    }

    fn gravity_varies(&self) -> bool {
        !self.rig.problem.gravity.oscillations.is_empty()
    }

    /// The passes of the next step, which it counts as done.
    fn next_step(&mut self) -> Result<&Passes> {
        let (step, gravity_varies) = (self.step, self.gravity_varies());
        let with_upkeep = (step + 1) % UPKEEP_EVERY == 0;
        let kind = self.parity() + usize::from(with_upkeep);
        self.step += 1;
        made(&mut self.kernels.steps[kind], || {
            let mut script = self.rig.script(step);
            if gravity_varies {
                script.over(Over::Count(1), "common/next_gravity")?;
            }
            self.model.step(&mut script, with_upkeep)?;
            Ok(script.passes)
        })
    }

    /// Hands `run` the steps in batches that the pool and the gravity's schedule last for.
    fn in_batches(&mut self, steps: u64, mut run: impl FnMut(&Rig, &Passes) -> Result<()>) -> Result<()> {
        let end = self.step + steps;
        let mut passes = Passes::default();
        while self.step < end {
            let batch = (end - self.step).min(if self.rig.pool_may_run_out() { CHECK_EVERY } else { LONGEST_BATCH });
            if self.gravity_varies() {
                self.rig.set_gravity(self.step, batch)?;
            }
            for _ in 0..batch {
                passes.append(self.next_step()?);
            }
            run(&self.rig, &passes)?;
            passes.clear();
            if self.rig.pool_may_run_out()
                && let Some(slots) = self.rig.slots_wanted()?
            {
                self.kernels = Kernels::default();
                self.rig.grow_pool(slots)?;
            }
        }
        self.rig.engine.wait()
    }

    fn sampler(&mut self) -> Result<(&Sampler, &Rig)> {
        let parity = self.parity();
        Ok((made(&mut self.kernels.samplers[parity], || Sampler::new(&self.rig, self.step))?, &self.rig))
    }
}

impl Solver for Stepper {
    fn advance(&mut self, steps: u64) -> Result<()> {
        self.in_batches(steps, |rig, passes| rig.engine.run(passes))
    }

    fn profile(&mut self, steps: u64) -> Result<Vec<(String, f64)>> {
        let mut seconds = BTreeMap::new();
        self.in_batches(steps, |rig, passes| {
            for (kernel, time) in rig.engine.run_timed(passes)? {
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
        let passes = made(&mut self.kernels.totals[parity], || self.rig.summing(self.step, "diagnostics/totals"))?;
        self.rig.totals(passes, self.inflow_rate * self.step as f64)
    }

    fn fill(&mut self, cells: &CellBox) -> Result<Vec<f32>> {
        self.sampler().and_then(|(sampler, rig)| sampler.fill(rig, cells))
    }

    fn sample(&mut self, cells: &CellBox) -> Result<Vec<Sample>> {
        self.sampler().and_then(|(sampler, rig)| sampler.sample(rig, cells))
    }

    fn force_on(&mut self, wall: u8) -> Result<[f64; 3]> {
        let parity = self.parity();
        let passes = made(&mut self.kernels.force[parity], || self.rig.summing(self.step, "diagnostics/force"))?;
        self.rig.force_on(passes, wall)
    }

    fn save(&mut self, section: &mut dyn FnMut(&str, &[u8]) -> Result<()>) -> Result<()> {
        state::save(&self.rig, self.model.as_ref(), self.step, section)
    }

    fn restore(&mut self, section: &mut dyn FnMut(&str) -> Result<Vec<u8>>) -> Result<()> {
        self.restore_version(state::VERSION, section)
    }

    fn restore_version(&mut self, version: u32, section: &mut dyn FnMut(&str) -> Result<Vec<u8>>) -> Result<()> {
        self.kernels = Kernels::default();
        self.step = state::restore(&mut self.rig, self.model.as_ref(), version, section)?;
        Ok(())
    }
}
