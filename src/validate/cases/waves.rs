//! Standing gravity and capillary waves against linear theory.

use std::f64::consts::SQRT_2;

use serde_json::{Value, json};

use super::common::{by_method, either_numerics};
use crate::export::plot::{Mark, Plot};
use crate::scenario::Curvature;
use crate::scenario::Model::{self, FreeSurface, PhaseField};
use crate::scenario::Numerics::{self, Improved, Paper};
use crate::validate::reference::WAVES;
use crate::validate::{Case, Family, Tiers};
use crate::validate::{Entry, Figure, Record, Tolerance, curve};

pub static FAMILY: Family = Family {
    title: "Waves",
    about: "A standing wave at Re = 10 with an amplitude of 1% of its length; the resolution is the cells to a \
            wavelength. The error is the RMS difference of the crest's height, over its initial value, from the linear \
            theory of Prosperetti (1981) at this depth, for t* = 0, 0.1, ..., 25. The paper gives plots but no such \
            errors, so its column holds those of a separate f64 implementation of the published method. `raised` lifts \
            the still level by 0.3 cell, and `diagonal` runs the wave along the diagonal of a 3D box.",
    source: None,
    cases: &[
        &Wave(Force::Gravity, Form::Plain),
        &Wave(Force::Gravity, Form::Raised),
        &Wave(Force::Gravity, Form::Diagonal),
        &Wave(Force::Capillary, Form::Plain),
        &Wave(Force::Capillary, Form::Raised),
        &Wave(Force::Capillary, Form::Diagonal),
        &Wave(Force::Capillary, Form::With(Curvature::Triangulation)),
        &Wave(Force::Capillary, Form::With(Curvature::Paraboloid)),
    ],
};

#[derive(Clone, Copy, PartialEq)]
enum Force {
    Gravity,
    Capillary,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Plain,
    Raised,
    Diagonal,
    With(Curvature),
}

struct Wave(Force, Form);

/// By resolution, the errors of the gravity and of the capillary wave.
type Errors = &'static [(u32, [f64; 2])];

const PUBLISHED_FREE_SURFACE: Errors = &[(50, [0.33, 0.30]), (100, [0.28, 0.35]), (200, [0.15, 0.32])];
const PUBLISHED_PHASE_FIELD: Errors = &[(50, [0.11, 0.17]), (100, [0.064, 0.11])];
/// A limit also holds for finer grids.
const FREE_SURFACE_LIMITS: Errors = &[(50, [0.05, 0.10]), (100, [0.025, 0.04]), (200, [0.015, 0.025])];
const PHASE_FIELD_LIMITS: Errors = &[(100, [0.04, 0.11])];

impl Wave {
    fn built_in(&self) -> &'static str {
        ["gravity_wave", "capillary_wave"][self.0 as usize]
    }

    fn exact(&self) -> Vec<[f64; 2]> {
        WAVES.select(&[], ["t", ["gravity_finite_depth", "capillary_finite_depth"][self.0 as usize]])
    }

    /// The edge of a cell and the still level, in wavelengths.
    fn cell_and_level(&self, resolution: u32) -> (f64, f64) {
        let cells = f64::from(resolution);
        // The diagonal wave repeats after the square root of two along x and y, which has to be whole cells.
        let cell = if self.1 == Form::Diagonal { SQRT_2 / (SQRT_2 * cells).round() } else { 1.0 / cells };
        (cell, cell * (cells / 2.0 + if self.1 == Form::Raised { 0.3 } else { 0.0 }))
    }

    /// The crest's height over its initial value.
    fn crest(&self, entry: &Entry, record: &Record) -> Vec<[f64; 2]> {
        let (heights, (_, level)) = (record.curve("crest"), self.cell_and_level(entry.resolution));
        heights.iter().map(|&[time, height]| [time, (height - level) / (heights[0][1] - level)]).collect()
    }

    fn error(&self, entry: &Entry, record: &Record) -> f64 {
        curve::rms_difference(&self.crest(entry, record), &self.exact())
    }
}

impl Case for Wave {
    fn name(&self) -> String {
        match self.1 {
            Form::Plain => self.built_in().into(),
            Form::Raised => format!("{}_raised", self.built_in()),
            Form::Diagonal => format!("{}_diagonal", self.built_in()),
            Form::With(curvature) => format!("{}_{}", self.built_in(), curvature.name().replace('-', "_")),
        }
    }

