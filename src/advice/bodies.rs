//! The warnings about solids that move.

use crate::geometry::{Vector, magnitude, shifted};
use crate::problem::Face;
use crate::problem::signal::Signal;
use crate::scenario::digits::short;
use crate::scenario::{AXES, Fill};
use crate::scene::moving::MovingSolid;
use crate::setup::{Plan, tuning};

pub fn warnings(plan: &Plan) -> Vec<String> {
    let kinds = [is_thin, is_light, hangs_on_surface, drags_no_gas, sticks_to_floor, is_cut_by_pool, breaks_symmetry];
    let about = |solid: &MovingSolid| {
        let found = kinds.iter().filter_map(|kind| kind(plan, solid));
        Vec::from_iter(found.map(|text| format!("regions.{} {text}", solid.region)))
    };
    plan.scene.moving.iter().flat_map(about).collect()
}

fn has_surface(plan: &Plan) -> bool {
    plan.final_liquid_fraction() > 0.0 && plan.liquid_fraction < plan.fluid_fraction
}

/// The least and the greatest side of its bounds, in cells.
fn sides(plan: &Plan, solid: &MovingSolid) -> [f64; 2] {
    let sides = solid.bounds.size().to_array().into_iter().take(plan.problem.dimensions);
    sides.fold([f64::INFINITY, 0.0], |[least, most], side| [least.min(side), most.max(side)])
}

fn is_thin(plan: &Plan, solid: &MovingSolid) -> Option<String> {
    let [least, most] = sides(plan, solid);
    if most < tuning::FEWEST_CELLS_ACROSS_BODY {
        let effect = "so the force on it is rough, and its added mass may be a fifth too high or more";
        return Some(format!("is only {most:.1} cells across, {effect}; refine the grid"));
    }
    (solid.motion.is_free() && least < 2.0).then(|| {
        format!("is only {least:.1} cells thick, and floats or sinks as a plate of nearly two; refine the grid")
    })
}

/// Judged as a ball under water, for each unit of its surface.
fn is_light(plan: &Plan, solid: &MovingSolid) -> Option<String> {
    let (units, dimensions, [least, most]) = (&plan.units, plan.problem.dimensions as f64, sides(plan, solid));
    let volume: f64 = solid.bounds.size().to_array()[..plan.problem.dimensions].iter().product();
    let by_mass = solid.motion.mass.map(|mass| units.mass.to_lattice(mass) / volume);
    let density = solid.motion.density.map(|density| units.density.to_lattice(density)).or(by_mass)?;
    let [own, added] = [density * least, most / (dimensions - 1.0)].map(|it| it / (2.0 * dimensions));
    let excess = (tuning::LEAST_LAYER * (1.0 + 2.0 / dimensions) / 3.0 - own) / (own + added);
    (excess > 0.25).then(|| {
        let percent = 100.0 * excess;
        format!("is so light that it needs about {percent:.0}% more inertia to be stable on this grid; refine the grid")
    })
}

fn hangs_on_surface(plan: &Plan, solid: &MovingSolid) -> Option<String> {
    let bond = magnitude(plan.problem.gravity.steady) * sides(plan, solid)[1].powi(2) / plan.problem.surface_tension;
    (solid.motion.is_free() && has_surface(plan) && bond < tuning::LEAST_BOND_NUMBER).then(|| {
        format!(
            "has a Bond number of only {}, and the pull of surface tension along its contact line is left out; \
             where it touches the surface, it will not float as it should",
            short(bond)
        )
    })
}

/// The middle of the underside of its bounds.
fn lowest_point(solid: &MovingSolid, up: usize) -> Vector {
    shifted(solid.bounds.center(), up, -0.5 * solid.bounds.size()[up])
}

/// The speed at which a solid that starts with a dry top meets the liquid under it, in cells per step.
fn entry_speed(plan: &Plan, solid: &MovingSolid) -> Option<f64> {
    let (up, stack) = (plan.problem.dimensions - 1, plan.scene.stack());
    // From its top down, as it may have begun to enter.
    let (lowest, height) = (lowest_point(solid, up), solid.bounds.size()[up].ceil());
    let fill_below = |cells: usize| stack.paint_at(shifted(lowest, up, height - cells as f64)).fill;
    let fall = (0..plan.problem.cells[up] + height as usize).find(|&cells| fill_below(cells) != Fill::Gas)?;
    let given = plan.units.velocity.to_lattice(solid.top_speed(plan.scenario.end_time, 1.0).ok()?);
    let gained = if solid.free[up] {
        2.0 * magnitude(plan.problem.gravity.steady) * (fall as f64 - height).max(0.0)
    } else {
        0.0
    };
    let sinks = solid.free[up] || solid.velocity.0[up] != Signal::default() || solid.center.0[up].varies_in_time();
    (sinks && fall > 0 && fill_below(fall) == Fill::Liquid).then(|| (given * given + gained).sqrt())
}

fn drags_no_gas(plan: &Plan, solid: &MovingSolid) -> Option<String> {
    let (problem, speed) = (&plan.problem, entry_speed(plan, solid)?);
    let repels = plan.scenario.regions[solid.region].contact_angle.is_some_and(|degrees| degrees > 90.0);
    let is_fast = speed * speed > magnitude(problem.gravity.steady) * sides(plan, solid)[1];
    let is_ball = problem.dimensions == 3 && solid.is_round();
    let stays_wet = is_ball && speed * problem.viscosity < tuning::CAVITY_CAPILLARY_NUMBER * problem.surface_tension;
    let may_curve = solid.zones.iter().any(|zone| zone.paint.fill == Fill::Solid && !zone.primitive.is_box());
    (may_curve && (repels || (is_fast && !stays_wet))).then(|| {
        "hits the liquid fast or repels it, but the flow leaves a wall only at its edges; \
         where it is round, it will throw too little spray and draw no cavity of gas behind it"
            .into()
    })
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
