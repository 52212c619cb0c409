//! The true place of the solids, for pictures.

use std::sync::Arc;

use super::Plan;
use crate::geometry::{Vector, by_axis, shifted};
use crate::scenario::Fill;
use crate::scene::Scene;
use crate::scene::moving::{Moving, Pose};

#[derive(Clone)]
pub struct WallDistance {
    scene: Arc<Scene>,
    moving: Option<Moving>,
    poses: Vec<Pose>,
}

impl WallDistance {
    /// `None` if the flow sees only the staircase of the solid cells.
    pub fn of(plan: &Plan) -> Option<Self> {
        let has_solids = plan.scene.zones.iter().any(|zone| zone.paint.fill == Fill::Solid);
        let walls = || Self { scene: plan.scene.clone(), moving: plan.moving(), poses: Vec::new() };
        (has_solids && plan.problem.subcell_walls).then(walls)
    }

    /// With the solids that move in these poses. `None` if they are not all there.
    pub fn with_poses(&self, poses: &[Pose]) -> Option<Self> {
        (poses.len() == self.scene.moving.len()).then(|| Self { poses: poses.into(), ..self.clone() })
    }

    /// The signed distance in cells from a point of the whole mirrored domain, in the file's units, to solids that are
    /// thickened to at least this many cells.
    pub fn with_least_thickness(&self, point: [f64; 3], thickness: f64) -> f64 {
        let (frame, stack) = (&self.scene.frame, self.scene.stack());
        let point = by_axis(|axis| {
            let (along, size) = ((point[axis] / frame.cell_size).abs(), self.scene.cells[axis] as f64);
            if axis < frame.dimensions { along.min(2.0 * size - along) } else { 0.0 }
        });
        let placed =
            self.moving.iter().flat_map(|moving| (0..).zip(&self.poses).map(|(at, &pose)| moving.placed(at, pose)));
        let to_moving = placed.map(|solid| solid.distance(point)).fold(f64::INFINITY, f64::min);
        let distance = |point: Vector| stack.solid_distance(point).0;
        let (here, half) = (distance(point), 0.5 * thickness);
        if here < -half || here > 3.0 {
            return here.min(to_moving);
        }
        let rise = |axis| if axis < frame.dimensions { distance(shifted(point, axis, 0.01)) - here } else { 0.0 };
        let normal = by_axis(rise).normalize_or_zero();
        let depths = [1.0 / 3.0, 2.0 / 3.0, 1.0].map(|share| -distance(point - normal * (here + share * half)));
        to_moving.min(here - (half - depths.into_iter().fold(0.0, f64::max)).max(0.0))
    }
}
