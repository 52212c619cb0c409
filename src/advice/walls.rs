//! The warnings about walls at which the flow is known to be inexact.

use super::gaps::{self, Gap, fill_at, sees_liquid};
use crate::geometry::{Bounds, Primitive, SPREAD, Vector, by_axis, shifted};
use crate::problem::{Face, Method, Port};
use crate::scenario::{Fill, Phase, Shape};
use crate::scene::Zone;
use crate::setup::faces::Opening;
use crate::setup::{Plan, tuning};

/// Where friction sets the flow, on a coarse grid.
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
    let is_doubtful = cell_reynolds > tuning::COARSE_CELL_REYNOLDS && (is_pulled || is_piped || is_channel);
    let warning = |(index, _)| {
        format!(
            "the wall of regions.{index} slants to the grid, at a cell Reynolds number of {cell_reynolds:.0}: a laminar flow \
             along it may be a fifth too slow, and a turbulent one's friction a fifth too high; compare with a finer grid, or lay \
             the wall along an axis"
        )
    };
    shaping.find(|(_, region)| is_doubtful && is_slanted(&region.shape)).map(warning).into_iter().collect()
}

/// A hole in a plate, or a slot between two, with liquid on one side and gas on the other.
pub fn sharp_openings(plan: &Plan, cell_reynolds: f64) -> Vec<String> {
    let (scene, dimensions) = (&plan.scene.frozen(), plan.problem.dimensions);
    if cell_reynolds <= tuning::COARSE_CELL_REYNOLDS || !plan.problem.has_outlets() {
        return Vec::new();
    }
    let domain = scene.frame.domain();
    let inside = |zone: &Zone| zone.primitive.bounds().intersection(&domain);
    let opens = |plate: &Zone, other: &Zone| {
        let (own, others) = (inside(plate)?, inside(other)?);
        let thickness = |zone: &Zone, axis: usize| zone.primitive.thickness(&domain, [axis].into_iter());
        let across = (0..dimensions).min_by(|&a, &b| thickness(plate, a).total_cmp(&thickness(plate, b)))?;
        let (middle, width) = if other.paint.fill == Fill::Solid {
            let gap = Gap::between(&plate.primitive, &other.primitive, dimensions)?;
            let is_edge_to_edge = gap.direction()[across].abs() < 0.5 && thickness(other, across) < gap.width();
            is_edge_to_edge.then(|| (gap.middle(), gap.width()))?
        } else {
            (own.intersection(&others)?.center(), others.longest_side())
        };
        let drives = |side: f64| {
            let [before, behind] =
                [-side, side].map(|side| shifted(middle, across, side * (0.5 * own.size()[across] + 1.0)));
            let is_rising =
                side * plan.problem.gravity.steady[across] < 0.0 && !plan.openings.iter().any(|it| it.is_inlet());
            !is_rising
                && (fill_at(scene, before) == Fill::Liquid
                    || sees_liquid(plan, scene, before, (before - behind).normalize()))
                && fill_at(scene, behind) == Fill::Gas
        };
        let is_sharp = thickness(plate, across) < width && width < 0.5 * own.longest_side();
        (is_sharp && fill_at(scene, middle) != Fill::Solid && (drives(1.0) || drives(-1.0))).then_some(())
    };
    let plain = gaps::regions(scene).filter(|(_, zone)| !zone.primitive.is_inverted);
    let plates = plain.clone().filter(|(_, zone)| zone.paint.fill == Fill::Solid);
    let mut pairs =
        plates.flat_map(|first| plain.clone().filter(move |second| second.0 > first.0).map(move |it| (first, it)));
    let warning = |((first, _), (second, _))| {
        format!(
            "regions.{first} and regions.{second} make an opening with sharp edges; a jet contracts too little \
             there, so its flow may be a tenth too high, or a quarter through a thin tube"
        )
    };
    pairs.find(|((_, plate), (_, other))| opens(plate, other).is_some()).map(warning).into_iter().collect()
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
