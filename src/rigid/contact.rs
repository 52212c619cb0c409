//! Keeps free bodies out of the walls and out of one another, by impulses with friction and without rebound.

use super::body::{Body, Change};
use super::friction::{self, Grip};
use super::impulses::Contact;
use super::spatial::*;
use crate::geometry::{Vector, by_axis, shifted};
use crate::problem::Face;
use crate::scene::moving::{Moving, Placed};

/// Surfaces stay this many cells apart. A layer of fluid then remains between them, and with it the pressure there.
pub const CLEARANCE: f64 = 0.6;
/// A point that starts deeper in an obstacle, as the end of a shaft in its wall does, is left alone.
const DEEPEST: f64 = 1.0;
/// The steps that a body looks ahead.
const HORIZON: f64 = 3.0;
/// In cells per step. Without friction, a wedge could shoot a body out at any speed.
const FASTEST_PUSH: f64 = 0.1;
/// The share of a lost gap that is won back in those steps. Gaps are lost where a body turns, or is jammed.
const RECOVERY: f64 = 0.02;

/// How far each body may still move before it can touch a wall or a solid at rest. It only saves work.
pub type Leeway = Vec<f64>;

struct Search<'a> {
    moving: &'a Moving,
    bodies: &'a [Body],
    placed: Vec<Placed<'a>>,
    /// How far a point of each body can get within the horizon, with a margin.
    reach: Vec<f64>,
    contacts: Vec<Contact>,
    grips: Vec<Grip>,
}

impl Search<'_> {
    /// The gap is that of now and that at the start. `arms` lead to the point from the centres of the body that `normal`
    /// points to, and of any other. `wall` is the obstacle's, unless that is a mirror.
    fn add(&mut self, [gap, first_gap]: [f64; 2], normal: Vector, arms: &[(usize, Vector)], wall: Option<u8>) {
        let along = |direction: Vector, least_speed: f64| {
            let side = |(&(index, arm), push): (&(usize, Vector), Vector)| (index, joined([push, arm.cross(push)]));
            Contact { sides: arms.iter().zip([direction, -direction]).map(side).collect(), least_speed }
        };
        if first_gap > -DEEPEST && normal != Vector::ZERO {
            let lost = (first_gap.min(0.5 * CLEARANCE) - gap).clamp(0.0, DEEPEST);
            let least_speed = (RECOVERY * lost - (gap - CLEARANCE).max(0.0)) / HORIZON;
            self.contacts.push(along(normal, least_speed));
            let walls = &self.moving.walls;
            let wall =
                wall.map(|wall| walls[usize::from(wall)]).filter(|wall| !wall.slips && !walls[arms[0].0 + 1].slips);
            let friction = arms.iter().map(|&(index, _)| self.bodies[index].friction).fold(f64::INFINITY, f64::min);
            let velocity = Vector::from(wall.unwrap_or_default().velocity);
            let tangents = <[Vector; 2]>::from(normal.any_orthonormal_pair()).map(|it| along(it, it.dot(velocity)));
            self.grips.push(Grip { tangents, friction: wall.map_or(0.0, |_| friction) });
        }
    }

    /// Returns the least gap.
    fn against_walls(&mut self, index: usize) -> f64 {
        let (moving, body, placed) = (self.moving, &self.bodies[index], self.placed[index]);
        let (to_resting, near, mut least) =
            (moving.distance_to_resting(), CLEARANCE + self.reach[index], f64::INFINITY);
        for (first, point) in body.hull.points.iter().map(|&point| (point, placed.apply(point))) {
            let arms = [(index, point - Vector::from(body.state.center))];
            let mut inside = point;
            for (axis, side) in (0..moving.dimensions()).flat_map(|axis| [(axis, 0), (axis, 1)]) {
                let (size, sign) = (moving.cells[axis] as f64, [1.0, -1.0][side]);
                let gaps @ [gap, _] = [point, first].map(|point| [point[axis], size - point[axis]][side]);
                match moving.faces[axis][side] {
                    Face::Periodic => inside[axis] = point[axis].rem_euclid(size),
                    Face::Outflow => {}
                    // The body lies on this plane of symmetry, and stays there.
                    _ if body.share < 1.0 && !body.free[axis] && body.state.center[axis] == side as f64 * size => {}
                    face => {
                        least = least.min(gap);
                        if gap < near {
                            let wall = if let Face::Wall(wall) = face { Some(wall) } else { None };
                            self.add(gaps, sign * Vector::AXES[axis], &arms, wall);
                        }
                    }
                }
            }
            let (gap, wall) = to_resting(inside);
            least = least.min(gap);
            if gap < near {
                let rise = |axis| to_resting(shifted(inside, axis, 1e-3)).0 - gap;
                let normal = by_axis(|axis| if axis < moving.dimensions() { rise(axis) } else { 0.0 });
                self.add([gap, to_resting(first).0], normal.normalize_or_zero(), &arms, Some(wall));
            }
        }
        least
    }

    /// The points of one body against the surface of another.
    fn against_body(&mut self, index: usize, other: usize) {
        let ([body, obstacle], [placed, obstacle_placed]) =
            ([index, other].map(|it| &self.bodies[it]), [index, other].map(|it| self.placed[it]));
        let (center, near) = (Vector::from(body.state.center), CLEARANCE + self.reach[index] + self.reach[other]);
        if obstacle_placed.distance(center) > body.radius + near + 1.0 {
            return;
        }
        for (first, point) in body.hull.points.iter().map(|&point| (point, placed.apply(point))) {
            let at_start = obstacle_placed.undo(point);
            let rough = obstacle_placed.distances.at(at_start);
            if rough < near {
                let rise = |axis| obstacle_placed.distances.at(shifted(at_start, axis, 1e-3)) - rough;
                // In 2D, the lids of the prism may be nearer than its side.
                let away = match self.moving.dimensions() {
                    2 => Vector::new(rise(0), rise(1), 0.0).normalize_or_zero() * rough,
                    _ => at_start - obstacle.hull.nearest_to(at_start),
                };
                let gaps = [away.length().copysign(rough), obstacle_placed.distances.at(first)];
                let normal = obstacle_placed.rotation * away.normalize_or_zero() * rough.signum();
                let from_other = obstacle_placed.apply(at_start) - Vector::from(obstacle.state.center);
                self.add(gaps, normal, &[(index, point - center), (other, from_other)], Some(other as u8 + 1));
            }
        }
    }
}

