//! A bubble that rises through still liquid.

use serde_json::{Value, json};

use super::common::{either_numerics, finest_by_method, legend_label, quarter, sphere};
use crate::export::plot::{Mark, Plot};
use crate::run::Simulation;
use crate::scenario::Model::{self, FreeSurface, PhaseField};
use crate::scenario::Numerics::{self, Improved, Paper};
use crate::validate::reference::BUBBLES;
use crate::validate::{Case, Family, Tiers};
use crate::validate::{Curves, Entry, Figure, Record, Tolerance, curve};
use crate::{Result, measure};

pub static FAMILY: Family = Family {
    title: "Rising bubbles",
    about: "The Reynolds number from the rise of the centroid over t* = 5 to 10; the resolution is the cells to the \
            diameter. The paper's box is 8 x 8 x 20 diameters. `small_box` is 6 x 6 x 12 for the free surface. For the \
            phase field it is 5 wide, and 2 higher than the experiment's bubble rises. The bubble starts in it under \
            the same pressure as in the paper's, and the `improved` phase field chooses its own interface width there. \
            `paper` numerics must match the paper; `improved` must be at least as near the experiment as the paper is, and \
            within 12% of it with the free surface at 16 cells. A bubble is whole if its section has one outline. \
            The plots show the finest run of each method.",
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

const END: f64 = 10.0;
/// Followed by the number of the line.
const OUTLINE: &str = "outline_";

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
            (true, PhaseField) => (5.0, (2.0 + END * Experiment::of(self.built_in).speed()).round()),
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
        let standard_for =
            |bubble: &str| -> Tiers { if self.built_in == bubble { [&[], &[32], &[]] } else { [&[], &[], &[32]] } };
        let mut runs = either_numerics(FreeSurface, standard_for("rising_bubble_4")).to_vec();
        runs.extend([
            (PhaseField, Paper, standard_for("rising_bubble_3")),
            (PhaseField, Improved, [&[], &[16], &[32]]),
        ]);
        runs
    }

    fn scenario(&self, entry: &Entry) -> (Option<&'static str>, Value) {
        let (width, height) = self.size(entry.model);
        let mut changes = json!({
            "domain": quarter(width / 2.0, height, "symmetry"),
            "grid": { "resolution": entry.resolution },
            "regions": [sphere("gas", [0.0, 0.0, 1.0], 1.0)],
            "end_time": END,
            "measure": [{ "name": "bubble", "type": "centroid", "of": "gas" }],
            "output": { "series_every": 0.1 },
        });
        if self.in_small_box && (entry.model, entry.numerics) == (PhaseField, Improved) {
            changes["phase_field.interface_width"] = Value::Null;
        }
        (Some(self.built_in), changes)
    }

    fn observe(&self, simulation: &mut Simulation, curves: &mut Curves) -> Result<()> {
        let outline = simulation.with_flow(|flow, plan| measure::outline(flow, &plan.units, Some((1, 0.0))))?;
        for ([line, _], point) in outline.pairs("line", "x").into_iter().zip(outline.pairs("x", "z")) {
            curves.entry(format!("{OUTLINE}{line}")).or_default().push(point);
        }
        Ok(())
    }

    fn figures(&self, entry: &Entry, record: &Record, _: Option<&Record>) -> Vec<Figure> {
        let percent = if entry.model == PhaseField || entry.resolution <= 8 { 10.0 } else { 5.0 };
        let (width, height) = self.size(entry.model);
        let volume = |time| curve::at(record.curve("bubble_volume"), time);
        let remark =
            if self.in_small_box { format!("in a box of {width} x {width} x {height}") } else { String::new() };
        let mut speed =
            Figure { remark, ..reynolds(self.built_in, entry, rise_speed(record.curve("bubble_z"), END), percent) };
        let is_resolved = entry.numerics == Improved && entry.resolution >= 16;
        if let (true, Some(Tolerance::Within { by, of })) =
            (is_resolved && entry.model == FreeSurface, &mut speed.tolerance)
        {
            *by = by.min(0.12 * *of);
        }
        let outlines = record.curves.keys().filter(|name| name.starts_with(OUTLINE)).count();
        let is_viscous = ["rising_bubble_3", "rising_bubble_4"].contains(&self.built_in);
        let is_judged = is_resolved && (entry.model == FreeSurface || is_viscous);
        let mut figures = vec![speed, Figure::near_exact("outlines", outlines as f64, 1.0, 0.0).judged_if(is_judged)];
        if entry.model == PhaseField {
            figures.push(Figure::near_exact("volume kept", volume(END) / volume(0.0), 1.0, 5.0).judged_if(is_judged));
        }
        figures
    }

    fn plots(&self, runs: &[&(Entry, Record)]) -> Vec<(String, Plot)> {
        let finest = finest_by_method(runs);
        if finest.is_empty() {
            return Vec::new();
        }
        let (name, experiment) = (self.name(), Experiment::of(self.built_in));
        let measured = [0.0, END].map(|time| [time, experiment.reynolds]);
        let mut rise = Plot::new(&name, "t*", "Re over one unit of time");
        let mut shape =
            Plot::new(&format!("{name} at t* = {END}"), "x / D", "height above the centroid / D").with_equal_scales();
        for (entry, record) in finest {
            let heights = record.curve("bubble_z");
            let speed = |time: f64| curve::at(heights, time + 0.5) - curve::at(heights, time - 0.5);
            let times = heights.iter().map(|&[time, _]| time).filter(|time| (0.5..=END - 0.5).contains(time));
            let reynolds = times.map(|time| [time, speed(time) / experiment.viscosity]);
            rise = rise.curve(&legend_label(entry), Mark::Line, reynolds);
            shape = shape.curve(&legend_label(entry), Mark::Line, centred_outline(record));
        }
        let rise = rise.curve("Bhaga and Weber (1981)", Mark::Dashes, measured);
        vec![(format!("{name}.rise"), rise), (format!("{name}.shape"), shape)]
    }
}

