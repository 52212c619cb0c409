//! Enclosed gas, openings and two fluids, each with default settings. The files beside this one are their scenarios.

use std::f64::consts::{PI, TAU};

use super::by_default::{ByDefault, fastest_after, highest_after, speed_between};
use crate::scenario::Model::{FreeSurface, PhaseField};
use crate::validate::{Entry, Family, Figure, Record, Tolerance, curve};

pub static FAMILY: Family = Family {
    title: "Gas and openings",
    about: "Air keeps p V^1.4 in `sealed_vessel`, which water is pumped into, in `deep_bubble`, which rises from 10 m, and in \
            `air_cushion`, on which a column of water swings. `tap_in_open_top` has an inlet within an outlet. `water_main` \
            starts at once, and is judged by Colebrook's friction, or up to half as much again so near its inlet. \
            `drop_in_wind` should feel the drag of a solid disc. `oil_over_water` and `full_slit` have exact flows, and \
            `wicking_slit` follows Washburn's law with inertia. The resolution is the cells across the vessel, the bubble, \
            the tap, the pipe, the drop or the gap.",
    source: None,
    cases: &[
        &ByDefault {
            name: "sealed_vessel",
            file: Some(include_str!("sealed_vessel.json")),
            length: 0.1,
            runs: &[(FreeSurface, [&[50], &[], &[]]), (PhaseField, [&[50], &[], &[]])],
            figures: |_, record| {
                vec![
                    Figure::near_exact(
                        "pressure (kPa)",
                        1e-3 * curve::at(record.curve("air_pressure"), 1.0),
                        50.3,
                        5.0,
                    ),
                    Figure::near_exact("level (m)", curve::at(record.curve("h"), 1.0), 0.04, 2.0),
                ]
            },
        },
        &ByDefault {
            name: "deep_bubble",
            file: Some(include_str!("deep_bubble.json")),
            length: 0.8,
            runs: &[(FreeSurface, [&[20], &[], &[]]), (PhaseField, [&[], &[20], &[]])],
            figures: growth,
        },
        &ByDefault {
            name: "air_cushion",
            file: Some(include_str!("air_cushion.json")),
            length: 0.08,
            runs: &[(FreeSurface, [&[8], &[], &[]]), (PhaseField, [&[8], &[], &[]])],
            figures: |_, record| {
                let exact = TAU * (998.2 * 0.5 * 0.5 / (1.4 * ATMOSPHERE)).sqrt();
                vec![Figure::near_exact("period (s)", 1.0 / curve::frequency(record.curve("c_y"), 0.75), exact, 3.0)]
            },
        },
        &ByDefault {
            name: "tap_in_open_top",
            file: Some(include_str!("tap_in_open_top.json")),
            length: 0.012,
            runs: &[(FreeSurface, [&[6], &[], &[]])],
            figures: |_, record| {
                vec![Figure::near_exact(
                    "flow (l/min)",
                    6e4 * speed_between(record.curve("liquid_volume"), [0.0, 0.4]),
                    2.0,
                    1.0,
                )]
            },
        },
        &ByDefault {
            name: "water_main",
            file: Some(include_str!("water_main.json")),
            length: 0.05,
            runs: &[(FreeSurface, [&[16], &[], &[]])],
            figures: head,
        },
        &ByDefault {
            name: "drop_in_wind",
            file: Some(include_str!("drop_in_wind.json")),
            length: 0.0003,
            runs: &[(PhaseField, [&[12], &[], &[]])],
            figures: |_, record| {
                let force = 998.2 * PI * 0.00015_f64.powi(2) * speed_between(record.curve("c_uy"), [0.0015, 0.003]);
                vec![Figure::near_exact("drag from 1.5 ms on (mN/m)", 1e3 * force, 1.47, 10.0)]
            },
        },
        &ByDefault {
            name: "oil_over_water",
            file: Some(include_str!("oil_over_water.json")),
            length: 0.002,
            runs: &[(PhaseField, [&[40], &[], &[]])],
            figures: |_, record| {
                vec![Figure::near_exact("flow (mm²/s)", 1e6 * curve::at(record.curve("q"), 0.8), 10.56, 3.0)]
            },
        },
        &ByDefault {
            name: "full_slit",
            file: Some(include_str!("full_slit.json")),
            length: 0.0001,
            runs: &[(FreeSurface, [&[16], &[], &[]]), (PhaseField, [&[16], &[], &[]])],
            figures: |_, record| {
                vec![Figure::near_exact("speed (m/s)", curve::at(record.curve("p_ux"), 0.004), 0.2495, 4.0)]
            },
        },
        &ByDefault {
            name: "wicking_slit",
            file: Some(include_str!("wicking_slit.json")),
            length: 0.0001,
            runs: &[(FreeSurface, [&[16], &[], &[]]), (PhaseField, [&[16], &[], &[]])],
            figures: |_, record| {
                vec![between("column (mm)", 1e7 * curve::at(record.curve("liquid_volume"), 0.003), 2.37, [2.0, 2.45])]
            },
        },
        &ByDefault {
            name: "resting_microdrop",
            file: Some(include_str!("resting_microdrop.json")),
            length: 4e-05,
            runs: &[(PhaseField, [&[20], &[], &[]])],
            figures: |_, record| vec![fastest_after(0.001, record, 5e-5)],
        },
    ],
};

/// In Pa.
const ATMOSPHERE: f64 = 101_325.0;

fn between(quantity: &str, ours: f64, exact: f64, [least, most]: [f64; 2]) -> Figure {
    let tolerance = Some(Tolerance::Within { by: 0.5 * (most - least), of: least.midpoint(most) });
    Figure { truth: Some(exact), tolerance, ..Figure::new(quantity, ours) }
}

fn growth(_: &Entry, record: &Record) -> Vec<Figure> {
    let state = |time: f64| {
        let [volume, level, liquid, centroid] =
            ["b_volume", "h", "c_volume", "c_y"].map(|it| curve::at(record.curve(it), time));
        // The bubble's moment is what the liquid lacks of a full pool's.
        let height = (1.6 * level * level - liquid * centroid) / volume;
        (volume, ATMOSPHERE + 9810.0 * (level - height) + 400.0 * (PI / volume).sqrt())
    };
    let (first, last) = (state(0.0), state(6.0));
    vec![Figure::near_exact("growth of the volume", last.0 / first.0, (first.1 / last.1).powf(1.0 / 1.4), 3.0)]
}

fn head(_: &Entry, record: &Record) -> Vec<Figure> {
    let pressures = record.curve("a_pressure");
    let lowest = pressures.iter().filter(|point| point[0] >= 0.8).map(|point| point[1]).fold(f64::NAN, f64::min);
    let extremes = [("lowest", lowest), ("highest", highest_after(0.8, pressures))];
    extremes
        .map(|(name, ours)| between(&format!("{name} pressure from 0.8 s on (Pa)"), ours, 174.0, [150.0, 265.0]))
        .into()
}