/// Changes the velocities so that no gap closes within the horizon.
pub fn resolve(moving: &Moving, bodies: &[Body], changes: &mut [Change], leeway: &mut Leeway) {
    let placed =
        bodies.iter().enumerate().map(|(index, body)| moving.placed(index, body.pose_of(&body.state))).collect();
    let reach =
        bodies.iter().zip(&*changes).map(|(body, change)| HORIZON * body.speed_with(change.twist) + 0.25).collect();
    let mut search = Search { moving, bodies, placed, reach, contacts: Vec::new(), grips: Vec::new() };
    for (index, body) in bodies.iter().enumerate() {
        if body.is_free() && leeway[index] <= CLEARANCE + search.reach[index] {
            // Beyond a periodic face there may be other solids.
            leeway[index] = search.against_walls(index).min(8.0);
        }
        let may_touch =
            |other: &Body| (body.is_free() || other.is_free()) && !body.state.is_gone && !other.state.is_gone;
        let others = (0..bodies.len()).filter(|&other| other != index && may_touch(&bodies[other]));
        others.for_each(|other| search.against_body(index, other));
    }
    let before = Vec::from_iter(changes.iter().map(|change| change.twist));
    let jammed = friction::apply(
        &search.contacts,
        &search.grips,
        &Vec::from_iter(bodies.iter().map(|body| body.radius)),
        changes,
    );
    for (index, ((body, change), before)) in bodies.iter().zip(changes).zip(before).enumerate() {
        let fastest = body.speed_with(before).max(FASTEST_PUSH);
        let share = if jammed.contains(&index) { 0.0 } else { (fastest / body.speed_with(change.twist)).min(1.0) };
        (0..6).filter(|&row| body.free[row]).for_each(|row| change.twist[row] *= share);
    }
}
