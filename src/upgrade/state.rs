//! The solver's state in a checkpoint of version 1, of version 2 with `improved` numerics, or of a mixture of schemes. Any other has today's sections.
//!
//! The leader fits the sections to those of a new state. What needs the lattice's links, all ranks then do on the device.

use std::collections::{BTreeMap, VecDeque};

use bytemuck::cast_slice;
use lbm_gpu_shaders::constants::fixed_point::QUANTA;
use lbm_gpu_shaders::constants::flags::{SLANT_SHIFT, SOLID};
use lbm_gpu_shaders::constants::mass_budget::{INFLOW, REMOVED};
use lbm_gpu_shaders::constants::schedule::SCHEDULE_WORDS;
use lbm_gpu_shaders::constants::walls::{KNOT, PLACE, RECORD_VALUES};
use lbm_gpu_shaders::{buffers, kernels, scalars};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Result;
use crate::engine::{BufferName, values_of};
use crate::geometry::cell_centre;
use crate::problem::{Face, GasLaw, Method, Problem, Slab, Start};
use crate::scenario::Precision;
use crate::setup::Plan;
use crate::solver::components::mass_budget;
use crate::solver::models::free_surface::{curvature, vof};
use crate::solver::models::phase_field::relabel_gas;
use crate::solver::storage::{LANES, Over, Script};
use crate::solver::{Level, Solver, Source};

pub type Sections = BTreeMap<String, Vec<u8>>;

/// The buffers of the pool that an old state may lack.
const LATER_STORES: [BufferName; 6] = [
    buffers::MIXTURE,
    buffers::VELOCITIES,
    buffers::WALL_FORCES,
    buffers::RECENT_FLOWS,
    buffers::SURPLUSES,
    buffers::LAST_CURVATURES,
];

/// What is left to do on the device.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Conversion {
    Nothing,
    /// In version 1, both schemes of the free surface were link-wise.
    ToVof,
    /// The link-wise scheme may have had height functions, which need no fill level in the walls and no smoothed one.
    ToPaperCurvature,
    /// The bubbles had no gauges. In a box full of liquid, version 1 left out the hydrostatic pressure instead, which has
    /// this value at the origin.
    ToGauges {
        left_out: Option<f64>,
    },
}

pub struct OldState {
    sections: BTreeMap<String, VecDeque<u8>>,
    pub conversion: Conversion,
}

/// Whether a state has to go through [`OldState`].
pub fn is_old(version: u32, is_mixture: bool, problem: &Problem) -> bool {
    version == 1 || is_mixture || (version == 2 && problem.is_improved())
}

impl OldState {
    /// `saved` is the checkpoint's scenario as it was written, and `new` a solver of the plan at step 0.
    pub fn new(mut old: Sections, version: u32, saved: &Value, plan: &Plan, new: &mut dyn Solver) -> Result<Self> {
        let (problem, mut fresh) = (&plan.problem, Sections::new());
        new.save(&mut |name, bytes| {
            // The pool's channels have a point in their names.
            fresh.entry(name.into()).or_default().extend(bytes.iter().filter(|_| !name.contains('.')));
            Ok(())
        })?;
        let step = old.get("step").and_then(|bytes| bytes.as_slice().try_into().ok()).map_or(0, u64::from_le_bytes);
        let up = problem.dimensions - 1;
        let top = plan.paint()?.start(Slab::new(problem.cells, up, problem.cells[up] - 1, 1))?;
        if let Some(budget) = old.get_mut(mass_budget::SECTION).filter(|_| version == 1) {
            budget.resize(8 * INFLOW as usize, 0);
            budget.extend(((steady_inflow(&top)? * step as f64 * QUANTA).round() as i64).to_le_bytes());
        }
        if let Some((flags, fresh)) = old.get_mut(buffers::CELL_FLAGS.name).zip(fresh.get(buffers::CELL_FLAGS.name)) {
            take_slants(flags, fresh);
        }
        let real = if problem.precision == Precision::F64 { 8 } else { 4 };
        let len = old.get("segments").map_or(0, |segments| segments.len() / 4 * LANES * real);
        let starts_at_zero = |name: &&String| LATER_STORES.iter().any(|it| name.starts_with(it.name));
        for name in fresh.keys().filter(starts_at_zero) {
            old.entry(name.clone()).or_insert_with(|| vec![0; len]);
        }
        if let Some(schedule) = old.get_mut(buffers::SCHEDULE.name).filter(|words| words.len() >= 4) {
            // The last interface step counts as having been as long as the next.
            schedule.extend_from_within(..4);
            schedule.truncate(4 * SCHEDULE_WORDS as usize);
        }
        if let Some(budget) = old.get_mut(mass_budget::SECTION) {
            // This account had the parts of a quantum.
            budget.iter_mut().skip(8 * REMOVED as usize).take(8).for_each(|byte| *byte = 0);
        }
        if let Some((table, law)) = old.get_mut(buffers::BUBBLES.name).zip(problem.gas_law) {
            keep_pressures(table, law);
        }
        if let Some(fresh) = fresh.get(buffers::WALLS.name) {
            let records = with_old_values(fresh, old.get(buffers::WALLS.name).map_or(&[], Vec::as_slice), real);
            old.insert(buffers::WALLS.name.into(), records);
        }
        let was_balanced = saved["phase_field"]["balanced_pressure"] == true;
        let conversion = match &problem.method {
            Method::FreeSurface(method) if problem.is_improved() && version == 1 => {
                old.insert(buffers::SCHEDULE.name.into(), cast_slice(&vof::first_schedule(method, step)).into());
                Conversion::ToVof
            }
            Method::FreeSurface(_) if problem.is_linkwise() && !old.contains_key(buffers::SMOOTHED.name) => {
                old.remove("surface.2").map(|curvature| old.insert("curvature.0".into(), curvature));
                Conversion::ToPaperCurvature
            }
            Method::PhaseField(_) if !(problem.is_improved() && was_balanced && version > 1) => {
                for name in [buffers::LABELS.name, buffers::GAUGES.name] {
                    old.insert(name.into(), vec![0; fresh.get(name).map_or(0, Vec::len)]);
                }
                Conversion::ToGauges {
                    left_out: left_out(problem, &top).filter(|_| was_balanced && problem.is_improved()),
                }
            }
            _ => Conversion::Nothing,
        };
        for name in [buffers::SMOOTH_PRESSURES, buffers::SMOOTHED].map(|buffer| buffer.name) {
            old.entry(name.into()).or_insert_with(|| fresh.remove(name).unwrap_or_default());
        }
        Ok(Self { sections: old.into_iter().map(|(name, bytes)| (name, bytes.into())).collect(), conversion })
    }

