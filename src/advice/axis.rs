//! Whether a 3D set-up is a body of revolution, which a 2D grid would simulate far sooner.

use std::f64::consts::TAU;

use crate::geometry::{Bounds, Primitive, Vector, by_axis, cell_at};
use crate::problem::Face;
use crate::problem::drive::Drive;
use crate::scenario::digits::short;
use crate::scenario::{Freedom, Motion, Varying};
use crate::setup::Plan;

/// A shape is tried at this many points along each side of its bounds, and each point at this many angles.
const SAMPLES: usize = 9;
const TURNS: u32 = 23;
/// In cells: how far a shape may be from round.
const TOLERANCE: f64 = 0.5;

pub fn axisymmetry_note(plan: &Plan) -> Option<String> {
    let Plan { problem, scene, units, .. } = plan;
    let forces = problem.gravity.oscillations.iter().map(|it| it.amplitude).chain([problem.gravity.steady]);
    let is_upright = forces.chain(problem.walls.iter().map(|wall| wall.velocity)).all(|it| it[..2] == [0.0; 2]);
    let moves_upright = plan.scenario.regions.iter().flat_map(|region| &region.motion).all(is_along_z);
    let is_side = |face: &Face| std::mem::discriminant(face) == std::mem::discriminant(&problem.faces[0][1]);
    let unmirrored = |axis: usize| (0..2).filter(move |&side| plan.mirrors[axis] != Some(side));
    let has_like_sides = (0..2).all(|axis| unmirrored(axis).all(|side| is_side(&problem.faces[axis][side])));
    let has_arrays = scene.arrays.fill.is_some() || scene.arrays.solid.is_some();
    if problem.dimensions != 3 || !is_upright || !moves_upright || !has_like_sides || has_arrays {
        return None;
    }

    // The axis goes through the middle of the whole, mirrored box, or through that of a shape.
    let domain = scene.frame.domain();
    let middle = by_axis(|axis| plan.mirrors[axis].map_or(0.5, |side| side as f64) * domain.max[axis]);
    let zones = scene.zones.iter().map(|zone| &zone.primitive);
    let shapes = Vec::from_iter(zones.chain(plan.openings.iter().flat_map(|it| &it.footprint.primitive)));
    let centres = shapes.iter().map(|shape| shape.outline().center().with_z(middle.z));
    let centres = centres.filter(|&centre| domain.distance(centre) <= 0.0);
    let is_mirrored_in_itself = |at: &Vector| (0..2).all(|it| plan.mirrors[it].is_none() || at[it] == middle[it]);
    let mut axes = centres.chain([middle]).filter(is_mirrored_in_itself).map(|through| Axis { through, domain });
    let axis = axes.find(|axis| axis.suits(plan) && shapes.iter().any(|shape| axis.varies_outwards(shape)))?;
    let [x, y] = [0, 1].map(|it| short(units.length.to_file(axis.through[it])));
    Some(format!(
        "but for the corners of its box, this set-up is axisymmetric about x = {x}, y = {y}; \
         as a 2D file with `domain.axisymmetric` it takes a small part of the time"
    ))
}

fn is_along_z(motion: &Motion) -> bool {
    let is_steady_across = |vector: &Vec<Varying>| vector[..2].iter().all(|part| part.constant().is_some());
    let is_upright = |vector: &Vec<Varying>| vector[..2].iter().all(|part| part.constant() == Some(0.0));
    motion.angular_velocity.is_none()
        && motion.velocity.iter().all(is_upright)
        && motion.center.iter().all(is_steady_across)
        && motion.free.iter().flatten().all(|&freedom| freedom == Freedom::Z)
}

/// An upright line in a box.
struct Axis {
    through: Vector,
    domain: Bounds,
}

impl Axis {
    fn suits(&self, plan: &Plan) -> bool {
        let has_round_zones = plan.scene.zones.iter().all(|zone| {
            let velocity = &plan.scene.velocities[usize::from(zone.paint.motion)];
            let mut inside = self.samples(zone.primitive.outline()).filter(|&point| zone.primitive.contains(point));
            self.is_round(&zone.primitive)
                && inside.all(|point| self.is_swirless(point, |at| velocity.at(at, 0.0).ok()))
        });
        let has_round_openings = plan.openings.iter().all(|opening| {
            let (footprint, end) = (&opening.footprint, plan.steps as f64);
            let is_even = |&point: &Vector| match &opening.drive {
                Drive::Velocity { field, .. } => self.is_swirless(point, |at| field.at(at, end).ok()),
                Drive::Waves(_) => false,
                drive => !drive.signals().iter().any(|signal| signal.varies_in_space()),
            };
            let is_in_lid = footprint.axis == 2 && footprint.primitive.iter().all(|shape| self.is_round(shape));
            is_in_lid && footprint.samples.iter().all(is_even)
                || matches!(opening.drive, Drive::Atmosphere) && footprint.primitive.is_none()
        });
        has_round_zones && has_round_openings
    }

    /// Points all over the part of the box that lies within these bounds.
    fn samples(&self, bounds: Bounds) -> impl Iterator<Item = Vector> + use<> {
        bounds.intersection(&self.domain).into_iter().flat_map(|part| {
            let shares = (0..SAMPLES.pow(3)).map(|index| cell_at(index, [SAMPLES; 3]).map(|at| at as f64 + 0.5));
            shares.map(move |shares| part.min + Vector::from(shares) * part.size() / SAMPLES as f64)
        })
    }

    /// The points of the box on the circle through this one, each with its turn.
    fn circle(&self, point: Vector) -> impl Iterator<Item = (Vector, glam::DQuat)> {
        let turns = (1..TURNS).map(|turn| glam::DQuat::from_rotation_z(TAU * f64::from(turn) / f64::from(TURNS)));
        let points = turns.map(move |turn| (self.through + turn * (point - self.through), turn));
        points.filter(|&(point, _)| self.domain.distance(point) <= 0.0)
    }

    fn is_round(&self, shape: &Primitive) -> bool {
        self.samples(shape.outline()).all(|point| {
            let is_on_surface = |point| shape.distance(point).abs() < TOLERANCE;
            let agrees =
                |other| shape.contains(other) == shape.contains(point) || is_on_surface(other) && is_on_surface(point);
            self.circle(point).all(|(other, _)| agrees(other))
        })
    }

    /// Whether the velocity is the same all round the circle through a point, and has no part along it.
    fn is_swirless(&self, point: Vector, velocity: impl Fn(Vector) -> Option<Vector>) -> bool {
        velocity(point).is_some_and(|own| {
            let (slack, along) = (1e-3 * own.length(), Vector::Z.cross(point - self.through).normalize_or_zero());
            let is_same = |(other, turn)| {
                velocity(other).is_some_and(|it| it.distance(glam::DQuat::mul_vec3(turn, own)) <= slack)
            };
            own.dot(along).abs() <= slack && self.circle(point).all(is_same)
        })
    }

    /// A level pool does not, and is as well a planar flow.
    fn varies_outwards(&self, shape: &Primitive) -> bool {
        let corner = |point: Vector| by_axis(|axis| if axis == 2 { point.z } else { self.domain.max[axis] - 0.5 });
        self.samples(shape.outline()).any(|point| shape.contains(point) != shape.contains(corner(point)))
    }
}
