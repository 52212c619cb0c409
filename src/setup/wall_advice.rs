//! The warnings about walls at which the flow is known to be inexact.

use super::advice::{MAX_PAIRED_REGIONS, gap_between};
use super::scene::Layer;
use super::{Face, Method, Plan, Port, tuning};
use crate::scenario::{Fill, Phase, Shape};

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
    let is_channel =
        problem.ports().any(|port| matches!(port, Port::Basin { .. })) && plan.openings.iter().any(|it| it.is_inlet());
    let is_doubtful = cell_reynolds > tuning::COARSE_CELL_REYNOLDS && (is_pulled || is_piped || is_channel);
    let warning = |(index, _)| {
        format!(
            "the wall of regions.{index} slants to the grid, at a cell Reynolds number of {cell_reynolds:.0}: a laminar flow \
             along it may be a fifth too slow, and a turbulent one's friction far too low; compare with a finer grid, or lay \
             the wall along an axis"
        )
    };
    shaping.find(|(_, region)| is_doubtful && is_slanted(&region.shape)).map(warning).into_iter().collect()
}

/// A hole in a plate, or a slot between two, with gas behind it.
pub fn sharp_openings(plan: &Plan, cell_reynolds: f64) -> Vec<String> {
    let (scene, dimensions) = (&plan.scene, plan.problem.dimensions);
    let (domain, layers) = (scene.frame.domain(), &scene.layers[..scene.layers.len().min(MAX_PAIRED_REGIONS)]);
    let has_both = scene.stack().has(Fill::Gas) && scene.stack().has(Fill::Liquid);
    if cell_reynolds <= tuning::COARSE_CELL_REYNOLDS || !has_both || !plan.problem.has_outlets() {
        return Vec::new();
    }
    let thickness = |layer: &Layer| layer.body.thickness(&domain, 0..dimensions);
    let is_plain = |layer: &Layer| !layer.body.is_inverted && !layer.body.is_formula();
    let opens = |plate: &Layer, other: &Layer| {
        let gap = gap_between(&plate.body, &other.body, plate.body.bounds().center(), dimensions);
        let reach = plate.body.bounds().longest_side();
        match other.paint.fill {
            Fill::Solid => thickness(plate).max(thickness(other)) < gap && gap < 0.5 * reach,
            _ => {
                gap < 0.0
                    && thickness(plate) < other.body.bounds().longest_side()
                    && other.body.bounds().longest_side() < 0.5 * reach
            }
        }
    };
    let plates = layers.iter().enumerate().filter(|(_, layer)| layer.paint.fill == Fill::Solid && is_plain(layer));
    let mut pairs = plates.flat_map(|(first, _)| (first + 1..layers.len()).map(move |second| (first, second)));
    let found = pairs.find(|&(first, second)| is_plain(&layers[second]) && opens(&layers[first], &layers[second]));
    let warning = |(first, second)| {
        format!(
            "regions.{first} and regions.{second} make an opening with sharp edges; a jet clings to those instead of \
             contracting, so its flow is up to a quarter too high"
        )
    };
    found.map(warning).into_iter().collect()
}
