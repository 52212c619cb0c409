//! The flow at a point, interpolated between cell centres.

use std::collections::BTreeMap;

use super::flow::Window;
use super::{Domain, Flow};
use crate::Result;
use crate::problem::Face;

/// The flow at a point, in lattice units. Inside a solid everything is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reading {
    pub fill: f64,
    /// Smoothed in time where the solver does that, and as it is now.
    pub pressure: f64,
    pub raw_pressure: f64,
    pub velocity: [f64; 3],
}

/// The cells around a point, and along each axis the first one and the weight of the second.
fn surroundings(domain: &Domain, at: [f64; 3]) -> (Window, [(isize, f64); 3]) {
    let brackets: [(isize, f64); 3] = std::array::from_fn(|axis| {
        let (lower, _) = Domain::bracket(at[axis]);
        let whole = &domain.whole()[axis];
        let ends = |index: isize| {
            let side = usize::from(index >= 0);
            let face = domain.faces[axis][domain.unfolded[axis].map_or(side, |mirror| 1 - mirror)];
            !whole.contains(&index) && whole.len() > 1 && matches!(face, Face::Wall(_) | Face::Outflow)
        };
        let lower = lower + isize::from(ends(lower)) - isize::from(ends(lower + 1));
        if axis < domain.dimensions { (lower, at[axis] - 0.5 - lower as f64) } else { (0, 0.0) }
    });
    let window =
        std::array::from_fn(|axis| brackets[axis].0..brackets[axis].0 + if axis < domain.dimensions { 2 } else { 1 });
    (window, brackets)
}

/// The simulated cells that a probe reads, x fastest.
pub fn probed_cells(domain: &Domain, at: [f64; 3]) -> Vec<[usize; 3]> {
    let (window, _) = surroundings(domain, at);
    let index = |corner: usize, axis: usize| window[axis].start + (corner >> axis & 1) as isize;
    let cell = |corner| std::array::from_fn(|axis| domain.resolve(axis, index(corner, axis)).0);
    (0..1 << domain.dimensions).map(cell).collect()
}

/// Interpolates over the cells that hold simulated fluid. Between the last cell centre and a face of the box it
/// extrapolates, so a probe on the floor reads the pressure on the floor.
///
/// `means` are the solver's smoothed pressures.
pub fn probe(flow: &mut Flow, at: [f64; 3], means: &BTreeMap<[usize; 3], f32>) -> Result<Reading> {
    let domain = flow.domain;
    let (window, brackets) = surroundings(domain, at);
    let (solid, samples) = (flow.solids(&window), flow.samples(&window)?);
    let cells = probed_cells(domain, at);
    let weight = |corner: usize, extrapolate: bool| -> f64 {
        let factor = |axis: usize| {
            let share = if extrapolate { brackets[axis].1 } else { brackets[axis].1.clamp(0.0, 1.0) };
            if corner >> axis & 1 == 1 { share } else { 1.0 - share }
        };
        (0..domain.dimensions).map(factor).product()
    };
    let mean = |counts: &dyn Fn(usize) -> bool, extrapolate: bool, value: &dyn Fn(usize) -> f32| {
        let corners = || (0..samples.len()).filter(|&corner| counts(corner));
        let total: f64 = corners().map(|corner| weight(corner, extrapolate)).sum();
        let sum: f64 = corners().map(|corner| weight(corner, extrapolate) * f64::from(value(corner))).sum();
        (total > 1e-9).then(|| sum / total)
    };
    let (open, simulated) = (|corner: usize| !solid[corner], |corner: usize| samples[corner].is_simulated());
    let smooth = samples.iter().all(|sample| sample.is_simulated());
    let of_fluid = |value: &dyn Fn(usize) -> f32| {
        mean(&simulated, smooth, value).or_else(|| mean(&open, false, value)).unwrap_or(0.0)
    };
    Ok(Reading {
        fill: mean(&open, false, &|corner| samples[corner].fill).unwrap_or(0.0).clamp(0.0, 1.0),
        pressure: of_fluid(&|corner| means.get(&cells[corner]).copied().unwrap_or(samples[corner].pressure)),
        raw_pressure: of_fluid(&|corner| samples[corner].pressure),
        velocity: std::array::from_fn(|axis| of_fluid(&|corner| samples[corner].velocity[axis])),
    })
}
