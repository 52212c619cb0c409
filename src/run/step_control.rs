//! A time step that follows the flow: each step of the file's clock is a power of two of the lattice's substeps.
//!
//! All choices are made at the regular checks, from the totals alone. So they are the same over threads, ranks and resumes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::setup::tuning::{MOST_COMPRESSION, MOST_MEAN_SPEED, MOST_SPEED};
use crate::solver::Totals;

/// The flow is checked for divergence, and for doubtful signs, at every multiple of this step. It is an interface step.
pub const CHECK_EVERY: u64 = 108;
pub const MOST_SUBSTEPS: u64 = 64;

/// A strain of 1 is at the limits. One above that counts at its second check, so that a passing jet does not, unless it is above this.
const URGENT_STRAIN: f64 = 1.3;
/// Beyond this the flow is spoilt, even if it has not diverged.
const RUINOUS_STRAIN: f64 = 2.5;
/// The step is doubled once the strain has been below this for so many checks. That outlasts the way back to any divergence.
const CALM_STRAIN: f64 = 0.35;
const CALM_CHECKS: u64 = 10;
/// A flow that diverges again at the same time with an eighth of the time step has another fault.
const MOST_RETRIES: u32 = 3;

/// Checkpoints hold it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StepControl {
    pub substeps: u64,
    pub most_substeps: u64,
    /// A shorter step makes the liquid stiffer, and it keeps its volume. This is the mass that it has lost by that.
    pub released_mass: f64,
    was_strained: bool,
    calm_checks: u64,
    pub lessons: Lessons,
}

/// What divergences have taught. It outlasts the way back.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Lessons {
    /// By the step of a check: the fewest substeps to go on with.
    floors: BTreeMap<u64, u64>,
    /// The latest check before a divergence, and how often the run has gone back without getting well beyond it.
    furthest: u64,
    retries: u32,
}

impl Default for StepControl {
    fn default() -> Self {
        let (released_mass, was_strained, calm_checks, lessons) = Default::default();
        Self { substeps: 1, most_substeps: 1, released_mass, was_strained, calm_checks, lessons }
    }
}

impl StepControl {
    pub fn is_spoilt(&self, totals: &Totals) -> bool {
        totals.max_speed > RUINOUS_STRAIN * MOST_SPEED * self.substeps as f64
    }

    /// The substeps to go on with after the check at this step.
    pub fn choose(&mut self, step: u64, totals: &Totals) -> u64 {
        let mean_speed = (2.0 * totals.kinetic_energy / totals.liquid.volume.max(1.0)).sqrt();
        let of_speed = (totals.max_speed / MOST_SPEED).max(mean_speed / MOST_MEAN_SPEED) / self.substeps as f64;
        // Each part goes with the time step.
        let strain = of_speed.max((totals.compression / MOST_COMPRESSION).sqrt());
        let shortens = strain > if self.was_strained { 1.0 } else { URGENT_STRAIN };
        let floor = self.lessons.floors.get(&step).copied();
        self.was_strained = strain > 1.0 && !shortens;
        self.calm_checks = if strain < CALM_STRAIN && floor.is_none() { self.calm_checks + 1 } else { 0 };
        let wanted = match self.calm_checks {
            _ if shortens => 2 * self.substeps,
            CALM_CHECKS => self.substeps / 2,
            _ => self.substeps,
        };
        self.calm_checks %= CALM_CHECKS;
        wanted.clamp(floor.unwrap_or(1).min(MOST_SUBSTEPS), MOST_SUBSTEPS)
    }

    /// Learns from a divergence that was found at this step. Returns the check from which the step has to be shorter, if that may help.
    pub fn learn(&mut self, step: u64) -> Option<u64> {
        let Lessons { floors, furthest, retries } = &mut self.lessons;
        let passed = step.saturating_sub(1) / CHECK_EVERY * CHECK_EVERY;
        *retries = if passed > *furthest + CALM_CHECKS * CHECK_EVERY { 1 } else { *retries + 1 };
        *furthest = passed.max(*furthest);
        (*retries <= MOST_RETRIES && self.substeps < MOST_SUBSTEPS).then(|| {
            let from = passed.saturating_sub(CHECK_EVERY << (*retries - 1));
            let floor = floors.entry(from).or_default();
            *floor = (2 * self.substeps).max(*floor);
            from
        })
    }
}
