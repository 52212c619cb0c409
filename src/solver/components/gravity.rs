//! The acceleration of free fall, which may vary in time.

use lbm_gpu_shaders::buffers::{GRAVITY_NOW, GRAVITY_SCHEDULE};
use lbm_gpu_shaders::{kernels, scalars};

use super::{Component, LONGEST_BATCH};
use crate::Result;
use crate::solver::storage::{Over, Script, Storage};

pub struct Gravity {
    varies: bool,
}

impl Gravity {
    pub fn new(storage: &mut Storage) -> Result<Self> {
        let ([x, y, z], varies) = (storage.problem.gravity.steady, !storage.problem.gravity.oscillations.is_empty());
        storage.context.set(scalars::GRAVITY_VARIES, varies);
        storage.context.set(scalars::GRAVITY_X, x).set(scalars::GRAVITY_Y, y).set(scalars::GRAVITY_Z, z);
        storage.allocate(GRAVITY_NOW, 4)?;
        storage.allocate(GRAVITY_SCHEDULE, 3 * LONGEST_BATCH as usize)?;
        let gravity = Self { varies };
        gravity.schedule(storage, 0, 0).map(|()| gravity)
    }
}

impl Component for Gravity {
    fn schedule(&self, storage: &Storage, step: u64, steps: u64) -> Result<()> {
        if !self.varies {
            return Ok(());
        }
        let [x, y, z] = storage.problem.gravity.at(step as f64);
        storage.write_reals(GRAVITY_NOW, 0, &[x, y, z, 0.0])?;
        let later = (1..=steps).flat_map(|later| storage.problem.gravity.at((step + later) as f64));
        storage.write_reals(GRAVITY_SCHEDULE, 0, &Vec::from_iter(later))
    }

    fn rescale(&mut self, storage: &mut Storage, step: u64, _ratio: f64) -> Result<()> {
        *self = Self::new(storage)?;
        self.schedule(storage, step, 0)
    }

    fn before_step(&self, script: &mut Script) {
        if self.varies {
            script.over(Over::Count(1), kernels::common::NEXT_GRAVITY);
        }
    }
}
