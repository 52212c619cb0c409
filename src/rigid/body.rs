//! One rigid body: its mass, its place, and how the fluid's load changes its velocity.

use std::f64::consts::{PI, TAU};

use glam::{DMat3, DQuat, EulerRot};
use serde::{Deserialize, Serialize};

use super::hull::Hull;
use super::spatial::*;
use crate::Result;
use crate::geometry::{Vector, by_axis};
use crate::problem::Face;
use crate::scenario::padded;
use crate::scene::moving::{Moving, MovingSolid, Pose};
use crate::setup::tuning::{CONTACT_FRICTION, LEAST_LAYER};

/// What the fluid has done to a body in each step since its last change of velocity. All is about the body's centre.
#[derive(Clone, Copy, Default)]
pub struct Load {
    pub force: Six,
    /// The inertia of its wetted surface with a unit mass on each unit of area, and the part of that across the surface.
    pub wetted: Matrix,
    pub facing: Matrix,
}

/// At the last change of velocity. Checkpoints hold it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct State {
    pub center: [f64; 3],
    turn: [f64; 4],
    /// About x, then y, then z. They count whole turns.
    pub angles: [f64; 3],
    /// The velocity of the centre and the angular velocity until the next change.
    pub twist: Six,
    /// The momentum that the body has been given, and that its velocity does not show yet.
    debt: Six,
    /// The fluid's force and torque in the last step, and in the one before.
    loads: [Six; 2],
    /// A free body has left the box, and stays where it was then.
    #[serde(default)]
    pub is_gone: bool,
}

impl State {
    pub(super) fn rescale(&mut self, ratio: f64) {
        self.twist = self.twist.map(|part| part * ratio);
        self.loads.iter_mut().chain([&mut self.debt]).flatten().for_each(|part| *part *= ratio * ratio);
    }

    /// So many steps on.
    pub fn later(&self, steps: f64) -> Self {
        let [velocity, spin] = parts(self.twist);
        let turn = (DQuat::from_scaled_axis(spin * steps) * DQuat::from_array(self.turn)).normalize();
        let (z, y, x) = turn.to_euler(EulerRot::ZYX);
        // Each rotation has two sets of angles.
        let before = Vector::from(self.angles);
        let [one, other] = [Vector::new(x, y, z), Vector::new(x + PI, PI - y, z + PI)]
            .map(|angles| angles + TAU * ((before - angles) / TAU).round());
        let angles = if one.distance(before) <= other.distance(before) { one } else { other };
        let center = Vector::from(self.center) + velocity * steps;
        Self { center: center.into(), turn: turn.to_array(), angles: angles.into(), ..*self }
    }
}

pub struct Body {
    pub hull: Hull,
    pub state: State,
    pub free: [bool; 6],
    /// The share of the body that is simulated: a half for each plane of symmetry that it lies on.
    pub share: f64,
    /// Of a sphere about the centre that holds the surface.
    pub radius: f64,
    /// Coulomb's coefficient. A contact has the lesser of its two sides.
    pub friction: f64,
    /// The rest is as at the start.
    center: Vector,
    mass: f64,
    to_center_of_mass: Vector,
    inertia: DMat3,
}

/// A change of velocity that is being worked out.
pub struct Change {
    pub twist: Six,
    /// The change for a unit impulse.
    pub mobility: Matrix,
}

impl Body {
    pub fn new(moving: &Moving, solid: &MovingSolid) -> Result<Self> {
        let (units, motion, distances) = (&moving.units, &solid.motion, solid.distances());
        let nothing = "this solid has no surface in or near the domain\n  \
                       check its place and size, and list it after any region of fluid that would cover it";
        let hull = Hull::new(distances, &moving.scene.frame).ok_or_else(|| solid.place.error(nothing))?;
        if motion.is_free() && distances.is_hollow() {
            let cause = "an inverted shape has no mass; for a free vessel, carve a region of fluid out of a solid";
            return Err(solid.place.error(cause));
        }
        let given = motion.center_of_mass.as_ref().map(|point| Vector::from(padded(point)) / units.cell_size());
        let mut center_of_mass = given.unwrap_or(hull.centroid);
        let (mut free, mut share) = (solid.free, 1.0);
        let mut center = solid.center_at(0.0)?.unwrap_or(center_of_mass);
        for (axis, side) in (0..3).filter_map(|axis| Some((axis, moving.mirrors[axis]?))) {
            let plane = (side * moving.cells[axis]) as f64;
            if (hull.centroid[axis] - plane).abs() < 0.5 {
                (center[axis], center_of_mass[axis], share) = (plane, plane, 0.5 * share);
                [axis, 3 + (axis + 1) % 3, 3 + (axis + 2) % 3].into_iter().for_each(|locked| free[locked] = false);
            }
        }
        let by_density = units.density.to_lattice(motion.density.unwrap_or(0.0)) * hull.volume;
        let mass = share * motion.mass.map_or(by_density, |mass| units.mass.to_lattice(mass));
        let inertia = motion.inertia.as_ref().map_or(hull.inertia * (mass / hull.volume), |moments| {
            let moments = by_axis(|axis| units.mass.to_lattice(moments[axis.min(moments.len() - 1)]));
            DMat3::from_diagonal(moments * share / units.cell_size().powi(2))
        });
        let twist = joined(solid.prescribed(center, 0.0, units.time_step())?.map(|it| it * units.time_step()));
        Ok(Self {
            state: State { center: center.into(), turn: Pose::START.turn, twist, ..Default::default() },
            free,
            share,
            radius: hull.points.iter().map(|point| point.distance(center)).fold(1.0, f64::max),
            friction: motion.friction.unwrap_or(if motion.is_free() { CONTACT_FRICTION } else { f64::INFINITY }),
            center,
            mass,
            to_center_of_mass: center_of_mass - center,
            inertia,
            hull,
        })
    }

