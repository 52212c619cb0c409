//! A bubble that rises through still liquid.

use serde_json::{Value, json};

use super::{Case, Family, Tiers, either_numerics, quarter, sphere};
use crate::scenario::Model::{self, FreeSurface, PhaseField};
use crate::scenario::Numerics::{self, Improved, Paper};
use crate::validate::reference::BUBBLES;
use crate::validate::{Entry, Figure, Record, Tolerance, curve};

pub static FAMILY: Family = Family {
    title: "Rising bubbles",
    about: "The Reynolds number from the rise of the centroid over t* = 5 to 10; the resolution is the cells to the \
            diameter. The paper's box is 8 x 8 x 20 diameters. `small_box` is 6 x 6 x 12 for the free surface and \
            4 x 4 x 9.5 for the phase field, which slows a bubble a little. `paper` numerics must match the paper; \
            `improved` must be at least as near the experiment as the paper is.",
    source: Some(BUBBLES),
    cases: &[
        &Bubble { built_in: "rising_bubble_1", in_small_box: false },
        &Bubble { built_in: "rising_bubble_1", in_small_box: true },
        &Bubble { built_in: "rising_bubble_2", in_small_box: false },
        &Bubble { built_in: "rising_bubble_2", in_small_box: true },
        &Bubble { built_in: "rising_bubble_3", in_small_box: false },
        &Bubble { built_in: "rising_bubble_3", in_small_box: true },
        &Bubble { built_in: "rising_bubble_4", in_small_box: false },
        &Bubble { built_in: "rising_bubble_4", in_small_box: true },
    ],
};

struct Bubble {
    built_in: &'static str,
    in_small_box: bool,
}

impl Bubble {
    /// The width and the height, in diameters.
    fn size(&self, model: Model) -> (f64, f64) {
        match (self.in_small_box, model) {
            (false, _) => (8.0, 20.0),
            (true, FreeSurface) => (6.0, 12.0),
            (true, PhaseField) => (4.0, 9.5),
        }
    }
}

impl Case for Bubble {
    fn name(&self) -> String {
        format!("{}{}", self.built_in, if self.in_small_box { "_small_box" } else { "" })
    }

    fn runs(&self) -> Vec<(Model, Numerics, Tiers)> {
        if !self.in_small_box {
            let free_surface = either_numerics(FreeSurface, [&[8], &[16], &[32, 64]]);
            return [free_surface, either_numerics(PhaseField, [&[], &[], &[32, 64]])].concat();
        }
        // The standard tier takes one bubble at 32 cells for each model.
        let tiers: Tiers = if self.built_in == "rising_bubble_4" { [&[], &[32], &[]] } else { [&[], &[], &[32]] };
        let mut runs = either_numerics(FreeSurface, tiers).to_vec();
        runs.extend([(PhaseField, Paper, tiers), (PhaseField, Improved, [&[], &[16], &[32]])]);
        runs
    }

    fn scenario(&self, entry: &Entry) -> (Option<&'static str>, Value) {
        let (width, height) = self.size(entry.model);
        let changes = json!({
            "domain": quarter(width / 2.0, height, "symmetry"),
            "grid": { "resolution": entry.resolution },
            "physics.pressure_level": height / 2.0,
            "regions": [sphere("gas", [0.0, 0.0, 1.0], 1.0)],
            "end_time": 10,
            "measure": [{ "name": "bubble", "type": "centroid", "of": "gas" }],
            "output": { "series_every": 0.1 },
        });
        (Some(self.built_in), changes)
    }

    fn figures(&self, entry: &Entry, record: &Record, _: Option<&Record>) -> Vec<Figure> {
        let percent = if entry.model == PhaseField || entry.resolution <= 8 { 10.0 } else { 5.0 };
        let (width, height) = self.size(entry.model);
        let remark =
            if self.in_small_box { format!("in a box of {width} x {width} x {height}") } else { String::new() };
        vec![Figure { remark, ..reynolds(self.built_in, entry, rise_speed(record.curve("bubble_z"), 10.0), percent) }]
    }
}

/// The mean speed over the five units of time before `end`.
pub(super) fn rise_speed(heights: &curve::Curve, end: f64) -> f64 {
    (curve::at(heights, end) - curve::at(heights, end - 5.0)) / 5.0
}

/// The Reynolds number of a speed in units of sqrt(g D). `paper` numerics must be within `percent` of the paper's.
pub(super) fn reynolds(case: &str, entry: &Entry, speed: f64, percent: f64) -> Figure {
    let [bond, morton, experiment] = BUBBLES.select(&[("case", case)], ["Bo", "Mo", "Re_experiment"])[0];
    let resolution = entry.resolution.to_string();
    let filter = [("case", case), ("model", entry.model.name()), ("resolution", &resolution)];
    let paper = BUBBLES.select(&filter, ["Re"]).first().map(|&[paper]| paper);
    let tolerance = paper.map(|paper| match entry.numerics {
        Paper => Tolerance::Percent { by: percent, of: paper },
        Improved => Tolerance::Within { by: (paper - experiment).abs(), of: experiment },
    });
    // nu / sqrt(g D^3) = (Mo / Bo^3)^(1/4)
    let ours = speed / (morton / bond.powi(3)).powf(0.25);
    Figure { paper, truth: Some(experiment), tolerance, ..Figure::new("Re", ours) }
}
