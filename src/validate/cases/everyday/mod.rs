//! Flows that users try first, each with default settings. The files beside this one are their scenarios.

use std::f64::consts::PI;

use super::by_default::{ByDefault, at_most, fastest_after, highest_after, speed_between};
use crate::scenario::Model::{FreeSurface, PhaseField};
use crate::validate::curve::{self, Curve};
use crate::validate::{Entry, Family, Figure, Record, Tolerance};

pub static FAMILY: Family = Family {
    title: "Everyday flows",
    about: "Set-ups with default settings, in SI units unless they have none. `still_level` is a tank whose top cell is \
            a tenth full, and `still_beach` has a slope of 7 degrees. `flying_drop` feels no force, and `taut_drop` \
            rests at a lattice surface tension of 0.035. `ringing_drop` is judged by Lamb's period, and `weak_ripple`, \
            a capillary wave at Re = 1000, by the decay rate 2 nu k^2. `small_bubble` is 2 mm of air in clean water \
            (Clift, Grace and Weber 1978), and `light_bubble` is case 2 of Hysing et al. (2009). `capillary_rise` \
            follows Jurin's law, and `oil_gap` Poiseuille's. In `air_pocket`, water rises around an upturned cup. The \
            resolution is the cells across the drop, the bubble, the gap, the cup, the wave or the tank.",
    source: None,
    cases: &[
        &ByDefault {
            name: "still_level",
            file: Some(include_str!("still_level.json")),
            length: 0.24,
            runs: &[(FreeSurface, [&[48], &[], &[]])],
            figures: |_, record| vec![fastest_after(0.0, record, 1e-4)],
        },
        &ByDefault {
            name: "still_beach",
            file: Some(include_str!("still_beach.json")),
            length: 1.5,
            runs: &[(FreeSurface, [&[300], &[], &[]]), (PhaseField, [&[], &[300], &[]])],
            figures: |entry, record| {
                // The phase field's includes the air, and its profile settles at first.
                let (from, limit) = if entry.model == PhaseField { (0.0, 0.01) } else { (8.0, 2e-3) };
                vec![fastest_after(from, record, limit)]
            },
        },
        &ByDefault {
            name: "flying_drop",
            file: Some(include_str!("flying_drop.json")),
            length: 0.002,
            runs: &[(FreeSurface, [&[25, 50], &[], &[]])],
            figures: flight,
        },
        &ByDefault {
            name: "taut_drop",
            file: Some(include_str!("taut_drop.json")),
            length: 2.0,
            runs: &[(FreeSurface, [&[50], &[], &[]])],
            figures: drift,
        },
        &ByDefault {
            name: "ringing_drop",
            file: Some(include_str!("ringing_drop.json")),
            length: 0.002,
            runs: &[(FreeSurface, [&[32], &[], &[]])],
            figures: ringing,
        },
        &ByDefault {
            name: "weak_ripple",
            file: Some(include_str!("weak_ripple.json")),
            length: 1.0,
            runs: &[(FreeSurface, [&[64], &[], &[]])],
            figures: decay,
        },
        &ByDefault {
            name: "small_bubble",
            file: Some(include_str!("small_bubble.json")),
            length: 0.002,
            runs: &[(FreeSurface, [&[16], &[], &[24]])],
            figures: rise,
        },
        &ByDefault {
            name: "light_bubble",
            file: Some(include_str!("light_bubble.json")),
            length: 0.5,
            runs: &[(PhaseField, [&[64], &[128], &[]])],
            figures: |entry, record| {
                let percent = if entry.resolution < 128 { 8.0 } else { 5.0 };
                vec![Figure::near_exact("rise at t = 3", curve::at(record.curve("c_y"), 3.0) - 0.5, 0.638, percent)]
            },
        },
        &ByDefault {
            name: "capillary_rise",
            file: Some(include_str!("capillary_rise.json")),
            length: 0.002,
            runs: &[(FreeSurface, [&[16], &[], &[]]), (PhaseField, [&[16], &[], &[]])],
            figures: |_, record| {
                let height = curve::at(record.curve("gap"), 0.4) - curve::at(record.curve("pool"), 0.4);
                vec![Figure::near_exact("height (mm)", 1e3 * height, 6.44, 8.0)]
            },
        },
        &ByDefault {
            name: "oil_gap",
            file: Some(include_str!("oil_gap.json")),
            length: 0.002,
            runs: &[(FreeSurface, [&[10], &[], &[]])],
            figures: |_, record| {
                let probes = [("speed near the inlet (m/s)", "a_ux"), ("speed near the outlet (m/s)", "b_ux")];
                probes
                    .map(|(name, probe)| Figure::near_exact(name, curve::at(record.curve(probe), 2.0), 0.075, 4.0))
                    .into()
            },
        },
        &ByDefault {
            name: "air_pocket",
            file: Some(include_str!("air_pocket.json")),
            length: 0.08,
            runs: &[(FreeSurface, [&[40], &[], &[]]), (PhaseField, [&[], &[40], &[]])],
            figures: |_, record| vec![at_most("fill in the cup", highest_after(0.0, record.curve("cup_fill")), 0.1)],
        },
        &ByDefault {
            name: "dam_break",
            file: None,
            length: 0.1,
            runs: &[(FreeSurface, [&[], &[25], &[]])],
            // It has no limit, as drips fall from the ceiling.
            figures: |_, record| vec![fastest_after(0.8, record, f64::INFINITY).judged_if(false)],
        },
    ],
};

