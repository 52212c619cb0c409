//! A drop that hits a pool.

use serde_json::{Value, json};

use super::common::{either_numerics, pool, quarter, sphere};
use crate::scenario::Model::{self, FreeSurface, PhaseField};
use crate::scenario::Numerics::{self, Improved, Paper};
use crate::text::significant;
use crate::validate::reference::IMPACTS;
use crate::validate::{Case, Entry, Family, Figure, Record, Tiers, Tolerance, curve};

pub static FAMILY: Family = Family {
    title: "Drop impacts",
    about: "The depth of the cavity and the inner diameter of the crown at the still level, in drop diameters; the \
            resolution is the cells to the diameter. The paper shifts the clock of the vertical impact by 0.16, and \
            does not say whether its tables do. Both impacts are judged without that shift, which the tables fit \
            better; the remark has the other reading. `improved` numerics are judged by the paper's finest \
            grid. `own_settings` leaves the mobility and the interface width to the program, and has only to finish.",
    source: Some(IMPACTS),
    cases: &[
        &Impact { is_vertical: true, has_own_settings: false },
        &Impact { is_vertical: true, has_own_settings: true },
        &Impact { is_vertical: false, has_own_settings: false },
        &Impact { is_vertical: false, has_own_settings: true },
    ],
};

const CLOCK_SHIFT: f64 = 0.16;

struct Impact {
    is_vertical: bool,
    has_own_settings: bool,
}

impl Impact {
    fn built_in(&self) -> &'static str {
        if self.is_vertical { "drop_impact_vertical" } else { "drop_impact_oblique" }
    }

    /// The paper's time, cavity depth and crown diameter.
    fn published(&self, model: Model, resolution: u32) -> Vec<[f64; 3]> {
        let (case, resolution) = (if self.is_vertical { "vertical" } else { "oblique" }, resolution.to_string());
        let filter = [("case", case), ("model", model.name()), ("resolution", &resolution)];
        IMPACTS.select(&filter, ["time", "cavity_depth", "crown_diameter"])
    }

    fn times(&self) -> Vec<f64> {
        self.published(FreeSurface, 20).iter().map(|row| row[0]).collect()
    }
}

impl Case for Impact {
    fn name(&self) -> String {
        format!("{}{}", self.built_in(), if self.has_own_settings { "_own_settings" } else { "" })
    }

    fn runs(&self) -> Vec<(Model, Numerics, Tiers)> {
        let (quick, standard): (Tiers, Tiers) = ([&[20], &[], &[40, 80]], [&[], &[20], &[40, 80]]);
        if self.has_own_settings {
            return vec![(PhaseField, Improved, [&[], &[20], &[]])];
        }
        let tiers = if self.is_vertical { quick } else { standard };
        [[(FreeSurface, Paper, tiers), (FreeSurface, Improved, tiers)], either_numerics(PhaseField, standard)].concat()
    }

    fn scenario(&self, entry: &Entry) -> (Option<&'static str>, Value) {
        let (domain, [width, length, level], y, angle) = if self.is_vertical {
            (quarter(5.0, 5.0, "symmetry"), [5.0, 5.0, 0.5], 0.0, 0.0)
        } else {
            let half = json!({ "size": [5, 10, 10], "boundaries": { "x": "symmetry", "y": "periodic" } });
            (half, [5.0, 10.0, 5.0], 5.0, 28.5_f64.to_radians())
        };
        let mut drop = sphere("liquid", [0.0, y, level + 0.5], 1.0);
        drop["velocity"] = json!([0.0, f64::sin(angle), -f64::cos(angle)]);
        let times: Vec<f64> = self.times().into_iter().flat_map(|time| [time, time + CLOCK_SHIFT]).collect();
        let mut changes = json!({
            "domain": domain,
            "grid": { "resolution": entry.resolution },
            "regions": [pool([width, length, level]), drop],
            "end_time": times.last(),
            "measure": [{ "name": "splash", "type": "crater", "level": level, "plane": { "x": 0 } }],
            "output": { "series_every": 0.25, "times": times },
        });
        if self.has_own_settings {
            changes["phase_field.mobility"] = Value::Null;
            changes["phase_field.interface_width"] = Value::Null;
        }
        (Some(self.built_in()), changes)
    }

    fn figures(&self, entry: &Entry, record: &Record, _: Option<&Record>) -> Vec<Figure> {
        let (judging_resolution, oblique_depth, percent) = match (entry.model, entry.numerics) {
            (FreeSurface, Paper) => (entry.resolution, 0.10, 5.0),
            (_, Improved) => (80, 0.12, 6.0),
            (PhaseField, Paper) => (entry.resolution, 0.12, 6.0),
        };
        let depth = if self.is_vertical { 0.05 } else { oblique_depth };
        let [paper, targets] = [entry.resolution, judging_resolution].map(|at| self.published(entry.model, at));
        let mut figures = Vec::new();
        for (column, quantity) in [(1, "cavity_depth"), (2, "crown_diameter")] {
            let series = record.curve(&format!("splash_{quantity}"));
            for (row, time) in self.times().into_iter().enumerate() {
                let shifted = time + CLOCK_SHIFT;
                let tolerance = targets.get(row).map(|target| match column {
                    1 => Tolerance::Within { by: depth, of: target[column] },
                    _ => Tolerance::Percent { by: percent, of: target[column] },
                });
                let is_outlier =
                    self.is_vertical && (entry.model, judging_resolution, column, row) == (PhaseField, 80, 1, 0);
                let figure = Figure {
                    paper: paper.get(row).map(|paper| paper[column]),
                    tolerance,
                    remark: format!("{} at {}", significant(curve::at(series, shifted), 3), significant(shifted, 4)),
                    ..Figure::new(format!("{} at {time}", quantity.replace('_', " ")), curve::at(series, time))
                };
                figures.push(figure.judged_if(!self.has_own_settings && !is_outlier));
            }
        }
        figures
    }
}
