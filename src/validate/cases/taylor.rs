//! A long bubble that rises in a tube.

use serde_json::{Value, json};

use super::bubbles::{reynolds, rise_speed};
use super::common::{either_numerics, finest_by_method, legend_label, quarter};
use crate::Result;
use crate::export::plot::{Mark, Plot};
use crate::measure;
use crate::run::Simulation;
use crate::scenario::Model::{self, FreeSurface, PhaseField};
use crate::scenario::Numerics;
use crate::validate::reference::{BUBBLES, TAYLOR_PROFILES};
use crate::validate::{Case, Family, Tiers};
use crate::validate::{Curves, Entry, Figure, Record};

pub static FAMILY: Family = Family {
    title: "Taylor bubble",
    about: "The Reynolds number from the rise of the centroid over t* = 10 to 15; the resolution is the cells to the \
            tube's diameter. The plots show the liquid's velocity at t* = 15 on radial lines behind the nose.",
    source: Some(BUBBLES),
    cases: &[&Taylor],
};

const NAME: &str = "taylor_bubble";
const END: f64 = 15.0;
/// The measured profiles: the component, its column, and the diameters behind the nose.
const PROFILES: [(&str, &str, f64); 3] = [("axial", "uz", 0.504), ("radial", "ux", 0.504), ("axial", "uz", 2.0)];

struct Taylor;

fn profile_name(component: &str, behind: f64) -> String {
    format!("{component}_{behind}")
}

impl Case for Taylor {
    fn name(&self) -> String {
        NAME.into()
    }

    fn runs(&self) -> Vec<(Model, Numerics, Tiers)> {
        [either_numerics(FreeSurface, [&[16, 32], &[64], &[128]]), either_numerics(PhaseField, [&[], &[64], &[128]])]
            .concat()
    }

    fn scenario(&self, entry: &Entry) -> (Option<&'static str>, Value) {
        let cylinder = |from: f64, to: f64, diameter: f64, invert: bool| {
            let [from, to] = [from, to].map(|z| [0.0, 0.0, z]);
            json!({ "type": "cylinder", "from": from, "to": to, "diameter": diameter, "invert": invert })
        };
        let changes = json!({
            "domain": quarter(0.5, 10.0, "no-slip"),
            "grid": { "resolution": entry.resolution },
            "regions": [
                { "fill": "gas", "shape": cylinder(1.0, 4.0, 0.75, false) },
                { "fill": "solid", "shape": cylinder(-1.0, 11.0, 1.0, true) },
            ],
            "end_time": END,
            "measure": [
                { "name": "bubble", "type": "centroid", "of": "gas" },
                { "name": "body", "type": "extent", "of": "gas" },
            ],
            "output": { "series_every": 0.25 },
        });
        (Some(NAME), changes)
    }

    fn observe(&self, simulation: &mut Simulation, curves: &mut Curves) -> Result<()> {
        let Some(nose) = simulation.measure()?.get("body_max_z").filter(|nose| nose.is_finite()) else { return Ok(()) };
        let speed = rise_speed(curves.get("bubble_z").map_or(&[], Vec::as_slice), END);
        for (component, column, behind) in PROFILES {
            let profile = simulation.with_flow(|flow, plan| {
                let (half_cell, z) = (plan.units.cell_size() / 2.0, nose - behind);
                let ends: [&[f64]; 2] = [&[half_cell, 0.0, z], &[0.5 - half_cell, 0.0, z]];
                measure::profile(flow, &plan.units, ends, plan.problem.cells[0].max(2))
            })?;
            let points = profile.pairs("x", column).into_iter().zip(profile.pairs("x", "fill"));
            let in_liquid = points.filter(|(_, [_, fill])| *fill >= 0.5).map(|([x, u], _)| [2.0 * x, u / speed]);
            curves.insert(profile_name(component, behind), in_liquid.filter(|point| point[1].is_finite()).collect());
        }
        Ok(())
    }

    fn figures(&self, entry: &Entry, record: &Record, _: Option<&Record>) -> Vec<Figure> {
        vec![reynolds(NAME, entry, rise_speed(record.curve("bubble_z"), END), 3.0)]
    }

    /// The finest run of each method, against the experiment.
    fn plots(&self, runs: &[&(Entry, Record)]) -> Vec<(String, Plot)> {
        let finest = finest_by_method(runs);
        let plot = |(component, _, behind): (&str, &str, f64)| {
            let (name, distance) = (profile_name(component, behind), behind.to_string());
            let filter = [("quantity", component), ("diameters_behind_nose", &distance), ("source", "experiment")];
            let title = format!("Taylor bubble, {behind} diameters behind the nose");
            let axes = Plot::new(&title, "2r / D", &format!("{component} velocity / rise velocity"));
            let measured =
                axes.curve("Bugg and Saad (2002)", Mark::Points, TAYLOR_PROFILES.select(&filter, ["r", "value"]));
            let plot = finest.iter().fold(measured, |plot, (entry, record)| {
                plot.curve(&legend_label(entry), Mark::Line, record.curve(&name).to_vec())
            });
            (format!("{NAME}.{name}"), plot)
        };
        PROFILES.map(plot).into()
    }
}
