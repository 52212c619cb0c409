//! Adds the liquid of the coarser levels to what is read of the finest.

use lbm_gpu_shaders::buffers::{MASS_BUDGET, SUMS};

use super::Hierarchy;
use crate::Result;
use crate::geometry::cell_at;
use crate::solver::readout::readings::{CellBox, Fault, Phase, Sample, Totals};
use crate::solver::readout::totals::Sums;

impl Hierarchy {
    pub fn add_to_totals(&self, totals: &mut Totals, step: u64) -> Result<()> {
        let dimensions = self.rules.tiles.dimensions;
        for ((level, own), boundary) in (1..).zip(&self.coarse).zip(&self.boundaries) {
            own.totals_program(step >> level)?.run(&own.storage)?;
            let [parts, budget] = own.storage.read_together([SUMS, MASS_BUDGET])?;
            let part =
                Sums { parts: &parts, budget: &budget }.totals(&own.storage, &own.parts.bodies, step >> level, 0)?;
            let [size, volume] = [level, level * dimensions].map(|doublings| f64::from(1 << doublings));
            if (step >> (level - 1)) % 2 == 1 {
                totals.liquid_mass += volume / f64::from(1 << dimensions) * boundary.mass_under_way(&own.storage)?;
            }
            let (Phase { volume: before, centroid, velocity }, added) = (totals.liquid, volume * part.liquid.volume);
            let mean =
                |old: f64, new: f64| if added > 0.0 { (before * old + added * new) / (before + added) } else { old };
            let centre = |axis: usize| part.liquid.centroid[axis] * if axis < dimensions { size } else { 1.0 };
            totals.liquid = Phase {
                volume: before + added,
                centroid: std::array::from_fn(|axis| mean(centroid[axis], centre(axis))),
                velocity: std::array::from_fn(|axis| mean(velocity[axis], part.liquid.velocity[axis])),
            };
            totals.liquid_mass += volume * part.liquid_mass;
            totals.kinetic_energy += volume * part.kinetic_energy;
            totals.potential_energy += volume * part.potential_energy;
            totals.elastic_energy += volume * part.elastic_energy;
            totals.max_speed = totals.max_speed.max(part.max_speed);
            totals.wet_layers = totals.wet_layers.max(part.wet_layers << level);
            totals.wet_cells += part.wet_cells >> level;
            totals.fault =
                totals.fault.or(part.fault.map(|fault| Fault { cell: fault.cell.map(|at| at << level), ..fault }));
        }
        totals.compression = (6.0 * totals.elastic_energy / totals.liquid.volume.max(1.0)).sqrt();
        Ok(())
    }

    /// A finest cell gets the flow of the coarse cell that holds it, with the hydrostatic pressure at its own centre.
    ///
    /// The finest level has given it the pressure that all of a closed vessel has in common.
    pub fn add_to_samples(&self, cells: &CellBox, samples: &mut [Sample], step: u64) -> Result<()> {
        let (tiles, shape) = (&self.rules.tiles, cells.clone().map(|range| range.len()));
        for (level, own) in (1..).zip(&self.coarse) {
            let around = cells.clone().map(|range| range.start >> level..range.end.div_ceil(1 << level));
            let (mut coarse, gravity) = (None, own.storage.problem.held_gravity());
            for (row, samples) in samples.chunks_mut(shape[0].max(1)).enumerate() {
                let [_, y, z] = cell_at(row * shape[0], shape);
                for (x, sample) in cells[0].clone().zip(samples) {
                    let cell = [x, cells[1].start + y, cells[2].start + z];
                    if usize::from(self.levels[tiles.holding(0, cell)]) != level {
                        continue;
                    }
                    if coarse.is_none() {
                        coarse = Some(own.sampler(step >> level)?.sample(&own.storage, &around)?);
                    }
                    let [i, j, k] = std::array::from_fn(|axis| (cell[axis] >> level) - around[axis].start);
                    let Some(held) = coarse.as_ref().map(|all| all[i + around[0].len() * (j + around[1].len() * k)])
                    else {
                        continue;
                    };
                    let offset = |axis: usize| ((cell[axis] % (1 << level)) as f64 + 0.5) / f64::from(1 << level) - 0.5;
                    let head: f64 = (0..tiles.dimensions).map(|axis| gravity[axis] * offset(axis)).sum();
                    *sample = Sample {
                        pressure: sample.pressure + held.pressure + head as f32,
                        density: held.density + 3.0 * head as f32,
                        level: level as u8,
                        ..held
                    };
                }
            }
        }
        Ok(())
    }
}
