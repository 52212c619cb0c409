//! Loads summed over time. They are whole quanta, so no sum depends on the order or on when it is taken.

use std::collections::BTreeMap;

use lbm_gpu_shaders::constants::loads::FORCE_QUANTA;
use serde::{Deserialize, Serialize};

use crate::geometry::Vector;

/// Torques are counted in halves, as their arms end at the centres of cells.
const QUANTA: [f64; 3] = [FORCE_QUANTA, 2.0 * FORCE_QUANTA, 2.0 * FORCE_QUANTA];

/// The fluid's force on a solid, its torque about the origin, and a body's about its centre, summed over some steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Impulse {
    pub steps: i64,
    pub sums: [[i128; 3]; 3],
}

/// By wall: that of all the steps since the last were taken, and that of the last of them. A body's last is an interface step.
pub type Impulses = BTreeMap<u8, [Impulse; 2]>;

impl Impulse {
    pub fn new(steps: u64, sums: [Vector; 3]) -> Self {
        let sums = [0, 1, 2].map(|kind| sums[kind].to_array().map(|sum| (sum * QUANTA[kind]).round() as i64 as i128));
        Self { steps: steps as i64, sums }
    }

    /// Adds a force at the centre of a cell.
    pub fn push(&mut self, force: [i128; 3], cell: [usize; 3]) {
        let arm = cell.map(|place| 2 * place as i128 + 1);
        for axis in 0..3 {
            let [first, second] = [(axis + 1) % 3, (axis + 2) % 3];
            self.sums[0][axis] += force[axis];
            self.sums[1][axis] += arm[first] * force[second] - arm[second] * force[first];
        }
    }

    #[must_use]
    pub fn plus(mut self, factor: i64, other: &Self) -> Self {
        let terms = self.sums.as_flattened_mut().iter_mut().zip(other.sums.as_flattened());
        terms.for_each(|(own, other)| *own = own.wrapping_add(other.wrapping_mul(factor.into())));
        Self { steps: self.steps.wrapping_add(other.steps.wrapping_mul(factor)), ..self }
    }

    /// From a lattice that makes so many substeps, for one that counts `ticks` in each step.
    #[must_use]
    pub fn in_ticks(self, substeps: u64, ticks: u64) -> Self {
        let sums = self.sums.map(|sum| sum.map(|part| part.wrapping_mul((substeps * ticks).into())));
        Self { steps: self.steps * (ticks / substeps) as i64, sums }
    }

    /// The mean force and torques. They are NaN for no steps.
    pub fn mean(&self) -> [Vector; 3] {
        [0, 1, 2].map(|kind| Vector::from(self.sums[kind].map(|sum| sum as f64)) / (QUANTA[kind] * self.steps as f64))
    }
}