    /// As a [`Source`] gives it.
    pub fn part(&mut self, name: &str, most: usize) -> Vec<u8> {
        self.sections.get_mut(name).map_or_else(Vec::new, |bytes| bytes.drain(..most.min(bytes.len())).collect())
    }
}

impl Conversion {
    /// Returns the step.
    pub fn restore(self, level: &mut Level, source: Source) -> Result<u64> {
        let step = level.load(source)?;
        let Level { storage, parts, model } = level;
        if let Self::ToVof = self {
            Script::run(storage, step, |script| script.over(Over::Pool, kernels::upgrade::TO_VOF))?;
        }
        if storage.problem.has_junctions() {
            Script::run(storage, step, |script| script.over(Over::Pool, kernels::upgrade::KEEP_VELOCITIES))?;
        }
        model.resume(storage, parts, step)?;
        Script::run(storage, step, |script| match self {
            Self::Nothing => {}
            Self::ToVof => model.open_surface(script),
            Self::ToPaperCurvature => {
                script.over(Over::All, kernels::common::EXTEND_FILL);
                curvature::smooth_everywhere(script);
            }
            Self::ToGauges { left_out } => {
                if let Some(left_out) = left_out {
                    script.context.set(scalars::LEFT_OUT, left_out);
                    script.over(Over::Pool, kernels::upgrade::ADD_HYDROSTATIC);
                }
                // Under a free surface, all gas had the atmosphere's gauge.
                relabel_gas(script, parts, left_out.is_none());
            }
        })?;
        Ok(step)
    }
}

/// The gas was as stiff as the lattice. Each bubble gets the mass that gives it the same pressure.
fn keep_pressures(table: &mut Vec<u8>, law: GasLaw) {
    let mut entries: Vec<i64> = values_of(&table[..table.len() / 8 * 8]);
    for [mass, volume] in entries.as_chunks_mut().0.iter_mut().skip(1).filter(|[_, volume]| *volume > 0) {
        *mass = (*volume as f64 * law.density_for(*mass as f64 / *volume as f64 - 1.0)).round() as i64;
    }
    *table = cast_slice(&entries).into();
}

/// Today's records of the openings, which may be more. Those that were there keep their state. A value has `real` bytes.
fn with_old_values(fresh: &[u8], old: &[u8], real: usize) -> Vec<u8> {
    let [len, state, place] = [RECORD_VALUES, KNOT, PLACE].map(|values| values as usize * real);
    let states = BTreeMap::from_iter(old.rchunks_exact(len).map(|record| (&record[place..], &record[..state])));
    let mut records = fresh.to_vec();
    for record in records.chunks_exact_mut(len) {
        states.get(&record[place..]).copied().into_iter().for_each(|known| record[..state].copy_from_slice(known));
    }
    records
}

/// Walls that were a staircase get the normals of their true surface.
fn take_slants(flags: &mut Vec<u8>, fresh: &[u8]) {
    let mut words: Vec<u32> = values_of(&flags[..flags.len() / 4 * 4]);
    for (word, fresh) in
        words.iter_mut().zip(values_of::<u32>(fresh)).filter(|(word, fresh)| **word & fresh & SOLID != 0)
    {
        *word |= fresh & 0xffff << SLANT_SHIFT;
    }
    *flags = cast_slice(&words).into();
}

/// The volume that the inlets bring in a step. Version 1 had only steady ones, and kept no account of them.
fn steady_inflow(Start { openings, drives, .. }: &Start) -> Result<f64> {
    let velocities = drives.at(openings, 0)?;
    Ok(openings.iter().zip(velocities).map(|(cell, velocity)| velocity[cell.axis] * [1.0, -1.0][cell.side]).sum())
}

/// `top` is the start of the box's top layer.
fn left_out(problem: &Problem, top: &Start) -> Option<f64> {
    let gravity = problem.gravity.steady;
    let mut pulls = problem.gravity.oscillations.iter().map(|wave| wave.amplitude).chain([gravity]);
    let is_held = pulls.all(|pull| (0..3).all(|axis| pull[axis] == 0.0 || problem.faces[axis][0] != Face::Periodic));
    let mut fluid = (0..top.solid.len()).filter(|&cell| top.solid[cell] == 0).peekable();
    let first = *fluid.peek()?;
    let centre = cell_centre(problem.cells.iter().product::<usize>() - top.solid.len() + first, problem.cells);
    let potential: f64 = (0..3).map(|axis| gravity[axis] * centre[axis]).sum();
    let is_full = !problem.has_outlets() && fluid.all(|cell| top.fill[cell] > 0.5);
    (is_held && is_full).then(|| f64::from(top.pressure[first]) - potential)
}
