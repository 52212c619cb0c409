//! What the cells have told about the bodies. shaders/bodies/body_sums.wgsl describes it.

use glam::DMat3;
use lbm_gpu_shaders::buffers::BODY_SUMS;
use lbm_gpu_shaders::constants::body_sums::*;
use lbm_gpu_shaders::constants::fixed_point::QUANTA;

use crate::Result;
use crate::engine::values_of;
use crate::geometry::Vector;
use crate::rigid::{Body, Load, spatial};
use crate::solver::storage::Storage;

const ROW: usize = SUMS as usize;

/// A row for each body, over the whole grid.
pub struct Sums(pub Vec<i64>);

impl Sums {
    pub fn len(bodies: usize) -> usize {
        bodies * ROW
    }

    /// Of the device's buffer.
    pub fn words(bodies: usize) -> usize {
        2 * STRIPES as usize * Self::len(bodies)
    }

    pub fn read(storage: &Storage) -> Result<Self> {
        let [bytes] = storage.read_together([BODY_SUMS])?;
        let stripes: Vec<i64> = values_of(&bytes);
        let rows = stripes.chunks(STRIPES as usize * ROW);
        let own =
            rows.flat_map(|body| (0..ROW).map(|sum| body[sum..].iter().step_by(ROW).fold(0, |a, b| b.wrapping_add(a))));
        let in_cells = own.map(|sum: i64| sum.wrapping_mul(storage.problem.summing_unit()));
        storage.ranks.reduce(in_cells.collect(), i64::wrapping_add).map(Self)
    }

    /// The leader's buffer gets these, and the others' none.
    pub fn write(&self, storage: &Storage) -> Result<()> {
        let mut stripes = vec![0; storage.buffer(BODY_SUMS).len() / 2];
        for (stripes, row) in stripes.chunks_mut(STRIPES as usize * ROW).zip(self.0.chunks(ROW)) {
            let sums = stripes.iter_mut().zip(row).filter(|_| storage.ranks.is_leader());
            sums.for_each(|(stripe, sum)| *stripe = sum / storage.problem.summing_unit());
        }
        storage.write_words(BODY_SUMS, 0, bytemuck::cast_slice(&stripes))
    }

    /// Leaves what holds until the next interface step.
    pub fn without_impulses(mut self) -> Self {
        self.0.chunks_mut(ROW).for_each(|row| row[IMPULSE as usize..][..6].fill(0));
        self
    }

    pub fn with_loads_times(mut self, factor: f64) -> Self {
        for (row, first) in (0..self.0.len()).step_by(ROW).flat_map(|row| [(row, IMPULSE), (row, SURFACE_LOAD)]) {
            self.0[row + first as usize..][..6].iter_mut().for_each(|sum| *sum = (*sum as f64 * factor) as i64);
        }
        self
    }

    /// For the body with this index.
    pub fn of(&self, index: usize, sum: u32) -> f64 {
        self.0[index * ROW + sum as usize] as f64 / QUANTA
    }

    /// Over all bodies, in quanta.
    pub fn total(&self, sum: u32) -> i64 {
        self.0.iter().skip(sum as usize).step_by(ROW).fold(0, |a, b| b.wrapping_add(a))
    }

    /// On the body with this index, where the links have been summed over so many steps.
    pub fn load(&self, index: usize, body: &Body, gravity: Vector, steps: u64) -> Load {
        let value = |sum: u32| self.of(index, sum);
        let vector = |sum: u32| Vector::from([0, 1, 2].map(|axis| value(sum + axis)));
        let mean = |part: u32| (vector(IMPULSE + part) / steps as f64 + vector(SURFACE_LOAD + part)) / LOAD_UNITS;
        let (radius, area) = (body.radius, value(WHOLE_AREA));

        // The links find the volume only to about a percent, which would be much of a submerged body's net weight.
        let mut missing = -gravity * body.share * body.hull.volume - gravity.length() * radius * vector(BUOYANCY);
        missing.x *= f64::from(!body.hull.is_revolved);
        let is_closed = value(OPEN_AREA).abs() < 0.01 && missing.length() < 0.1 * gravity.length() * area;
        let submerged = if is_closed { (2.0 * value(WET_AREA) / area - 1.0).max(0.0) } else { 0.0 };

        let ([xx, yy, zz], [yz, xz, xy]) = (vector(WET_SQUARES).into(), vector(WET_SQUARES + 3).into());
        let squares = DMat3::from_cols_array(&[xx, xy, xz, xy, yy, yz, xz, yz, zz]) * (radius * radius);
        let facing = |row: u32, column: u32| {
            let arms = [row, column].map(|part| if part < 3 { 1.0 } else { radius });
            arms[0] * arms[1] * value(FACING + row.max(column) * (row.max(column) + 1) / 2 + row.min(column))
        };
        Load {
            force: spatial::joined([mean(0) + submerged * missing, radius * mean(3)]),
            wetted: spatial::inertia(value(WET_AREA), radius * vector(WET_ARMS), spatial::tensor_of(squares)),
            facing: std::array::from_fn(|row| std::array::from_fn(|column| facing(row as u32, column as u32))),
        }
    }
}
