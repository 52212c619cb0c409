//! From a plan to the state of every cell at step 0.

mod blocks;
mod fill;
mod inlets;
mod pressure;
mod softening;
mod solids;
mod wall_cells;
mod widening;

pub use solids::Solids;

use std::collections::HashSet;

use super::scene::NO_FLUID;
use super::{Drives, Method, OpeningCell, Plan, Start};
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
        let mut fill = match (&scene.arrays.fill, width) {
            (None, None) => fill::overlaps(scene),
            (None, Some(width)) => fill::profiles(scene, width),
            (Some(given), None) => given.clone(),
            (Some(given), Some(width)) => softening::to_width(given, &solid, problem, width),
        };
        let mut motion = fill::motions(scene, width, self.scenario.numerics == Numerics::Paper);
        for index in (0..solid.len()).filter(|&index| solid[index] != 0) {
            (fill[index], motion[index]) = (0.0, 0);
        }
        let level = self.scenario.physics.pressure_level.map(|height| self.units.length.to_lattice(height));
        let pressure = pressure::Liquid { problem, solid: &solid, fill: &fill, width }.pressure(level);
        let openings = self.opening_cells(&solid);
        inlets::prime(&mut fill, &solid, problem, &openings, width);
        let wall_cells = wall_cells::find(scene, problem, &solid, &openings);
        self.require_numbers()?;
        let drives = Drives {
            by_wall: self.openings.iter().map(|opening| (opening.wall, opening.drive.clone())).collect(),
            dimensions: problem.dimensions,
            cell_size: self.units.cell_size(),
            time_step: self.units.time_step(),
        };
        let (velocities, arrays) = (scene.velocities.clone(), scene.arrays.clone());
        Ok(Start { solid, fill, pressure, motion, velocities, arrays, openings, drives, wall_cells })
    }

    /// A later opening covers an earlier one.
    fn opening_cells(&self, solid: &[u8]) -> Vec<OpeningCell> {
        let mut taken = HashSet::new();
        let all = self.openings.iter().rev().flat_map(|opening| opening.aperture.cells(&self.scene, opening.wall));
        all.filter(|it| solid[self.problem.index_of(it.cell)] == 0 && taken.insert((it.cell, it.axis, it.side)))
            .collect()
    }
}
