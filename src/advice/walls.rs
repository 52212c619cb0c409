//! The warnings about walls at which the flow is known to be inexact.

use super::gaps;
use crate::geometry::{Bounds, Primitive, SPREAD, Vector, by_axis};
use crate::problem::{Face, Method, Port};
use crate::scenario::{Fill, Phase, Shape};
use crate::setup::faces::Opening;
use crate::setup::{Plan, tuning};

/// Where laminar friction sets the flow, on a coarse grid.
pub fn slanted_friction(plan: &Plan, cell_reynolds: f64) -> Vec<String> {
    let Plan { problem, scenario, .. } = plan;
    let is_slanted = |shape: &Shape| match shape {
        Shape::Box { rotate, .. } => rotate.is_some(),
        // Along an axis, only the phase field's lattice has diagonal links within a section.
        Shape::Cylinder { from, to, .. } => {
            from.iter().zip(to).filter(|(a, b)| a != b).count() > 1 || matches!(problem.method, Method::PhaseField(_))
        }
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

/// The phase field bends its surface to the contact angle, and cannot rest unless the grid resolves that meniscus.
pub fn shores(plan: &Plan) -> Vec<String> {
    /// The sine of the angle from the vertical, beyond which a wall slopes.
    const LEAST_SLOPE: f64 = 0.05;
    let (problem, scene) = (&plan.problem, plan.scene.frozen());
    let Method::PhaseField(method) = &problem.method else { return Vec::new() };
    let (uphill, domain) = (-Vector::from(problem.gravity.steady), scene.frame.domain());
    if problem.surface_tension >= uphill.length() * method.interface_width.powi(2) {
        return Vec::new();
    }
    let (up, stack) = (uphill.normalize(), scene.stack());
    let shapes = |fill: Fill| {
        let zones = gaps::all(&scene).filter(move |zone| zone.paint.fill == fill);
        zones.filter_map(|zone| Some((&zone.primitive, zone.primitive.bounds().intersection(&domain)?)))
    };
    // From points on the level, walks along it to the nearest wall.
    let slopes_at = |level: f64, (solid, bounds): (&Primitive, Bounds)| {
        let onto_level = |point: Vector| point + up * (level - up.dot(point));
        let nearer = |point: Vector, _| {
            let along = solid.normal(point, problem.dimensions).reject_from(up);
            point - along * solid.local_distance(point) / along.length_squared().max(LEAST_SLOPE.powi(2))
        };
        let starts = (0..32).map(|sample| by_axis(|axis| (0.5 + SPREAD[axis] * f64::from(sample)).fract()));
        starts.map(|share| (0..12).fold(onto_level(bounds.min + share * bounds.size()), nearer)).any(|shore| {
            let normal = solid.normal(shore, problem.dimensions);
            let is_at_wall = solid.local_distance(shore).abs() < 0.05 && domain.distance(shore) <= 0.0;
            is_at_wall
                && normal.dot(up).abs() > LEAST_SLOPE
                && stack.paint_at(shore + 0.06 * normal - 2.0 * up.reject_from(normal).normalize_or_zero()).fill
                    == Fill::Liquid
        })
    };
    let has_shore =
        shapes(Fill::Liquid).any(|(_, pool)| shapes(Fill::Solid).any(|solid| slopes_at(pool.span(up)[1], solid)));
    let warning = "where the phase field's surface meets a sloping solid, it keeps false currents going on this grid; \
                   the free surface does not: try --model free-surface";
    Vec::from_iter(has_shore.then(|| warning.into()))
}
