//! Cases that are a scenario file and a few figures, and what their figures have in common.

use serde_json::{Value, json};

use crate::scenario::Model;
use crate::scenario::Numerics::{self, Improved};
use crate::validate::curve::{self, Curve};
use crate::validate::{Case, Entry, Figure, Record, Tiers, Tolerance};

/// A scenario that runs with default settings.
pub struct ByDefault {
    pub name: &'static str,
    /// `None` for the built-in scenario of this name.
    pub file: Option<&'static str>,
    /// What the resolution divides.
    pub length: f64,
    pub runs: &'static [(Model, Tiers)],
    pub figures: fn(&Entry, &Record) -> Vec<Figure>,
}

impl Case for ByDefault {
    fn name(&self) -> String {
        self.name.into()
    }

    fn runs(&self) -> Vec<(Model, Numerics, Tiers)> {
        self.runs.iter().map(|&(model, tiers)| (model, Improved, tiers)).collect()
    }

    fn scenario(&self, entry: &Entry) -> (Option<&'static str>, Value) {
        let mut changes: Value = serde_json::from_str(self.file.unwrap_or("{}")).expect("the file is plain JSON");
        changes["grid"] = json!({ "cell_size": self.length / f64::from(entry.resolution) });
        (self.file.is_none().then_some(self.name), changes)
    }

    fn figures(&self, entry: &Entry, record: &Record, _: Option<&Record>) -> Vec<Figure> {
        (self.figures)(entry, record)
    }
}

pub fn at_most(quantity: &str, ours: f64, limit: f64) -> Figure {
    Figure { tolerance: Some(Tolerance::AtMost(limit)), ..Figure::new(quantity, ours) }
}

/// NaN if the curve ends before that time.
pub fn highest_after(time: f64, curve: &Curve) -> f64 {
    curve.iter().filter(|point| point[0] >= time).map(|point| point[1]).fold(f64::NAN, f64::max)
}

pub fn fastest_after(time: f64, record: &Record, limit: f64) -> Figure {
    at_most(&format!("highest speed from {time} s on (m/s)"), highest_after(time, record.curve("max_speed")), limit)
}

/// The mean slope between two times.
pub fn speed_between(curve: &Curve, [first, last]: [f64; 2]) -> f64 {
    (curve::at(curve, last) - curve::at(curve, first)) / (last - first)
}
