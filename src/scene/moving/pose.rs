//! A moving solid in its place.

use glam::{DMat3, DQuat};
use serde::{Deserialize, Serialize};

use super::Distances;
use crate::geometry::{Vector, by_axis};

/// A point of the start is turned about the origin by the quaternion, and then shifted, in cells.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pose {
    pub shift: [f64; 3],
    pub turn: [f64; 4],
}

impl Pose {
    pub const START: Self = Self { shift: [0.0; 3], turn: [0.0, 0.0, 0.0, 1.0] };

    pub fn rotation(&self) -> DMat3 {
        DMat3::from_quat(DQuat::from_array(self.turn))
    }
}

#[derive(Clone, Copy)]
pub struct Placed<'a> {
    pub distances: &'a Distances,
    pub rotation: DMat3,
    /// Of its grid.
    pub middle: Vector,
    periods: [Option<f64>; 3],
}

impl<'a> Placed<'a> {
    pub(super) fn new(distances: &'a Distances, pose: Pose, periods: [Option<f64>; 3]) -> Self {
        let rotation = pose.rotation();
        Self { distances, rotation, middle: rotation * distances.middle() + Vector::from(pose.shift), periods }
    }

    /// The way to a point from the middle of the nearest periodic image.
    pub fn way_to(&self, point: Vector) -> Vector {
        let way = point - self.middle;
        by_axis(|axis| way[axis] - self.periods[axis].map_or(0.0, |it| it * (way[axis] / it + 0.5).floor()))
    }

    /// Where the solid's point that is here now was at the start.
    pub fn undo(&self, point: Vector) -> Vector {
        self.rotation.transpose() * self.way_to(point) + self.distances.middle()
    }

    /// Where the solid's point that was here at the start is now.
    pub fn apply(&self, point: Vector) -> Vector {
        self.rotation * (point - self.distances.middle()) + self.middle
    }

    pub fn distance(&self, point: Vector) -> f64 {
        self.distances.at(self.undo(point))
    }

    /// Calls `visit` with the x of each of so many cells of a row whose distance is at most `outer`, and at least `inner`
    /// unless that is infinite. `visit` returns the x to go on from.
    pub fn trace_row(
        &self,
        row: Vector,
        cells: usize,
        [inner, outer]: [f64; 2],
        mut visit: impl FnMut(usize) -> usize,
    ) {
        let mut x = 0;
        while x < cells {
            let point = row.with_x(x as f64 + 0.5);
            let distance = self.distance(point);
            // The next image may be nearer.
            let to_image = self.periods[0].map_or(f64::INFINITY, |period| 0.5 * period - self.way_to(point).x);
            x = match (distance - outer).max(inner - distance) {
                clear if clear > 0.0 => x + (clear.min(to_image) as usize).max(1),
                _ => visit(x),
            };
        }
    }
}
