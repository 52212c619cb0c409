//! Loads, friction and contact lines at solids, each with default settings. The files beside this one are their scenarios.

use super::by_default::{ByDefault, at_most};
use crate::scenario::Model::FreeSurface;
use crate::validate::curve::{self, Curve};
use crate::validate::{Entry, Family, Figure, Record, Tolerance};

pub static FAMILY: Family = Family {
    title: "Flows at solids",
    about: "`wave_on_cylinder` is judged by Morison's equation, which gives a little too little near the bed. In `dying_slosh`, \
            laminar layers on the walls damp a small wave for twenty periods (Keulegan 1959). `sluice_gate` has Kirchhoff's \
            contraction. The cavity behind `repellent_sphere` pinches off as Duclaux et al. (2007) measured. `wilhelmy_plate` \
            bears its buoyancy and the pull of its meniscus. `pinned_drop` lies on a slope that is too gentle for its advancing \
            and receding angles. The resolution is the cells across the solid, the depth, the opening or the drop.",
    source: None,
    cases: &[
        &ByDefault {
            name: "wave_on_cylinder",
            file: Some(include_str!("wave_on_cylinder.json")),
            length: 0.16,
            runs: &[(FreeSurface, [&[16], &[32], &[]])],
            figures: |_, record| {
                let largest = record.curve("f_fx").iter().map(|point| point[1].abs()).fold(f64::NAN, f64::max);
                vec![between("largest force (N/m)", largest, 14.2, [13.0, 17.5])]
            },
        },
        &ByDefault {
            name: "dying_slosh",
            file: Some(include_str!("dying_slosh.json")),
            length: 0.15,
            runs: &[(FreeSurface, [&[30], &[60], &[]])],
            figures: |_, record| {
                let [first, last] = [0.0, 18.2].map(|time| swing(record.curve("c_x"), time));
                vec![between("share of the wave that is left", last / first, 0.91, [0.86, 0.95])]
            },
        },
        &ByDefault {
            name: "sluice_gate",
            file: Some(include_str!("sluice_gate.json")),
            length: 0.1,
            runs: &[(FreeSurface, [&[10], &[20], &[]])],
            figures: |_, record| {
                vec![
                    Figure::near_exact("depth of the jet (m)", curve::settled(record.curve("jet")), 0.061, 5.0),
                    Figure::near_exact("flow (m²/s)", curve::settled(record.curve("q")), 0.18, 4.0),
                ]
            },
        },
        &ByDefault {
            name: "repellent_sphere",
            file: Some(include_str!("repellent_sphere.json")),
            length: 0.025,
            runs: &[(FreeSurface, [&[16], &[], &[]])],
            figures: pinch_off,
        },
        &ByDefault {
            name: "wilhelmy_plate",
            file: Some(include_str!("wilhelmy_plate.json")),
            length: 0.001,
            runs: &[(FreeSurface, [&[8], &[], &[]])],
            figures: |_, record| {
                vec![Figure::near_exact("pull (N/m)", -curve::settled(record.curve("f_fy")), 0.11, 5.0)]
            },
        },
        &ByDefault {
            name: "pinned_drop",
            file: Some(include_str!("pinned_drop.json")),
            length: 0.002,
            runs: &[(FreeSurface, [&[32], &[], &[]])],
            figures: |entry, record| {
                let [settled, last] = [0.05, 0.299].map(|time| curve::at(record.curve("c_x"), time));
                vec![at_most(
                    "way after 0.05 s (cells)",
                    (last - settled).abs() / 0.002 * f64::from(entry.resolution),
                    1.0,
                )]
            },
        },
    ],
};

fn between(quantity: &str, ours: f64, truth: f64, [least, most]: [f64; 2]) -> Figure {
    let tolerance = Tolerance::Within { of: 0.5 * (least + most), by: 0.5 * (most - least) };
    Figure { truth: Some(truth), tolerance: Some(tolerance), ..Figure::new(quantity, ours) }
}

/// From the lowest to the highest value, in the second after this time.
fn swing(curve: &Curve, time: f64) -> f64 {
    let values = || curve.iter().filter(|point| (time..=time + 1.0).contains(&point[0])).map(|point| point[1]);
    values().fold(f64::NAN, f64::max) - values().fold(f64::NAN, f64::min)
}

/// The cavity is a bubble from then on. It has about the ball's volume, and a quarter of that tells it from froth.
fn pinch_off(_: &Entry, record: &Record) -> Vec<Figure> {
    let closed = record.curve("air_volume").iter().find(|point| point[1] > 2e-6);
    vec![Figure::near_exact("time of the pinch-off (s)", closed.map_or(f64::NAN, |point| point[0]), 0.075, 20.0)]
}
