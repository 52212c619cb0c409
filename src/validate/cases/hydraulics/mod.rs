//! Walls and openings, each with default settings. The files beside this one are their scenarios.

use super::by_default::{ByDefault, at_most, fastest_after, highest_after};
use crate::scenario::Model::{FreeSurface, PhaseField};
use crate::validate::curve::{self, Curve};
use crate::validate::reference::MARIN;
use crate::validate::{Entry, Family, Figure, Record};

const GRAVITY: f64 = 9.81;

pub static FAMILY: Family = Family {
    title: "Walls and openings",
    about: "Water with default settings. Two pipes follow Poiseuille's law at Re = 500, and one Colebrook's. The second and \
            the third lie at 27 degrees to the grid. The channels are judged by Keulegan's (1938) logarithmic laws, and `chute` by a flat plate's friction. \
            `free_jet` feels no force, and `draining_slot` is judged by Kirchhoff's coefficient. `tailwater` has an outlet \
            that holds a level, and `baffled_vessel` is water at rest around sheets. In `run_up` a solitary wave breaks on a \
            beach (Synolakis 1987). The resolution is the cells across the pipe, the depth, the jet, the opening or the vessel.",
    source: Some(MARIN),
    cases: &[
        &ByDefault {
            name: "marin_dam_break",
            file: None,
            length: 0.161,
            runs: &[(FreeSurface, [&[8], &[], &[]])],
            figures: impact,
        },
        &ByDefault {
            name: "laminar_pipe",
            file: Some(include_str!("laminar_pipe.json")),
            length: 0.01,
            runs: &[(FreeSurface, [&[10], &[], &[]]), (PhaseField, [&[10], &[], &[]])],
            figures: |_, record| vec![mean_speed(record, 5.0)],
        },
        &ByDefault {
            name: "tilted_pipe",
            file: Some(include_str!("tilted_pipe.json")),
            length: 0.01,
            runs: &[(FreeSurface, [&[10], &[20], &[]])],
            figures: |_, record| vec![mean_speed(record, 7.0)],
        },
        &ByDefault {
            name: "turbulent_pipe",
            file: Some(include_str!("turbulent_pipe.json")),
            length: 0.1,
            runs: &[(FreeSurface, [&[], &[16], &[]])],
            figures: pipe_friction,
        },
        &ByDefault {
            name: "smooth_channel",
            file: Some(include_str!("smooth_channel.json")),
            length: 0.1,
            runs: &[(FreeSurface, [&[10, 20], &[], &[]])],
            figures: |_, record| vec![friction(record, |speed| 3.25 + 5.75 * (0.1 * speed / 1.004e-6).log10())],
        },
        &ByDefault {
            name: "rough_channel",
            file: Some(include_str!("rough_channel.json")),
            length: 0.1,
            runs: &[(FreeSurface, [&[10, 20], &[], &[]])],
            figures: |_, record| vec![friction(record, |_| 6.25 + 5.75 * (0.1_f64 / 0.002).log10())],
        },
        &ByDefault {
            name: "free_jet",
            file: Some(include_str!("free_jet.json")),
            length: 0.02,
            runs: &[(FreeSurface, [&[20], &[], &[]]), (PhaseField, [&[20], &[], &[]])],
            figures: |_, record| vec![Figure::near_exact("volume (m²)", last(record, "liquid_volume"), 0.004, 2.0)],
        },
        &ByDefault {
            name: "chute",
            file: Some(include_str!("chute.json")),
            length: 0.03,
            runs: &[(FreeSurface, [&[6], &[], &[]])],
            figures: |_, record| vec![Figure::near_exact("depth (mm)", 1e3 * last(record, "depth"), 32.0, 8.0)],
        },
        &ByDefault {
            name: "draining_slot",
            file: Some(include_str!("draining_slot.json")),
            length: 0.01,
            runs: &[(FreeSurface, [&[10], &[20], &[]])],
            figures: discharge,
        },
        &ByDefault {
            name: "tailwater",
            file: Some(include_str!("tailwater.json")),
            length: 0.1,
            runs: &[(FreeSurface, [&[20], &[], &[]])],
            figures: |_, record| {
                vec![
                    Figure::near_exact("depth (m)", curve::settled(record.curve("depth")), 0.1, 3.0),
                    Figure::near_exact("flow (m²/s)", curve::settled(record.curve("q")), 0.02, 2.0),
                ]
            },
        },
        &ByDefault {
            name: "air_nozzle",
            file: None,
            length: 0.002,
            runs: &[(FreeSurface, [&[8], &[], &[]])],
            figures: |_, record| vec![Figure::near_exact("bubbles (ml)", 1e6 * last(record, "b_volume"), 0.1, 5.0)],
        },
        &ByDefault {
            name: "t_junction",
            file: None,
            length: 1e-4,
            runs: &[(PhaseField, [&[], &[20], &[]])],
            figures: train,
        },
        &ByDefault {
            name: "wave_flume",
            file: None,
            length: 0.4,
            runs: &[(FreeSurface, [&[], &[40], &[]])],
            figures: wave_heights,
        },
        &ByDefault {
            name: "run_up",
            file: Some(include_str!("run_up.json")),
            length: 0.2,
            runs: &[(FreeSurface, [&[40], &[], &[]])],
            figures: run_up,
        },
        &ByDefault {
            name: "baffled_vessel",
            file: Some(include_str!("baffled_vessel.json")),
            length: 0.55,
            runs: &[(FreeSurface, [&[55], &[], &[]])],
            figures: |_, record| vec![fastest_after(0.0, record, 0.02)],
        },
    ],
};

