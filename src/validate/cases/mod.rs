//! Each case: its scenario, its runs and its figures. Wherever a flow has mirror planes, only one side is simulated.

mod bubbles;
mod drops;
mod everyday;
mod impacts;
mod tanks;
mod taylor;
mod waves;

use serde_json::{Value, json};

use super::reference::Reference;
use super::{Curves, Entry, Figure, Record};
use crate::Result;
use crate::export::plot::Plot;
use crate::run::Simulation;
use crate::scenario::{Model, Numerics};

/// Cases that share a table.
pub struct Family {
    pub title: &'static str,
    pub about: &'static str,
    pub source: Option<Reference>,
    pub cases: &'static [&'static dyn Case],
}

pub static FAMILIES: [&Family; 7] = [
    &waves::FAMILY,
    &bubbles::FAMILY,
    &taylor::FAMILY,
    &impacts::FAMILY,
    &drops::FAMILY,
    &tanks::FAMILY,
    &everyday::FAMILY,
];

pub fn all() -> impl Iterator<Item = &'static dyn Case> {
    FAMILIES.into_iter().flat_map(|family| family.cases.iter().copied())
}

/// The resolutions of the quick, the standard and the full tier.
pub type Tiers = [&'static [u32]; 3];

pub trait Case: Sync {
    fn name(&self) -> String;

    fn runs(&self) -> Vec<(Model, Numerics, Tiers)>;

    /// The built-in scenario to start from, and the values to set in it, by key path.
    fn scenario(&self, entry: &Entry) -> (Option<&'static str>, Value);

    /// The run that this one's tolerance rests on.
    fn baseline(&self, _entry: &Entry) -> Option<Entry> {
        None
    }

    /// Adds what the series does not hold, from the flow at the end.
    fn observe(&self, _simulation: &mut Simulation, _curves: &mut Curves) -> Result<()> {
        Ok(())
    }

    /// The figures of a finished run.
    fn figures(&self, entry: &Entry, record: &Record, baseline: Option<&Record>) -> Vec<Figure>;

    /// Plots of this case's runs, each with the name of its file.
    fn plots(&self, _runs: &[&(Entry, Record)]) -> Vec<(String, Plot)> {
        Vec::new()
    }
}

/// The rows of [`Case::runs`] for a model whose two numerics have the same resolutions.
fn either_numerics(model: Model, tiers: Tiers) -> [(Model, Numerics, Tiers); 2] {
    [Numerics::Paper, Numerics::Improved].map(|numerics| (model, numerics, tiers))
}

/// A quarter of a box, or half of a periodic one, around the z axis. Beyond `outer` faces lies a wall or a mirror.
fn quarter(half_width: f64, height: f64, outer: &str) -> Value {
    json!({
        "size": [half_width, half_width, height],
        "boundaries": { "x-": "symmetry", "y-": "symmetry", "x+": outer, "y+": outer },
    })
}

fn sphere(fill: &str, center: [f64; 3], diameter: f64) -> Value {
    json!({ "fill": fill, "shape": { "type": "sphere", "center": center, "diameter": diameter } })
}

fn pool(corner: [f64; 3]) -> Value {
    json!({ "fill": "liquid", "shape": { "type": "box", "min": [0, 0, 0], "max": corner } })
}

/// The runs of each model and numerics, without those that the command line has changed.
fn by_method<'a>(runs: &[&'a (Entry, Record)]) -> Vec<Vec<&'a (Entry, Record)>> {
    let plain: Vec<_> = runs.iter().copied().filter(|run| run.1.variant == Default::default()).collect();
    plain.chunk_by(|a, b| (a.0.model, a.0.numerics) == (b.0.model, b.0.numerics)).map(<[_]>::to_vec).collect()
}

fn finest_by_method<'a>(runs: &[&'a (Entry, Record)]) -> Vec<&'a (Entry, Record)> {
    by_method(runs).into_iter().filter_map(|runs| runs.last().copied()).collect()
}

fn legend_label(entry: &Entry) -> String {
    format!("{}, {}, D = {}", entry.model, entry.numerics, entry.resolution)
}
