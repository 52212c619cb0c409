//! The warnings about solids that move.

use crate::geometry::{Vector, shifted};
use crate::problem::Face;
use crate::problem::signal::Signal;
use crate::scenario::{AXES, Fill};
use crate::scene::moving::MovingSolid;
use crate::setup::{Plan, tuning};

pub fn warnings(plan: &Plan) -> Vec<String> {
    let kinds = [is_thin, is_light, sticks_to_floor, is_cut_by_pool, breaks_symmetry];
    let about = |solid: &MovingSolid| {
        let found = kinds.iter().filter_map(|kind| kind(plan, solid));
        Vec::from_iter(found.map(|text| format!("regions.{} {text}", solid.region)))
    };
    plan.scene.moving.iter().flat_map(about).collect()
}

/// The least and the greatest side of its bounds, in cells.
fn sides(plan: &Plan, solid: &MovingSolid) -> [f64; 2] {
    let sides = solid.bounds.size().to_array().into_iter().take(plan.problem.dimensions);
    sides.fold([f64::INFINITY, 0.0], |[least, most], side| [least.min(side), most.max(side)])
}

fn is_thin(plan: &Plan, solid: &MovingSolid) -> Option<String> {
    let [least, most] = sides(plan, solid);
    if most < tuning::FEWEST_CELLS_ACROSS_BODY {
        let effect = "so the force on it is rough, and its added mass may be a tenth too high or more";
        return Some(format!("is only {most:.1} cells across, {effect}; refine the grid"));
    }
    (solid.motion.is_free() && least < 2.0).then(|| {
        format!("is only {least:.1} cells thick, and floats or sinks as a plate of nearly two; refine the grid")
    })
}

/// Judged as a ball under water, for each unit of its surface.
fn is_light(plan: &Plan, solid: &MovingSolid) -> Option<String> {
    let (units, dimensions, [least, most]) = (&plan.units, plan.scenario.space() as f64, sides(plan, solid));
    let volume: f64 = solid.bounds.size().to_array()[..plan.problem.dimensions].iter().product();
    let volume = volume * plan.scene.frame.depth_at(0.25 * solid.bounds.max.x);
    let by_mass = solid.motion.mass.map(|mass| units.mass.to_lattice(mass) / volume);
    let density = solid.motion.density.map(|density| units.density.to_lattice(density)).or(by_mass)?;
    let [own, added] = [density * least, most / (dimensions - 1.0)].map(|it| it / (2.0 * dimensions));
    let excess = (tuning::LEAST_LAYER * (1.0 + 2.0 / dimensions) / 3.0 - own) / (own + added);
    (excess > 0.25).then(|| {
        let percent = 100.0 * excess;
        format!("is so light that it needs about {percent:.0}% more inertia to be stable on this grid; refine the grid")
    })
}

/// The middle of the underside of its bounds.
fn lowest_point(solid: &MovingSolid, up: usize) -> Vector {
    shifted(solid.bounds.center(), up, -0.5 * solid.bounds.size()[up])
}

fn sticks_to_floor(plan: &Plan, solid: &MovingSolid) -> Option<String> {
    let (up, stack) = (plan.problem.dimensions - 1, plan.scene.stack());
    let below = shifted(lowest_point(solid, up), up, -0.5);
    let is_on_floor =
        (below[up] < 0.0 && plan.problem.faces[up][0] != Face::Outflow) || stack.paint_at(below).fill == Fill::Solid;
    let is_wet = stack.paint_at(shifted(below, up, 1.0)).fill == Fill::Liquid;
    (solid.free[up] && is_on_floor && is_wet && !solid.is_round()).then(|| {
        "starts on the floor, with no liquid under it and so no buoyancy; if it is to rise, start it three cells higher"
            .into()
    })
}

fn is_cut_by_pool(plan: &Plan, solid: &MovingSolid) -> Option<String> {
    let domain = plan.scene.frame.domain();
    let mut later = plan.scene.zones.iter().enumerate().skip(solid.region);
    let pool = later.find(|(_, zone)| {
        let bounds = zone.primitive.bounds();
        let is_wide = (0..plan.problem.dimensions - 1).all(|axis| bounds.size()[axis] >= domain.size()[axis]);
        zone.paint.fill != Fill::Solid
            && is_wide
            && !zone.primitive.is_formula()
            && bounds.intersection(&solid.bounds).is_some()
    });
    pool.map(|(index, _)| format!("loses what the later regions.{index} covers of it; list the fluid first"))
}

fn breaks_symmetry(plan: &Plan, solid: &MovingSolid) -> Option<String> {
    let breaks = |axis: &usize| {
        let plane = plan.mirrors[*axis].map(|side| (side * plan.problem.cells[*axis]) as f64);
        let parts = [&solid.velocity.0[*axis], &solid.spin.0[(axis + 1) % 3], &solid.spin.0[(axis + 2) % 3]];
        plane.is_some_and(|plane| solid.bounds.min[*axis] < plane && plane < solid.bounds.max[*axis])
            && parts.into_iter().any(|part| *part != Signal::default())
    };
    let warning = |axis: usize| {
        format!(
            "lies on the plane of symmetry across {}, and its motion is not symmetric; simulate the whole",
            AXES[axis]
        )
    };
    (0..3).find(breaks).map(warning)
}
