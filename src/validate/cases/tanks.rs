//! Water in SI units, with every setting left to the program.

use std::f64::consts::PI;

use serde_json::{Value, json};

use super::common::{pool, quarter, sphere};
use crate::scenario::Model::{self, FreeSurface, PhaseField};
use crate::scenario::Numerics::{self, Improved};
use crate::validate::{Case, Family, Tiers};
use crate::validate::{Entry, Figure, Record, curve};

pub static FAMILY: Family = Family {
    title: "Water in tanks",
    about: "SI set-ups with default settings. A tank 0.1 m deep has the floor pressure rho g h, and a sphere of 0.04 \
            m in it feels its buoyancy; the resolution is the cells to that diameter. A 2D tank 0.2 m wide sloshes in \
            its first mode, with the resolution across it. A tap fills a glass by flow rate times time, with the \
            resolution along its height.",
    source: None,
    cases: &[&StillTank, &Sloshing, &Glass],
};

const DENSITY: f64 = 998.2;
const GRAVITY: f64 = 9.81;
const SURFACE_TENSION: f64 = 0.0728;
const DEPTH: f64 = 0.1;

fn water() -> Value {
    json!({
        "liquid": { "density": DENSITY, "dynamic_viscosity": 1.0e-3 },
        "gas": "air",
        "surface_tension": SURFACE_TENSION,
        "gravity": GRAVITY,
    })
}

struct StillTank;

impl StillTank {
    const DIAMETER: f64 = 0.04;
}

impl Case for StillTank {
    fn name(&self) -> String {
        "still_tank".into()
    }

    fn runs(&self) -> Vec<(Model, Numerics, Tiers)> {
        vec![(FreeSurface, Improved, [&[20], &[], &[]]), (PhaseField, Improved, [&[20], &[], &[]])]
    }

    fn scenario(&self, entry: &Entry) -> (Option<&'static str>, Value) {
        let mut ball = sphere("solid", [0.0, 0.0, DEPTH / 2.0], Self::DIAMETER);
        ball["name"] = json!("ball");
        let scenario = json!({
            "physics": water(),
            "domain": quarter(0.032, 0.128, "no-slip"),
            "grid": { "resolution": entry.resolution, "reference_length": Self::DIAMETER },
            "regions": [pool([0.032, 0.032, DEPTH]), ball],
            "end_time": 0.3,
            "measure": [
                { "name": "floor", "type": "probe", "at": [0, 0, 0] },
                { "name": "air", "type": "probe", "at": [0, 0, 0.12] },
                { "name": "lift", "type": "force", "on": "ball" },
            ],
        });
        (None, scenario)
    }

    fn figures(&self, _: &Entry, record: &Record, _: Option<&Record>) -> Vec<Figure> {
        let settled = |column| curve::settled(record.curve(column));
        let (weight, volume) = (DENSITY * GRAVITY, PI / 6.0 * Self::DIAMETER.powi(3));
        let pressure = settled("floor_pressure") - settled("air_pressure");
        vec![
            Figure::near_exact("floor pressure (Pa)", pressure, weight * DEPTH, 1.0),
            Figure::near_exact("buoyancy (N)", settled("lift_fz"), weight * volume, 3.0),
        ]
    }
}

struct Sloshing;

impl Sloshing {
    const WIDTH: f64 = 0.2;
}

impl Case for Sloshing {
    fn name(&self) -> String {
        "sloshing".into()
    }

    fn runs(&self) -> Vec<(Model, Numerics, Tiers)> {
        vec![(FreeSurface, Improved, [&[96], &[], &[]]), (PhaseField, Improved, [&[96], &[], &[]])]
    }

    fn scenario(&self, entry: &Entry) -> (Option<&'static str>, Value) {
        let mode = json!({ "type": "wave", "level": DEPTH, "amplitude": 0.005, "wavelength": 2.0 * Self::WIDTH });
        let scenario = json!({
            "physics": water(),
            "domain": { "size": [Self::WIDTH, 0.15] },
            "grid": { "resolution": entry.resolution, "reference_length": Self::WIDTH },
            "regions": [{ "fill": "liquid", "shape": mode }],
            "end_time": 1.9,
            "measure": [{ "name": "water", "type": "centroid", "of": "liquid" }],
        });
        (None, scenario)
    }

    fn figures(&self, _: &Entry, record: &Record, _: Option<&Record>) -> Vec<Figure> {
        let k = PI / Self::WIDTH;
        let exact = ((GRAVITY * k + SURFACE_TENSION * k.powi(3) / DENSITY) * (k * DEPTH).tanh()).sqrt() / (2.0 * PI);
        let ours = curve::frequency(record.curve("water_x"), Self::WIDTH / 2.0);
        vec![Figure::near_exact("frequency (Hz)", ours, exact, 2.0)]
    }
}

struct Glass;

impl Case for Glass {
    fn name(&self) -> String {
        "tap_fills_glass".into()
    }

    fn runs(&self) -> Vec<(Model, Numerics, Tiers)> {
        vec![(FreeSurface, Improved, [&[45], &[90], &[]]), (PhaseField, Improved, [&[], &[90], &[]])]
    }

    fn scenario(&self, entry: &Entry) -> (Option<&'static str>, Value) {
        (Some("tap_fills_glass"), json!({ "grid": { "resolution": entry.resolution, "reference_length": 0.09 } }))
    }

    fn figures(&self, _: &Entry, record: &Record, _: Option<&Record>) -> Vec<Figure> {
        let [time, volume] = record.curve("liquid_volume").last().copied().unwrap_or([f64::NAN; 2]);
        let flow_rate = PI / 4.0 * 0.012_f64.powi(2) * 0.4;
        vec![Figure::near_exact("volume (ml)", 1e6 * volume, 1e6 * flow_rate * time, 2.0)]
    }
}