/// The lines of the last outline about the centroid, with a gap after each.
fn centred_outline(record: &Record) -> Vec<[f64; 2]> {
    let centroid = curve::at(record.curve("bubble_z"), END);
    let lines = record.curves.iter().filter(|(name, _)| name.starts_with(OUTLINE));
    lines.flat_map(|(_, line)| line.iter().map(|&[x, z]| [x, z - centroid]).chain([[f64::NAN; 2]])).collect()
}

struct Experiment {
    /// In units of sqrt(g D^3), which is (Mo / Bo^3)^(1/4).
    viscosity: f64,
    reynolds: f64,
}

impl Experiment {
    fn of(case: &str) -> Self {
        let [bond, morton, reynolds] = BUBBLES.select(&[("case", case)], ["Bo", "Mo", "Re_experiment"])[0];
        Self { viscosity: (morton / bond.powi(3)).powf(0.25), reynolds }
    }

    /// In units of sqrt(g D).
    fn speed(&self) -> f64 {
        self.reynolds * self.viscosity
    }
}

/// The mean speed over the five units of time before `end`.
pub(super) fn rise_speed(heights: &curve::Curve, end: f64) -> f64 {
    (curve::at(heights, end) - curve::at(heights, end - 5.0)) / 5.0
}

/// The Reynolds number of a speed in units of sqrt(g D). `paper` numerics must be within `percent` of the paper's.
pub(super) fn reynolds(case: &str, entry: &Entry, speed: f64, percent: f64) -> Figure {
    let Experiment { viscosity, reynolds: experiment } = Experiment::of(case);
    let resolution = entry.resolution.to_string();
    let filter = [("case", case), ("model", entry.model.name()), ("resolution", &resolution)];
    let paper = BUBBLES.select(&filter, ["Re"]).first().map(|&[paper]| paper);
    let tolerance = paper.map(|paper| match entry.numerics {
        Paper => Tolerance::Percent { by: percent, of: paper },
        Improved => Tolerance::Within { by: (paper - experiment).abs(), of: experiment },
    });
    Figure { paper, truth: Some(experiment), tolerance, ..Figure::new("Re", speed / viscosity) }
}
