//! What several cases do alike.

use serde_json::{Value, json};

use crate::scenario::{Model, Numerics};
use crate::validate::{Entry, Record, Tiers};

/// The rows of `Case::runs` for a model whose two numerics have the same resolutions.
pub fn either_numerics(model: Model, tiers: Tiers) -> [(Model, Numerics, Tiers); 2] {
    [Numerics::Paper, Numerics::Improved].map(|numerics| (model, numerics, tiers))
}

/// A quarter of a box, or half of a periodic one, around the z axis. Beyond `outer` faces lies a wall or a mirror.
pub fn quarter(half_width: f64, height: f64, outer: &str) -> Value {
    json!({
        "size": [half_width, half_width, height],
        "boundaries": { "x-": "symmetry", "y-": "symmetry", "x+": outer, "y+": outer },
    })
}

pub fn sphere(fill: &str, center: [f64; 3], diameter: f64) -> Value {
    json!({ "fill": fill, "shape": { "type": "sphere", "center": center, "diameter": diameter } })
}

pub fn pool(corner: [f64; 3]) -> Value {
    json!({ "fill": "liquid", "shape": { "type": "box", "min": [0, 0, 0], "max": corner } })
}

/// The runs of each model and numerics, without those that the command line has changed.
pub fn by_method<'a>(runs: &[&'a (Entry, Record)]) -> Vec<Vec<&'a (Entry, Record)>> {
    let plain: Vec<_> = runs.iter().copied().filter(|run| run.1.variant == Default::default()).collect();
    plain.chunk_by(|a, b| (a.0.model, a.0.numerics) == (b.0.model, b.0.numerics)).map(<[_]>::to_vec).collect()
}

pub fn finest_by_method<'a>(runs: &[&'a (Entry, Record)]) -> Vec<&'a (Entry, Record)> {
    by_method(runs).into_iter().filter_map(|runs| runs.last().copied()).collect()
}

pub fn legend_label(entry: &Entry) -> String {
    format!("{}, {}, D = {}", entry.model, entry.numerics, entry.resolution)
}
