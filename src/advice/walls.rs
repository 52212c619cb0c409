//! The warnings about walls at which the flow is known to be inexact.

use crate::problem::{Face, Port};
use crate::scenario::{Fill, Phase, Shape};
use crate::setup::faces::Opening;
use crate::setup::{Plan, tuning};

/// Where laminar friction sets the flow, on a coarse grid.
pub fn slanted_friction(plan: &Plan, cell_reynolds: f64) -> Vec<String> {
    let Plan { problem, scenario, .. } = plan;
    let is_slanted = |shape: &Shape| match shape {
        Shape::Box { rotate, .. } => rotate.is_some(),
        Shape::Cylinder { from, to, .. } => from.iter().zip(to).filter(|(a, b)| a != b).count() > 1,
        _ => true,
    };
    let mut shaping = scenario.regions.iter().enumerate().skip_while(|(_, region)| region.fill != Fill::Solid);
    let is_pulled = (0..3).any(|axis| problem.faces[axis][0] == Face::Periodic && problem.gravity.steady[axis] != 0.0);
    let is_piped = problem.ports().any(|port| port == Port::Pipe)
        || (problem.has_outlets() && scenario.background == Phase::Liquid);
    let is_long = |outlet: &Opening| {
        let (length, cell_size) = (plan.scene.frame.size[outlet.footprint.axis], plan.scene.frame.cell_size);
        let depth = |level: f64| level / cell_size - outlet.footprint.span.min[problem.dimensions - 1];
        outlet.extremes.level.is_some_and(|level| length > tuning::DEPTHS_OF_A_LONG_CHANNEL * depth(level))
    };
    let is_channel = plan.openings.iter().any(is_long) && plan.openings.iter().any(Opening::is_inlet);
    let is_laminar = !problem.friction_law && cell_reynolds > tuning::COARSE_CELL_REYNOLDS;
    let is_doubtful = is_laminar && (is_pulled || is_piped || is_channel);
    let warning = |(index, _)| {
        format!(
            "the wall of regions.{index} slants to the grid, at a cell Reynolds number of {cell_reynolds:.0}: a laminar flow \
             along it may be a fifth too slow; compare with a finer grid, or lay the wall along an axis"
        )
    };
    shaping.find(|(_, region)| is_doubtful && is_slanted(&region.shape)).map(warning).into_iter().collect()
}
