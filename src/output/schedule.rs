//! The steps at which an output is due.

use super::layout::Sequence;
use crate::scenario::{Interval, Scenario};

/// The steps that are nearest to the multiples of an interval and to some extra times, and the last step.
#[derive(Clone, Debug)]
pub struct Times {
    /// In steps, and at least 1.
    period: Option<f64>,
    /// In rising order.
    extra: Vec<u64>,
    at_end: bool,
}

impl Times {
    pub fn new(interval: Interval, extra_times: &[f64], time_step: f64) -> Self {
        let period = match interval {
            Interval::Every(time) => Some((time / time_step).clamp(1.0, 1e18)),
            Interval::Off | Interval::End => None,
        };
        let mut extra: Vec<u64> = extra_times.iter().map(|time| (time / time_step).round() as u64).collect();
        extra.sort_unstable();
        Self { period, extra, at_end: interval != Interval::Off }
    }

    /// The scenario is one that a plan has completed.
    pub fn of(sequence: Sequence, Scenario { output, .. }: &Scenario, time_step: f64) -> Self {
        match sequence {
            Sequence::Frames => Self::new(output.frames_every.unwrap_or(Interval::Off), &output.times, time_step),
            Sequence::Fields => Self::new(output.fields_every, &[], time_step),
            Sequence::Surfaces => Self::new(output.surface_every, &[], time_step),
        }
    }

    /// Adds the first and the last step.
    #[must_use]
    pub fn with_ends(mut self) -> Self {
        self.extra.insert(0, 0);
        Self { at_end: true, ..self }
    }

    /// The first step from `step` on that is due, whether or not the run ends there.
    pub fn next(&self, step: u64) -> Option<u64> {
        let regular = self.period.and_then(|period| {
            let before = (step.saturating_sub(1) as f64 / period) as u64;
            (before..before + 4).map(|multiple| (multiple as f64 * period).round() as u64).find(|&due| due >= step)
        });
        let extra = self.extra.get(self.extra.partition_point(|&due| due < step)).copied();
        regular.into_iter().chain(extra).min()
    }

    /// The steps that are due in a run from `first` to `last`.
    pub fn between(&self, first: u64, last: u64) -> impl Iterator<Item = u64> {
        let before = std::iter::successors(self.next(first), |&step| self.next(step + 1));
        before.take_while(move |&step| step < last).chain(self.is_due(last, true).then_some(last))
    }

    pub fn is_ever_due(&self) -> bool {
        self.at_end || !self.extra.is_empty()
    }

    pub fn is_due(&self, step: u64, is_end: bool) -> bool {
        (is_end && self.at_end) || self.next(step) == Some(step)
    }
}