fn last(record: &Record, column: &str) -> f64 {
    record.curve(column).last().map_or(f64::NAN, |point| point[1])
}

/// The times at which a curve rises through a level.
fn rises(curve: &Curve, level: f64) -> Vec<f64> {
    let rising = curve.windows(2).filter(|pair| pair[0][1] < level && level <= pair[1][1]);
    rising.map(|pair| curve::at(&[[pair[0][1], pair[0][0]], [pair[1][1], pair[1][0]]], level)).collect()
}

fn impact(_: &Entry, record: &Record) -> Vec<Figure> {
    let (ours, measured) = (record.curve("P1_pressure"), MARIN.select(&[], ["t", "P1"]));
    // The measurement's rows are denser at the impact, so the error is taken at even times.
    let even: Vec<_> =
        (0..590).map(|row| 0.002 * f64::from(row)).map(|time| [time, curve::at(&measured, time)]).collect();
    let peak = at_most("peak of P1 (kPa)", 1e-3 * highest_after(0.0, ours), 21.6);
    vec![
        Figure::near_exact("arrival at P1 (s)", rises(ours, 1e3).first().copied().unwrap_or(f64::NAN), 0.394, 4.0),
        at_most("RMS error of P1 (kPa)", 1e-3 * curve::rms_difference(ours, &even), 1.2),
        Figure { truth: Some(10.8), ..peak },
    ]
}

fn mean_speed(record: &Record, percent: f64) -> Figure {
    Figure::near_exact("mean speed (m/s)", last(record, "c_ux").hypot(last(record, "c_uz")), 0.05, percent)
}

/// Darcy's factor 8 (u_tau / U)^2, where the slope of 0.004 sets u_tau. `law` gives U / u_tau from u_tau.
fn friction(record: &Record, law: fn(f64) -> f64) -> Figure {
    let speed = (GRAVITY * 0.004 * 0.1).sqrt();
    Figure::near_exact("friction factor", 8.0 * (speed / last(record, "c_ux")).powi(2), 8.0 / law(speed).powi(2), 15.0)
}

/// The wall takes what the pipe's weight does not spend on acceleration. Colebrook's law has f = 0.0178 at that speed.
fn pipe_friction(_: &Entry, record: &Record) -> Vec<Figure> {
    let [early, late] = [2.5, 4.0].map(|time| curve::at(record.curve("c_ux"), time) * 1.25_f64.sqrt());
    let factor = (0.1 - (late - early) / 1.5) * 2.0 * 0.1 / (early * late);
    vec![Figure::near_exact("friction factor", factor, 0.0178, 15.0)]
}

/// By Torricelli's law, the root of the head falls at the rate C (slot / tank) sqrt(g / 2).
fn discharge(entry: &Entry, record: &Record) -> Vec<Figure> {
    let root = |time: f64| (curve::at(record.curve("level"), time) - 0.05).sqrt();
    let coefficient = (root(0.5) - root(2.0)) / (1.5 * 0.05 * (0.5 * GRAVITY).sqrt());
    vec![Figure::near_exact("discharge coefficient", coefficient, 0.61, if entry.resolution < 20 { 8.0 } else { 5.0 })]
}

fn train(_: &Entry, record: &Record) -> Vec<Figure> {
    // No drop has left by this time.
    let gain = curve::at(record.curve("d_volume"), 0.02) - curve::at(record.curve("d_volume"), 0.0);
    let times = rises(record.curve("passing_fill"), 0.5);
    let gaps = || times.windows(2).map(|pair| pair[1] - pair[0]);
    let spread = gaps().fold(f64::NAN, f64::max) / gaps().fold(f64::NAN, f64::min);
    vec![
        Figure::near_exact("drops' volume over the inflow", gain / (0.02 * 0.01 * 1e-4), 1.0, 5.0),
        at_most("longest time between drops over the shortest", if times.len() > 2 { spread } else { f64::NAN }, 1.05),
    ]
}

fn wave_heights(_: &Entry, record: &Record) -> Vec<Figure> {
    let height = |gauge: usize| {
        let levels = record.curve(&format!("g{gauge}"));
        let depths: Vec<_> = levels.iter().map(|&[time, level]| [time, -level]).collect();
        highest_after(24.0, levels) + highest_after(24.0, &depths)
    };
    let heights: Vec<f64> = (0..5).map(height).collect();
    let extremes = [("lowest waves (m)", f64::min as fn(f64, f64) -> f64), ("highest waves (m)", f64::max)];
    extremes
        .map(|(name, pick)| Figure::near_exact(name, heights.iter().copied().fold(f64::NAN, pick), 0.04, 10.0))
        .into()
}

/// Synolakis measured 0.495 to 0.527 depths for such waves (benchmark 4 of the NTHMP).
fn run_up(_: &Entry, record: &Record) -> Vec<Figure> {
    let height = (highest_after(0.0, record.curve("e_max_x")) - 7.02) / 19.85 / 0.2;
    vec![Figure::near_exact("run-up (depths)", height, 0.52, 10.0)]
}
