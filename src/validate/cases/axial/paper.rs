//! The paper's vertical impact and its bubbles as bodies of revolution, up to its finest grids.

use serde_json::{Value, json};

use crate::export::plot::{Mark, Plot};
use crate::scenario::Model::{self, FreeSurface, PhaseField};
use crate::scenario::Numerics::{self, Improved};
use crate::validate::cases::bubbles::{reynolds, rise_speed};
use crate::validate::cases::common::by_method;
use crate::validate::reference::IMPACTS;
use crate::validate::{Case, Entry, Family, Figure, Record, Tiers, Tolerance, curve};

pub static FAMILY: Family = Family {
    title: "The paper's flows, axisymmetric",
    about: "The vertical impact, the Taylor bubble and the four rising bubbles, with `improved` numerics and the \
            program's own time step, mobility and interface width. The bubbles rise in a tube of 9 diameters, which has \
            the section of the paper's box. The crowns must be within 3% of the paper's finest grid. On the paper's \
            finest grids, the Taylor bubble must be within 3% of the experiment, and the others within 8% or, with the \
            phase field, nearer than the paper's. The plots show how each converges, beside the paper's results in 3D.",
    source: None,
    cases: &[
        &Flow::Impact,
        &Flow::Taylor,
        &Flow::Bubble("rising_bubble_1"),
        &Flow::Bubble("rising_bubble_2"),
        &Flow::Bubble("rising_bubble_3"),
        &Flow::Bubble("rising_bubble_4"),
    ],
};

#[derive(Clone, Copy, PartialEq)]
enum Flow {
    Impact,
    Taylor,
    /// With the name of its built-in scenario.
    Bubble(&'static str),
}

impl Case for Flow {
    fn name(&self) -> String {
        match self {
            Self::Impact => "axial_drop_impact".into(),
            Self::Taylor => "axial_taylor_bubble".into(),
            Self::Bubble(name) => format!("axial_{name}"),
        }
    }

    fn runs(&self) -> Vec<(Model, Numerics, Tiers)> {
        let [sharp, diffuse]: [Tiers; 2] = match self {
            Self::Impact => [[&[20, 40, 80], &[], &[]], [&[20, 40], &[80], &[]]],
            Self::Taylor => [[&[16, 32], &[64, 128], &[]], [&[32], &[64, 128], &[]]],
            // Its cap thins to 0.07 diameters, which a diffuse interface holds only on a grid finer than the paper's.
            Self::Bubble("rising_bubble_2") => [[&[16, 32], &[64], &[]], [&[], &[32, 64], &[128]]],
            Self::Bubble(_) => [[&[16, 32], &[64], &[]], [&[], &[32, 64], &[]]],
        };
        vec![(FreeSurface, Improved, sharp), (PhaseField, Improved, diffuse)]
    }

    fn scenario(&self, entry: &Entry) -> (Option<&'static str>, Value) {
        let grid = json!({ "resolution": entry.resolution });
        match *self {
            Self::Impact => (Some("axial_drop_impact"), json!({ "grid": grid })),
            Self::Taylor => (Some("axial_taylor_bubble"), json!({ "grid": grid })),
            Self::Bubble(name) => {
                let changes = json!({
                    "grid": grid,
                    "domain": { "size": [4.5, 12], "axisymmetric": true, "boundaries": { "x+": "free-slip" } },
                    "regions": [{ "fill": "gas", "shape": { "type": "sphere", "center": [0, 1], "diameter": 1 } }],
                    "measure": [{ "name": "bubble", "type": "centroid", "of": "gas" }],
                    "free_surface": {},
                    "phase_field": {},
                });
                (Some(name), changes)
            }
        }
    }

    fn figures(&self, entry: &Entry, record: &Record, _: Option<&Record>) -> Vec<Figure> {
        let (name, end, finest, percent) = match *self {
            Self::Impact => return crowns(entry, record),
            Self::Taylor => ("taylor_bubble", 15.0, 128, 3.0),
            Self::Bubble(name) => (name, 10.0, 64, 8.0),
        };
        let figure = reynolds(name, entry, rise_speed(record.curve("bubble_y"), end), percent);
        let tolerance = figure.truth.map(|experiment| {
            let paper = figure.paper.filter(|_| entry.model == PhaseField && *self != Self::Taylor);
            let of_paper = paper.map_or(0.0, |paper| (paper - experiment).abs());
            Tolerance::Within { by: of_paper.max(0.01 * percent * experiment), of: experiment }
        });
        vec![Figure { tolerance, ..figure }.judged_if(entry.resolution >= finest)]
    }

    /// The last figure over the resolution.
    fn plots(&self, runs: &[&(Entry, Record)]) -> Vec<(String, Plot)> {
        let last = |(entry, record): &(Entry, Record)| {
            Some((f64::from(entry.resolution), self.figures(entry, record, None).pop()?))
        };
        let Some((_, first)) = runs.first().and_then(|run| last(run)) else { return Vec::new() };
        let mut plot = Plot::new(&self.name(), "cells to the diameter", &first.quantity);
        let mut span = [f64::INFINITY, 0.0];
        for method in by_method(runs) {
            let (model, figures) = (method[0].0.model, Vec::from_iter(method.iter().filter_map(|run| last(run))));
            let papers = figures.iter().filter_map(|(cells, figure)| Some([*cells, figure.paper?]));
            plot = plot
                .curve(model.name(), Mark::Line, figures.iter().map(|(cells, figure)| [*cells, figure.ours]))
                .curve(&format!("{model}, the paper"), Mark::Points, papers);
            span = figures.iter().fold(span, |[low, high], (cells, _)| [low.min(*cells), cells.max(high)]);
        }
        if let Some(measured) = first.truth {
            plot = plot.curve("experiment", Mark::Dashes, span.map(|cells| [cells, measured]));
        }
        vec![(format!("{}.convergence", self.name()), plot)]
    }
}

fn crowns(entry: &Entry, record: &Record) -> Vec<Figure> {
    let [same, finest] = [entry.resolution, 80].map(|resolution| {
        let filter = [("case", "vertical"), ("model", entry.model.name()), ("resolution", &resolution.to_string())];
        IMPACTS.select(&filter, ["time", "crown_diameter"])
    });
    let figure = |(row, &[time, target]): (usize, &[f64; 2])| Figure {
        paper: same.get(row).map(|paper| paper[1]),
        tolerance: Some(Tolerance::Percent { by: 3.0, of: target }),
        ..Figure::new(format!("crown diameter at {time}"), curve::at(record.curve("splash_crown_diameter"), time))
    };
    finest.iter().enumerate().map(figure).collect()
}
