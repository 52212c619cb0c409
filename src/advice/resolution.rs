//! The warnings about shapes and gaps that have too few cells.

use super::gaps::{self, Gap, fill_at, sees_liquid};
use crate::geometry::{FAR, Primitive, Vector, shifted};
use crate::problem::{Face, Method};
use crate::scenario::{AXES, Fill};
use crate::scene::{Scene, Zone};
use crate::setup::{Plan, tuning};

pub fn too_narrow(what: &str, cells: f64, needed: f64) -> String {
    format!("{what} is only {cells:.1} cells wide; the model needs about {needed:.0}, so refine the grid")
}

/// The cells that the model needs across a piece of fluid and across a gap.
fn needed_cells(plan: &Plan) -> (f64, f64) {
    match &plan.problem.method {
        Method::FreeSurface(_) => (tuning::FEWEST_CELLS_ACROSS, tuning::FEWEST_CELLS_IN_GAP),
        Method::PhaseField(method) => (tuning::FEWEST_WIDTHS_ACROSS * method.interface_width, method.interface_width),
    }
}

/// The width of a shape along an axis, together with its image in a mirror that it touches.
fn width_along(plan: &Plan, primitive: &Primitive, axis: usize) -> f64 {
    let domain = plan.scene.frame.domain();
    let own = primitive.thickness(&domain, [axis].into_iter());
    let Some(inside) = primitive.outline().intersection(&domain) else { return own };
    let touches = [inside.min[axis] < 1e-6, inside.max[axis] > domain.max[axis] - 1e-6];
    let is_mirrored = (0..2).any(|side| touches[side] && plan.problem.faces[axis][side] == Face::Mirror);
    // A slanted shape is thinner than its bounds, and no thicker for its image.
    if is_mirrored && own > inside.size()[axis] - 1e-6 { own.max(2.0 * inside.size()[axis]) } else { own }
}

pub fn narrow_bodies(plan: &Plan) -> Vec<String> {
    let (scene, (needed, _), axes) = (plan.scene.frozen(), needed_cells(plan), 0..plan.problem.dimensions);
    let domain = scene.frame.domain();
    // A fluid that borders on more of itself is only a part of a wider piece.
    let stands_alone = |Zone { primitive, paint }: &Zone, axis: usize| {
        let Some(bounds) = primitive.outline().intersection(&domain).filter(|_| !primitive.is_inverted) else {
            return true;
        };
        let beside = [-1.0, 1.0].map(|side| shifted(bounds.center(), axis, side * (0.5 * bounds.size()[axis] + 0.01)));
        beside.into_iter().all(|point| domain.distance(point) > 0.0 || fill_at(&scene, point) != paint.fill)
    };
    // An inverted solid is a channel, and any other solid is sealed however thin it is.
    let zones =
        scene.zones.iter().enumerate().filter(|(_, it)| it.paint.fill != Fill::Solid || it.primitive.is_inverted);
    let regions = zones.map(|(index, zone)| {
        let widths = axes.clone().map(|axis| (axis, width_along(plan, &zone.primitive, axis)));
        let narrow = widths.filter(|&(axis, width)| width < needed && stands_alone(zone, axis));
        (format!("regions.{index}"), narrow.map(|(_, width)| width).fold(FAR, f64::min))
    });
    let openings = plan.openings.iter().filter_map(|opening| {
        let (primitive, kind) =
            (opening.footprint.primitive.as_ref()?, if opening.is_inlet() { "inlet" } else { "outlet" });
        let across = axes.clone().filter(|&axis| axis != opening.footprint.axis);
        let width = across.map(|axis| width_along(plan, primitive, axis)).fold(FAR, f64::min);
        Some((format!("the {kind} at {}", opening.key), width))
    });
    let narrow = regions.chain(openings).filter(|&(_, cells)| cells > 0.0 && cells < needed - 1e-6);
    narrow.map(|(what, cells)| too_narrow(&what, cells, needed)).collect()
}

/// Whether the result depends on the flow in a gap, between a fluid or a solid before it and one behind it.
fn matters(plan: &Plan, scene: &Scene, gap: &Gap, [before, within, behind]: [Fill; 3], is_at_face: bool) -> bool {
    match (within, [before, behind]) {
        _ if within == before || within == behind => false,
        (Fill::Liquid, _) => true,
        // A dry slit matters once liquid runs into it, which comes from the side or from above.
        (Fill::Gas, [Fill::Solid, Fill::Solid]) => {
            let (across, downhill) = (gap.direction(), Vector::from(plan.problem.gravity.steady).normalize_or_zero());
            let along = Vector::AXES[..plan.problem.dimensions].iter().map(|axis| axis.reject_from(across));
            let ways = along.filter(|way| way.length() > 0.5).flat_map(|way| [way.normalize(), -way.normalize()]);
            ways.filter(|way| way.dot(downhill) < 0.5).any(|way| sees_liquid(plan, scene, gap.middle(), way))
        }
        // The free surface's gas does not flow. A diffuse interface joins another, or wets a face, from its start.
        (Fill::Gas, sides) => {
            matches!(plan.problem.method, Method::PhaseField(_)) && (is_at_face || sides == [Fill::Liquid; 2])
        }
        (Fill::Solid, _) => false,
    }
}

pub fn narrow_gaps(plan: &Plan) -> Vec<String> {
    let (scene, (_, needed), dimensions) = (plan.scene.frozen(), needed_cells(plan), plan.problem.dimensions);
    let domain = scene.frame.domain();
    let mut warnings = Vec::new();
    let mut judge = |index: usize, other: String, gap: Option<Gap>, is_at_face: bool| {
        let Some(gap) = gap.filter(|gap| gap.width() < needed - 0.05 && domain.distance(gap.middle()) <= 0.0) else {
            return;
        };
        let [before, within, behind] = gap.fills(&scene);
        if matters(plan, &scene, &gap, [before, within, if is_at_face { Fill::Solid } else { behind }], is_at_face) {
            warnings.push(too_narrow(&format!("the gap between regions.{index} and {other}"), gap.width(), needed));
        }
    };
    for (index, Zone { primitive, .. }) in gaps::regions(&scene).filter(|(_, zone)| !zone.primitive.is_inverted) {
        for (axis, side) in (0..dimensions).flat_map(|axis| [(axis, 0), (axis, 1)]) {
            if matches!(plan.problem.faces[axis][side], Face::Wall(_)) {
                let face = format!("the face {}{}", AXES[axis], ["-", "+"][side]);
                judge(index, face, Gap::to_face(primitive, &scene, axis, side), true);
            }
        }
        let is_near = |other: &Primitive| other.bounds().intersection(&primitive.bounds().grown(needed)).is_some();
        for (other_index, other) in gaps::regions(&scene).filter(|(_, other)| is_near(&other.primitive)) {
            if other_index > index || other.primitive.is_inverted {
                judge(
                    index,
                    format!("regions.{other_index}"),
                    Gap::between(primitive, &other.primitive, dimensions),
                    false,
                );
            }
        }
    }
    warnings
}