fn flight(_: &Entry, record: &Record) -> Vec<Figure> {
    vec![Figure::near_exact("speed at the end (m/s)", speed_between(record.curve("c_x"), [0.045, 0.05]), 0.5, 0.5)]
}

fn drift(_: &Entry, record: &Record) -> Vec<Figure> {
    let (x, y) = (record.curve("c_x"), record.curve("c_y"));
    let distances = x.iter().zip(y).map(|(now_x, now_y)| (now_x[1] - x[0][1]).hypot(now_y[1] - y[0][1]));
    vec![at_most("drift (cells)", distances.fold(f64::NAN, f64::max) / record.summary.cell_size, 0.5)]
}

/// The highest point above `level` within half a period of each whole one, from the start to period `count`.
fn swings(curve: &Curve, level: f64, period: f64, count: u32) -> Vec<f64> {
    let swing = |turn: u32| {
        let near = curve.iter().filter(|point| (point[0] / period - f64::from(turn)).abs() < 0.5);
        near.map(|point| point[1] - level).fold(f64::NAN, f64::max)
    };
    (0..=count).map(swing).collect()
}

fn ringing(_: &Entry, record: &Record) -> Vec<Figure> {
    const RADIUS: f64 = 1e-3;
    const PERIOD: f64 = 8.23e-3;
    let swings = swings(record.curve("pole"), RADIUS, PERIOD, 4);
    let growth = swings.windows(2).map(|pair| pair[1] / pair[0]).fold(f64::NAN, f64::max);
    let tolerance = Some(Tolerance::Within { by: 0.135, of: 0.785 });
    vec![
        Figure::near_exact("period (ms)", 1e3 / curve::frequency(record.curve("pole"), RADIUS), 1e3 * PERIOD, 3.0),
        at_most("largest swing over the one before", growth, 1.0),
        Figure { truth: Some(0.85), tolerance, ..Figure::new("fifth swing over the first", swings[4] / swings[0]) },
    ]
}

fn decay(_: &Entry, record: &Record) -> Vec<Figure> {
    const VISCOSITY: f64 = 1e-5;
    // The difference between crest and trough holds no second harmonic.
    let ends = record.curve("crest").iter().zip(record.curve("trough"));
    let heights: Vec<_> = ends.map(|(crest, trough)| [crest[0], crest[1] - trough[1]]).collect();
    let swings = swings(&heights, 0.0, 2.0 * PI, 8);
    let exact = 2.0 * VISCOSITY * (2.0 * PI).powi(2) * 8.0 * 2.0 * PI;
    // A scheme adds damping of its own, so from a fifth too little to twice the exact rate passes.
    let tolerance = Some(Tolerance::Within { by: 0.6, of: 1.4 });
    vec![Figure {
        truth: Some(1.0),
        tolerance,
        ..Figure::new("decay over theory's", (swings[0] / swings[8]).ln() / exact)
    }]
}

fn rise(_: &Entry, record: &Record) -> Vec<Figure> {
    let speed = speed_between(record.curve("c_z"), [0.045, 0.055]);
    vec![
        Figure::near_exact("speed (m/s)", speed, 0.30, 20.0),
        Figure::near_exact("`c_uz` over the centroid's speed", curve::at(record.curve("c_uz"), 0.05) / speed, 1.0, 2.0),
    ]
}