    fn runs(&self) -> Vec<(Model, Numerics, Tiers)> {
        match self.1 {
            Form::Plain => [
                either_numerics(FreeSurface, [&[50, 100, 200], &[], &[400, 800]]),
                either_numerics(PhaseField, [&[50], &[100], &[200, 400]]),
            ]
            .concat(),
            Form::Raised => vec![(FreeSurface, Improved, [&[100], &[], &[]])],
            Form::Diagonal => vec![(FreeSurface, Improved, [&[50], &[100], &[]])],
            Form::With(_) => vec![(FreeSurface, Paper, [&[50, 100, 200], &[], &[400, 800]])],
        }
    }

    fn scenario(&self, entry: &Entry) -> (Option<&'static str>, Value) {
        let (cell, level) = self.cell_and_level(entry.resolution);
        let mut shape = json!({ "type": "wave", "level": level, "amplitude": 0.01, "wavelength": 1 });
        let (domain, at) = if self.1 == Form::Diagonal {
            shape["direction"] = json!([1, 1]);
            let size = [SQRT_2, SQRT_2, cell * f64::from(entry.resolution)];
            (json!({ "size": size, "boundaries": { "x": "periodic", "y": "periodic" } }), json!([0, 0]))
        } else if entry.resolution.is_multiple_of(2) {
            (json!({ "size": [0.5, 1], "boundaries": { "x": "symmetry" } }), json!([0]))
        } else {
            (json!({ "size": [1, 1], "boundaries": { "x": "periodic" } }), json!([0]))
        };
        let mut changes = json!({
            "domain": domain,
            "grid": { "cell_size": cell },
            "physics.pressure_level": level,
            "regions": [{ "fill": "liquid", "shape": shape }],
            "end_time": 25,
            "measure": [{ "name": "crest", "type": "surface_height", "at": at }],
            "output": { "series_every": 0.1 },
        });
        if let Form::With(curvature) = self.1 {
            changes["free_surface.curvature"] = json!(curvature);
        }
        (Some(self.built_in()), changes)
    }

    fn baseline(&self, entry: &Entry) -> Option<Entry> {
        let plain = FAMILY.cases.iter().copied().find(|case| case.name() == self.built_in())?;
        matches!(self.1, Form::Raised | Form::Diagonal).then_some(Entry { case: plain, ..*entry })
    }

    fn figures(&self, entry: &Entry, record: &Record, baseline: Option<&Record>) -> Vec<Figure> {
        let (published, limits) = match entry.model {
            FreeSurface => (PUBLISHED_FREE_SURFACE, FREE_SURFACE_LIMITS),
            PhaseField => (PUBLISHED_PHASE_FIELD, PHASE_FIELD_LIMITS),
        };
        let of_force = |row: &(u32, [f64; 2])| row.1[self.0 as usize];
        let paper = published.iter().find(|row| row.0 == entry.resolution && self.1 == Form::Plain).map(of_force);
        let limit = limits.iter().rfind(|row| row.0 <= entry.resolution).map(of_force);
        let tolerance = match (self.1, entry.model, entry.numerics) {
            (Form::Plain, _, Improved) => limit.map(Tolerance::AtMost),
            (Form::Plain, PhaseField, Paper) => paper.map(|of| Tolerance::Percent { by: 25.0, of }),
            (Form::Raised | Form::Diagonal, ..) if entry.resolution == 100 => {
                baseline.map(|plain| Tolerance::AtMost(2.0 * Self(self.0, Form::Plain).error(entry, plain)))
            }
            _ => None,
        };
        vec![Figure { paper, tolerance, ..Figure::new("RMS error", self.error(entry, record)) }]
    }

    fn plots(&self, runs: &[&(Entry, Record)]) -> Vec<(String, Plot)> {
        let plot = |runs: Vec<&(Entry, Record)>| {
            let Entry { model, numerics, .. } = runs[0].0;
            let title = format!("{}, {model}, {numerics}", self.name().replace('_', " "));
            let axes =
                Plot::new(&title, "t*", "crest height / initial height").curve("exact", Mark::Dashes, self.exact());
            let plot = runs.iter().fold(axes, |plot, (entry, record)| {
                plot.curve(&format!("L = {}", entry.resolution), Mark::Line, self.crest(entry, record))
            });
            (format!("{}.{model}.{numerics}", self.name()), plot)
        };
        by_method(runs).into_iter().map(plot).collect()
    }
}
