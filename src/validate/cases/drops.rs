//! Single drops whose behaviour is known exactly. Lengths are in diameters.

use std::f64::consts::PI;

use serde_json::{Value, json};

use super::common::{either_numerics, quarter, sphere};
use crate::scenario::Model::{self, FreeSurface, PhaseField};
use crate::scenario::Numerics::{self, Improved, Paper};
use crate::validate::{Case, Family, Tiers};
use crate::validate::{Entry, Figure, Record, Tolerance, curve};

pub static FAMILY: Family = Family {
    title: "Single drops",
    about: "The resolution is the cells to the diameter. A falling drop's acceleration follows from its fall over two \
            diameters. A resting drop has Laplace's pressure, and with `improved` a tenth of the spurious currents of \
            `paper`; speeds are in units of sqrt(sigma / (rho D)). A sessile drop starts as half a sphere, and its \
            angle is that of the spherical cap with its height and volume.",
    source: None,
    cases: &[&Falling, &Resting, &Sessile(45), &Sessile(90), &Sessile(135)],
};

/// A liquid of unit density and surface tension with Oh = 0.1, which comes to rest within a few units of time.
fn weightless() -> Value {
    json!({
        "liquid": { "density": 1, "kinematic_viscosity": 0.1 },
        "gas": { "density": 0.001, "kinematic_viscosity": 0.1 },
        "surface_tension": 1,
        "gravity": 0,
    })
}

struct Falling;

impl Case for Falling {
    fn name(&self) -> String {
        "falling_drop".into()
    }

    fn runs(&self) -> Vec<(Model, Numerics, Tiers)> {
        either_numerics(FreeSurface, [&[16], &[32], &[]]).into()
    }

    fn scenario(&self, entry: &Entry) -> (Option<&'static str>, Value) {
        let scenario = json!({
            "physics": { "numbers": { "Bo": 4, "Mo": 1e-6 } },
            "domain": quarter(1.0, 4.0, "no-slip"),
            "grid": { "resolution": entry.resolution },
            "regions": [sphere("liquid", [0.0, 0.0, 3.0], 1.0)],
            "end_time": 2,
            "measure": [{ "name": "drop", "type": "centroid", "of": "liquid" }],
            "output": { "series_every": 0.1 },
        });
        (None, scenario)
    }

    fn figures(&self, entry: &Entry, record: &Record, _: Option<&Record>) -> Vec<Figure> {
        let heights = record.curve("drop_z");
        let acceleration = 2.0 * (curve::at(heights, 0.0) - curve::at(heights, 2.0)) / 2.0_f64.powi(2);
        vec![Figure::near_exact("acceleration / g", acceleration, 1.0, 2.0).judged_if(entry.numerics == Improved)]
    }
}

struct Resting;

impl Case for Resting {
    fn name(&self) -> String {
        "resting_drop".into()
    }

    fn runs(&self) -> Vec<(Model, Numerics, Tiers)> {
        [either_numerics(FreeSurface, [&[26], &[], &[]]), either_numerics(PhaseField, [&[], &[40], &[]])].concat()
    }

    fn scenario(&self, entry: &Entry) -> (Option<&'static str>, Value) {
        let mut domain = quarter(1.0, 1.0, "no-slip");
        domain["boundaries"]["z-"] = json!("symmetry");
        let scenario = json!({
            "physics": weightless(),
            "domain": domain,
            "grid": { "resolution": entry.resolution },
            "regions": [sphere("liquid", [0.0; 3], 1.0)],
            "end_time": 3,
            "measure": [
                { "name": "inside", "type": "probe", "at": [0, 0, 0] },
                { "name": "outside", "type": "probe", "at": [0.8, 0.8, 0.8] },
            ],
            "output": { "series_every": 0.02 },
        });
        (None, scenario)
    }

    fn baseline(&self, entry: &Entry) -> Option<Entry> {
        ((entry.model, entry.numerics) == (FreeSurface, Improved)).then_some(Entry { numerics: Paper, ..*entry })
    }

    fn figures(&self, entry: &Entry, record: &Record, baseline: Option<&Record>) -> Vec<Figure> {
        let jump = curve::settled(record.curve("inside_pressure")) - curve::settled(record.curve("outside_pressure"));
        let percent = if entry.model == PhaseField { 3.0 } else { 5.0 };
        let currents = |record: &Record| curve::settled(record.curve("max_speed"));
        let tolerance = baseline.map(|paper| Tolerance::AtMost(currents(paper) / 10.0));
        vec![
            Figure::near_exact("pressure jump", jump, 4.0, percent).judged_if(entry.numerics == Improved),
            Figure { truth: Some(0.0), tolerance, ..Figure::new("spurious currents", currents(record)) },
        ]
    }
}

/// With its contact angle in degrees.
struct Sessile(u32);

impl Case for Sessile {
    fn name(&self) -> String {
        format!("sessile_drop_{}", self.0)
    }

    fn runs(&self) -> Vec<(Model, Numerics, Tiers)> {
        let standard: Tiers = [&[], &[32], &[]];
        // The quick tier takes one angle.
        let default = if self.0 == 45 { [&[32][..], &[], &[]] } else { standard };
        [[(FreeSurface, Paper, standard), (FreeSurface, Improved, default)], either_numerics(PhaseField, standard)]
            .concat()
    }

    fn scenario(&self, entry: &Entry) -> (Option<&'static str>, Value) {
        let mut domain = quarter(1.0, 1.0, "no-slip");
        domain["boundaries"]["z-"] = json!({ "type": "no-slip", "contact_angle": self.0 });
        let scenario = json!({
            "physics": weightless(),
            "domain": domain,
            "grid": { "resolution": entry.resolution },
            "regions": [sphere("liquid", [0.0; 3], 1.0)],
            "end_time": 12,
            "measure": [{ "name": "top", "type": "surface_height", "at": [0, 0] }],
            "output": { "series_every": 0.1 },
        });
        (None, scenario)
    }

    fn figures(&self, _: &Entry, record: &Record, _: Option<&Record>) -> Vec<Figure> {
        let (height, volume) = (curve::settled(record.curve("top")), curve::settled(record.curve("liquid_volume")));
        // A cap of a sphere of radius r has V = pi h^2 (r - h/3) and h = r (1 - cos(angle)).
        let radius = volume / (PI * height * height) + height / 3.0;
        let angle = (1.0 - height / radius).max(-1.0).acos().to_degrees();
        let exact = f64::from(self.0);
        let tolerance = Some(Tolerance::Within { by: 5.0, of: exact });
        vec![Figure { truth: Some(exact), tolerance, ..Figure::new("contact angle", angle) }]
    }
}
