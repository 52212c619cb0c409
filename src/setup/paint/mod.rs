//! From a plan to the state of every cell at step 0.

mod blocks;
mod fill;
mod inlets;
mod pressure;
mod solids;

pub use solids::Solids;

use super::scene::NO_FLUID;
use super::{Method, Plan, Start};
use crate::scenario::Numerics;
use crate::{Error, Result};

impl Plan {
    /// Paints the state at step 0. It takes about 14 bytes a cell.
    pub fn start(&self) -> Result<Start> {
        let (scene, problem) = (&*self.scene, &self.problem);
        let solid = Solids::new(scene, &problem.faces).paint();
        if !solid.contains(&0) {
            return Err(Error::Input(format!("{}: regions: {NO_FLUID}", self.name)));
        }
        let width = match &problem.method {
            Method::FreeSurface(_) => None,
            Method::PhaseField(method) => Some(method.interface_width),
        };
        let mut fill = width.map_or_else(|| fill::overlaps(scene), |width| fill::profiles(scene, width));
        let mut motion = fill::motions(scene, width, self.scenario.numerics == Numerics::Paper);
        for index in (0..solid.len()).filter(|&index| solid[index] != 0) {
            (fill[index], motion[index]) = (0.0, 0);
        }
        let level = self.scenario.physics.pressure_level.map(|height| self.units.length.to_lattice(height));
        let pressure = pressure::Liquid { problem, solid: &solid, fill: &fill, width }.pressure(level);
        let [nx, ny, _] = problem.cells;
        let is_fluid = |[x, y, z]: [usize; 3]| solid[x + nx * (y + ny * z)] == 0;
        let inlets: Vec<_> = self.openings.iter().flat_map(|opening| opening.inlets(scene, is_fluid)).collect();
        if let Some(width) = width {
            inlets::prime(&mut fill, &solid, problem, &inlets, width);
        }
        let velocities = scene.velocities.iter().map(|velocity| velocity.map(|u| self.units.velocity.to_lattice(u)));
        Ok(Start { solid, fill, pressure, motion, velocities: velocities.collect(), inlets })
    }
}
