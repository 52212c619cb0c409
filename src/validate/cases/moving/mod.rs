//! Solids that move, each with default settings. The files beside this one are their scenarios.

use super::by_default::{ByDefault, at_most, speed_between};
use crate::scenario::Model::{FreeSurface, PhaseField};
use crate::validate::curve;
use crate::validate::{Entry, Family, Figure, Record};

pub static FAMILY: Family = Family {
    title: "Solids that move",
    about: "`spinning_cylinder` turns in oil, and is judged by Couette's torque. `floating_cylinder` has half the water's \
            density, and is let go above its resting place; its period is that with an added mass of 0.6 of the displaced. \
            `settling_sphere` is judged by Stokes's speed times 1 − 1.903 k + 2 k³, where k is its diameter over the side of \
            its square duct (Happel and Bart 1974); the last term is that of a round tube. `moved_tank` is carried to and fro, and \
            bears the weight of its water. The resolution is the cells across the solid.",
    source: None,
    cases: &[
        &ByDefault {
            name: "spinning_cylinder",
            file: Some(include_str!("spinning_cylinder.json")),
            length: 0.02,
            runs: &[(FreeSurface, [&[20, 40], &[], &[]]), (PhaseField, [&[20], &[40], &[]])],
            figures: |_, record| {
                vec![Figure::near_exact("torque (mN m/m)", -1e3 * curve::settled(record.curve("f_tz")), 0.704, 3.0)]
            },
        },
        &ByDefault {
            name: "floating_cylinder",
            file: Some(include_str!("floating_cylinder.json")),
            length: 0.15,
            runs: &[(FreeSurface, [&[15, 30], &[], &[]])],
            figures: heave,
        },
        &ByDefault {
            name: "settling_sphere",
            file: Some(include_str!("settling_sphere.json")),
            length: 0.004,
            runs: &[(FreeSurface, [&[8], &[12], &[]])],
            figures: settling,
        },
        &ByDefault {
            name: "moved_tank",
            file: Some(include_str!("moved_tank.json")),
            length: 0.5,
            runs: &[(FreeSurface, [&[100], &[], &[]])],
            figures: |_, record| {
                let weights = || record.curve("f_fy").iter().map(|point| -point[1]);
                let extremes = [
                    ("least weight (N/m)", weights().fold(f64::NAN, f64::min)),
                    ("most weight (N/m)", weights().fold(f64::NAN, f64::max)),
                ];
                extremes.map(|(name, weight)| Figure::near_exact(name, weight, 998.2 * 9.81 * 0.5 * 0.2, 2.0)).into()
            },
        },
    ],
};

fn heave(_: &Entry, record: &Record) -> Vec<Figure> {
    let height = record.curve("b_y");
    let first_cycles = Vec::from_iter(height.iter().copied().filter(|point| point[0] < 1.5));
    let last_cycle = Vec::from_iter(height.iter().filter(|point| point[0] > 1.88).map(|point| point[1]));
    let rest = last_cycle.iter().sum::<f64>() / last_cycle.len() as f64;
    vec![
        at_most("distance from the resting place (mm)", 1e3 * (rest - 1.22).abs(), 2.5),
        Figure::near_exact("period (s)", 1.0 / curve::frequency(&first_cycles, 1.22), 0.62, 5.0),
    ]
}

fn settling(_: &Entry, record: &Record) -> Vec<Figure> {
    let (stokes, ratio) = (500.0 * 9.81 * 0.004_f64.powi(2) / (18.0 * 0.5), 0.2_f64);
    let exact = stokes * (1.0 - 1.903 * ratio + 2.0 * ratio.powi(3));
    vec![Figure::near_exact("speed (mm/s)", -1e3 * speed_between(record.curve("b_z"), [0.2, 0.4]), 1e3 * exact, 5.0)]
}
