//! Bodies of revolution against theory and measurements.

mod paper;

use std::f64::consts::{PI, TAU};

use super::by_default::{ByDefault, at_most, speed_between};
use crate::scenario::Model::{FreeSurface, PhaseField};
use crate::validate::{Entry, Family, Figure, Record, Tolerance, curve};
pub use paper::FAMILY as PAPER;

pub static FAMILY: Family = Family {
    title: "Axisymmetric flows",
    about: "All with default settings. `axial_thread` grows at the rate of Rayleigh's theory with viscosity. \
            `axial_orifice` drains through a sharp round hole. The ringing drop has Lamb's period and his decay rate \
            5 nu / R^2, and the resting one Laplace's pressure. `axial_small_bubble` is 2 mm of air in clean water. The \
            resolution is the cells to the radius of the thread, the hole or the drop, and across the bubble.",
    source: None,
    cases: &[
        &ByDefault {
            name: "axial_thread",
            file: Some(include_str!("axial_thread.json")),
            length: 1.0,
            runs: &[(FreeSurface, [&[16], &[32], &[]]), (PhaseField, [&[16], &[32], &[]])],
            figures: growth,
        },
        &ByDefault {
            name: "axial_orifice",
            file: Some(include_str!("axial_orifice.json")),
            length: 0.01,
            runs: &[(FreeSurface, [&[10], &[20], &[]]), (PhaseField, [&[], &[20], &[]])],
            figures: discharge,
        },
        &ByDefault {
            name: "axial_ringing_drop",
            file: Some(include_str!("axial_ringing_drop.json")),
            length: 1.0,
            runs: &[(FreeSurface, [&[32], &[48], &[]]), (PhaseField, [&[], &[48], &[]])],
            figures: ringing,
        },
        &ByDefault {
            name: "axial_resting_drop",
            file: Some(include_str!("axial_resting_drop.json")),
            length: 1.0,
            runs: &[(FreeSurface, [&[16], &[], &[]]), (PhaseField, [&[], &[48], &[]])],
            figures: rest,
        },
        &ByDefault {
            name: "axial_small_bubble",
            file: Some(include_str!("axial_small_bubble.json")),
            length: 0.002,
            runs: &[(FreeSurface, [&[], &[64], &[]])],
            figures: |_, record| {
                let speed = Figure::new("speed (m/s)", speed_between(record.curve("c_y"), [0.045, 0.055]));
                vec![Figure { tolerance: Some(Tolerance::Within { by: 0.04, of: 0.33 }), ..speed }]
            },
        },
    ],
};

/// The thread starts from rest, so the decaying mode has to die first.
fn growth(_: &Entry, record: &Record) -> Vec<Figure> {
    let bulge = |time| curve::at(record.curve("e_max_x"), time) - 1.0;
    vec![Figure::near_exact("growth rate", (bulge(10.0) / bulge(5.0)).ln() / 5.0, 0.280, 3.0)]
}

/// By Torricelli's law, the root of the head falls at a steady rate.
fn discharge(_: &Entry, record: &Record) -> Vec<Figure> {
    const AREA_RATIO: f64 = 100.0;
    let root = |time| (curve::at(record.curve("level"), time) - 0.05).sqrt();
    let coefficient = AREA_RATIO * (root(0.5) - root(1.5)) * (2.0 / 9.81_f64).sqrt();
    vec![Figure::near_exact("discharge coefficient", coefficient, 0.61, 5.0)]
}

fn ringing(_: &Entry, record: &Record) -> Vec<Figure> {
    const VISCOSITY: f64 = 0.005;
    let pole = record.curve("pole");
    let period = 1.0 / curve::frequency(pole, 1.0);
    // The amplitude of the fundamental over two periods.
    let amplitude = |first: f64| {
        let turns = (0..200).map(|step| first + f64::from(step) / 100.0);
        let parts = turns.map(|turn| glam::DVec2::from_angle(TAU * turn) * curve::at(pole, turn * period));
        parts.sum::<glam::DVec2>().length()
    };
    let decay = (amplitude(0.0) / amplitude(6.0)).ln() / (6.0 * period);
    vec![
        Figure::near_exact("period", period, PI / 2.0_f64.sqrt(), 1.0),
        Figure::near_exact("decay rate", decay, 5.0 * VISCOSITY, 10.0),
    ]
}

fn rest(_: &Entry, record: &Record) -> Vec<Figure> {
    let jump = curve::settled(record.curve("inside_pressure")) - curve::settled(record.curve("outside_pressure"));
    let drift = (curve::at(record.curve("c_y"), 10.0) - curve::at(record.curve("c_y"), 0.0)).abs();
    vec![
        Figure::near_exact("pressure", jump, 2.0, 0.5),
        at_most("drift (cells)", drift / record.summary.cell_size, 0.5),
    ]
}
