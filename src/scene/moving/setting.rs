//! The moving solids in their surroundings.

use std::sync::Arc;

use super::{MovingSolid, Placed, Pose};
use crate::geometry::Vector;
use crate::problem::{Face, Units, Wall};
use crate::scene::Scene;

/// The moving solids of a plan, and what they can run into. The first is wall 1, and so on.
#[derive(Clone, Debug)]
pub struct Moving {
    pub units: Units,
    pub cells: [usize; 3],
    pub faces: [[Face; 2]; 3],
    pub walls: Vec<Wall>,
    pub mirrors: [Option<usize>; 3],
    pub scene: Arc<Scene>,
}

impl Moving {
    pub fn solids(&self) -> &[MovingSolid] {
        &self.scene.moving
    }

    pub fn dimensions(&self) -> usize {
        self.scene.frame.dimensions
    }

    /// The signed distance to the solids at rest, or a bound on it, and the wall of the nearest.
    pub fn distance_to_resting(&self) -> impl Fn(Vector) -> (f64, u8) {
        let stack = self.scene.stack();
        move |point| stack.solid_distance(point)
    }

    /// The solid with this index, in a pose.
    pub fn placed(&self, index: usize, pose: Pose) -> Placed<'_> {
        let is_periodic = |axis: usize| axis < self.dimensions() && self.faces[axis][0] == Face::Periodic;
        let periods = [0, 1, 2].map(|axis| is_periodic(axis).then_some(self.cells[axis] as f64));
        Placed::new(self.solids()[index].distances(), pose, periods)
    }
}
