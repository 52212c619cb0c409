//! When the ranks of a run cut the grid anew, because the liquid has moved away from where the cuts were chosen for.
//!
//! That goes through a checkpoint, so it is done once the old cuts have wasted as much time as it takes.

use crate::run::autosave;

/// What is left of the run must promise to gain this many times the cost.
const LEAST_RETURN: f64 = 2.0;

/// The seconds that a run has spent so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clocks {
    pub stepping: f64,
    /// The mean over the ranks.
    pub waiting: f64,
    pub compiling: f64,
}

pub struct Recutting {
    /// Of saving and setting up, in seconds. Compiling the kernels for the new slabs comes on top.
    cost: f64,
    at_cut: Clocks,
    latest: Clocks,
    /// The seconds that better cuts would have saved since.
    wasted: f64,
}

impl Recutting {
    /// After a set-up that has taken so many seconds, for a state of so many bytes.
    pub fn after_set_up(seconds: f64, bytes: u64, clocks: Clocks) -> Self {
        Self::after_cut(seconds + autosave::guessed_saving(bytes).as_secs_f64(), clocks)
    }

    pub fn after_cut(cost: f64, clocks: Clocks) -> Self {
        Self { cost, at_cut: clocks, latest: clocks, wasted: 0.0 }
    }

    /// `gain` is the share of a step's time that the best cuts would save now. It is only an estimate, so the ranks
    /// must really have waited too.
    pub fn is_due(&mut self, gain: f64, clocks: Clocks, seconds_left: f64) -> bool {
        self.wasted += gain * (clocks.stepping - self.latest.stepping);
        self.latest = clocks;
        let cost = self.cost + clocks.compiling - self.at_cut.compiling;
        self.wasted.min(clocks.waiting - self.at_cut.waiting) > cost && gain * seconds_left > LEAST_RETURN * cost
    }
}