    pub fn is_free(&self) -> bool {
        self.free.contains(&true) && !self.state.is_gone
    }

    pub fn pose_of(&self, state: &State) -> Pose {
        let shift = Vector::from(state.center) - DQuat::from_array(state.turn) * self.center;
        Pose { shift: shift.into(), turn: state.turn }
    }

    /// No point of the surface is faster with this twist.
    pub fn speed_with(&self, twist: Six) -> f64 {
        speed_within(twist, self.radius)
    }

    /// That of the fastest among some hundred points of the surface. A long shaft is far slower than its radius tells.
    pub fn top_speed(&self) -> f64 {
        let ([velocity, spin], rotation) = (parts(self.state.twist), self.pose_of(&self.state).rotation());
        let points = self.hull.points.iter().step_by(self.hull.points.len().div_ceil(250));
        let speeds = points.map(|&point| (velocity + spin.cross(rotation * (point - self.center))).length().abs());
        speeds.max_by(f64::total_cmp).unwrap_or(0.0)
    }

    /// No point of the surface moves farther.
    pub fn way_between(&self, from: &State, to: &State) -> f64 {
        let turned = DQuat::from_array(from.turn) - DQuat::from_array(to.turn);
        Vector::from(from.center).distance(to.center.into()) + 2.0 * turned.length() * self.radius
    }

    /// The way from the centre to the centre of mass, and the tensor of inertia about the centre.
    fn turned(&self) -> (Vector, DMat3) {
        let rotation = self.pose_of(&self.state).rotation();
        let arm = rotation * self.to_center_of_mass;
        let squares = DMat3::from_cols(arm * arm.x, arm * arm.y, arm * arm.z) * self.mass;
        (arm, rotation * self.inertia * rotation.transpose() + tensor_of(squares))
    }

    /// That of its weight and of its turning.
    fn own_force(&self, gravity: Vector) -> Six {
        let ((arm, tensor), [_, spin]) = (self.turned(), parts(self.state.twist));
        let force = self.mass * (gravity - spin.cross(spin.cross(arm)));
        joined([force, self.mass * arm.cross(gravity) - spin.cross(tensor * spin)])
    }

    /// Moves on by so many steps, and adds up their momentum.
    pub fn travel(&mut self, moving: &Moving, load: &Load, gravity: Vector, steps: f64) {
        let (before, may_leave) = (self.own_force(gravity), self.is_free() && self.place_within(moving).is_some());
        self.state = State { loads: [load.force, self.state.loads[0]], ..self.state.later(steps) };
        self.state.is_gone |= may_leave && self.place_within(moving).is_none();
        let force = plus(load.force, 0.5, plus(before, 1.0, self.own_force(gravity)));
        self.state.debt = plus(self.state.debt, steps, force);
    }

    /// Finds the velocity in the middle of the next step.
    ///
    /// The fluid's force there is taken from the step before the last. So the body does not answer the lattice's ripple
    /// with a period of two steps, which nothing damps. The momentum that is thus spent ahead is taken back later.
    pub fn respond(&mut self, load: &Load, gravity: Vector, prescribed: Six) -> Change {
        if !self.is_free() {
            let twist = if self.state.is_gone { Six::default() } else { prescribed };
            return Change { twist, mobility: Matrix::default() };
        }
        let ((arm, tensor), twist) = (self.turned(), self.state.twist);
        let mass = inertia(self.mass, self.mass * arm, tensor);
        // The links resist a third as much along a wall as across it.
        let sliding = sum(&Matrix::default(), LEAST_LAYER / 3.0, &load.wetted);
        let least = sum(&sliding, LEAST_LAYER * 2.0 / 3.0, &load.facing);
        let mut mobility = inverse(&mass, self.free);
        // The trace of least / mass bounds that ratio in every direction.
        if (0..6).map(|row| dot(mobility[row], least[row])).sum::<f64>() > 1.0 {
            mobility = inverse(&greater(&mass, &least, self.free), self.free);
        }
        let forced = std::array::from_fn(|row| if self.free[row] { 0.0 } else { prescribed[row] - twist[row] });
        let ahead = plus(self.state.loads[1], 1.0, self.own_force(gravity));
        let impulse = plus(plus(self.state.debt, 0.5, ahead), -1.0, times(&mass, forced));
        self.state.debt = ahead.map(|part| -0.5 * part);
        Change { twist: plus(plus(twist, 1.0, forced), 1.0, times(&mobility, impulse)), mobility }
    }

    /// The place nearest to its centre in a box of so many cells, if any of the body can be in that box.
    pub fn place_within(&self, moving: &Moving) -> Option<Vector> {
        let center = Vector::from(self.state.center);
        let nearest = by_axis(|axis| center[axis].clamp(0.0, moving.cells[axis] as f64 - 0.5));
        let is_open = |axis: usize| moving.faces[axis][0] != Face::Periodic;
        let is_outside = (0..3).any(|axis| is_open(axis) && (center[axis] - nearest[axis]).abs() > self.radius + 3.0);
        (!is_outside).then_some(nearest)
    }
}
