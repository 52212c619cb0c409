//! One number of ours beside those that it is judged by.

use std::fmt;

use crate::text::significant;

/// The share of its tolerance by which a known miss may differ between devices and precisions.
const SCATTER: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tolerance {
    AtMost(f64),
    /// At most `by` from the value `of`.
    Within {
        by: f64,
        of: f64,
    },
    /// At most `by` per cent from the value `of`.
    Percent {
        by: f64,
        of: f64,
    },
}

impl Tolerance {
    /// NaN meets no tolerance.
    pub fn is_met_by(self, value: f64) -> bool {
        let (distance, allowed) = self.distance_and_allowance(value);
        distance <= allowed
    }

    fn distance_and_allowance(self, value: f64) -> (f64, f64) {
        match self {
            Self::AtMost(limit) => (value, limit),
            Self::Within { by, of } => ((value - of).abs(), by),
            Self::Percent { by, of } => ((value - of).abs(), 0.01 * by * of.abs()),
        }
    }

    /// Whether a value misses by no more than the recorded one did, but for what differs between devices.
    fn is_no_worse(self, value: f64, recorded: f64) -> bool {
        let (distance, allowed) = self.distance_and_allowance(value);
        distance <= self.distance_and_allowance(recorded).0 + SCATTER * allowed
    }
}

impl fmt::Display for Tolerance {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::AtMost(limit) => write!(formatter, "at most {}", significant(limit, 3)),
            Self::Within { by, of } => write!(formatter, "{} ± {}", significant(of, 4), significant(by, 3)),
            Self::Percent { by, of } => write!(formatter, "{} ± {by}%", significant(of, 4)),
        }
    }
}

/// In rising order of what a reader has to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// There is no tolerance to judge by.
    Reported,
    Pass,
    /// Outside its tolerance, but no further than is on record.
    KnownMiss,
    Fail,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Reported => "-",
            Self::Pass => "pass",
            Self::KnownMiss => "known miss",
            Self::Fail => "FAIL",
        })
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figure {
    pub quantity: String,
    pub ours: f64,
    pub paper: Option<f64>,
    /// The experiment's value, or the exact one.
    pub truth: Option<f64>,
    pub tolerance: Option<Tolerance>,
    /// Our value on record, if it is known to miss the tolerance.
    pub known_miss: Option<f64>,
    pub remark: String,
}

impl Figure {
    pub fn new(quantity: impl Into<String>, ours: f64) -> Self {
        Self { quantity: quantity.into(), ours, ..Default::default() }
    }

    /// A figure that has to be within some per cent of an exact value.
    pub fn near_exact(quantity: &str, ours: f64, exact: f64, percent: f64) -> Self {
        let tolerance = Some(Tolerance::Percent { by: percent, of: exact });
        Self { truth: Some(exact), tolerance, ..Self::new(quantity, ours) }
    }

    /// Keeps the tolerance only if it `applies`.
    #[must_use]
    pub fn judged_if(self, applies: bool) -> Self {
        Self { tolerance: self.tolerance.filter(|_| applies), ..self }
    }

    pub fn verdict(&self) -> Verdict {
        match self.tolerance {
            _ if self.ours.is_nan() => Verdict::Fail,
            None => Verdict::Reported,
            Some(tolerance) if tolerance.is_met_by(self.ours) => Verdict::Pass,
            Some(tolerance) if self.known_miss.is_some_and(|recorded| tolerance.is_no_worse(self.ours, recorded)) => {
                Verdict::KnownMiss
            }
            Some(_) => Verdict::Fail,
        }
    }
}
