//! The conservative Allen-Cahn model: one lattice for the flow of both fluids, and one for the phase.

use super::flags::{self, FULL, WET};
use super::pool::Store;
use super::rig::{Over, Rig, Script};
use super::state::SavedPlane;
use super::stepper::Model;
use super::{bubbles, memory};
use crate::Result;
use crate::engine::Element;
use crate::setup::{Face, PhaseField, Problem, Start, has_outflow};

pub struct Mixture {
    /// The published order of a step, in which phi has two buffers.
    lagging: bool,
    has_gauges: bool,
    left_out_in_version_1: Option<f64>,
}

/// Of the flow's lattice and of the phase's.
fn velocities(problem: &Problem, method: &PhaseField) -> [usize; 2] {
    match problem.dimensions {
        2 => [9, 9],
        _ => [27, if method.compact_phase_lattice { 15 } else { 27 }],
    }
}

pub fn stores(problem: &Problem, method: &PhaseField) -> Vec<Store> {
    let [flow, phase] = velocities(problem, method);
    let amount = if memory::real(problem) == Element::F64 { Element::F64 } else { Element::I32 };
    let flow = Store::lattice(["g_rest", "g_tail", "g_head"], memory::stored(problem), flow);
    [flow, Store::lattice(["h_rest", "h_tail", "h_head"], amount, phase)].concat()
}

/// In a box full of liquid, states of version 1 left out the hydrostatic pressure. This is its value at the origin.
fn left_out_in_version_1(problem: &Problem, method: &PhaseField, start: &Start) -> Option<f64> {
    let gravity = problem.gravity.steady;
    let mut pulls = problem.gravity.oscillations.iter().map(|wave| wave.amplitude).chain([gravity]);
    let is_held = pulls.all(|pull| (0..3).all(|axis| pull[axis] == 0.0 || problem.faces[axis][0] != Face::Periodic));
    let layer = start.fill.len() / problem.cells[problem.dimensions - 1];
    let mut top = (start.fill.len() - layer..start.fill.len()).filter(|&cell| start.solid[cell] == 0).peekable();
    let cell = *top.peek()?;
    let is_full = !has_outflow(&problem.faces) && top.all(|cell| start.fill[cell] > 0.5);
    let [nx, ny, _] = problem.cells;
    let centre = [cell % nx, cell / nx % ny, cell / (nx * ny)].map(|index| index as f64 + 0.5);
    let potential: f64 = (0..3).map(|axis| gravity[axis] * centre[axis]).sum();
    (method.balanced_pressure && is_held && is_full).then(|| f64::from(start.pressure[cell]) - potential)
}

/// Sets each bubble's gauge from the populations that arrive in it.
fn weigh_gas(script: &mut Script) -> Result<()> {
    script.stage(Over::Pool, "phase_field/follow_gas", "weigh")?;
    settle_gauges(script)
}

fn settle_gauges(script: &mut Script) -> Result<()> {
    script.stage(Over::Count(script.rig.buffer("gauges").len()), "phase_field/follow_gas", "settle")
}

/// Finds the bodies of gas anew.
fn relabel_gas(script: &mut Script, had_gauges: bool) -> Result<()> {
    script.context.constant("had_gauges", had_gauges);
    bubbles::find(script)?;
    script.stage(Over::Pool, "phase_field/follow_gas", "reweigh")?;
    script.stage(Over::Pool, "phase_field/follow_gas", "relabel")?;
    settle_gauges(script)
}

impl Mixture {
    pub fn start(rig: &mut Rig, method: &PhaseField, start: &Start) -> Result<Self> {
        let problem = rig.problem.clone();
        let model = Self {
            lagging: !method.compact_phase_lattice,
            has_gauges: method.balanced_pressure,
            left_out_in_version_1: left_out_in_version_1(&problem, method, start),
        };
        let [flow_links, phase_links] = velocities(&problem, method);
        // The atmosphere beyond an outlet is as heavy as the gas inside.
        let ambient_density = if has_outflow(&problem.faces) { method.gas_density } else { 0.0 };
        rig.context
            .variant("MODEL", "phase_field")
            .variant("PHASE_LINKS", &phase_links.to_string())
            .constant("links", flow_links as f64)
            .constant("outlets_block", true)
            .constant("buries_walls", false)
            .constant("wetting_slope", 2.0 / method.interface_width)
            .constant("gas_density", method.gas_density)
            .constant("gas_relaxation_time", 0.5 + 3.0 * method.gas_viscosity)
            .constant("mobility", method.mobility)
            .constant("interface_width", method.interface_width)
            .constant("consistent_viscous_force", method.consistent_viscous_force)
            .constant("bounded_properties", method.bounded_properties)
            .constant("geometric_tension", method.geometric_tension)
            .constant("lagging", model.lagging)
            .constant("ambient_density", ambient_density)
            .constant("gas_by_fill", true)
            .constant("bubbles_split", true);
        let bodies = bubbles::open(rig, model.has_gauges)?;
        rig.allocate("gauges", rig.real(), 1, bodies)?;
        rig.allocate("next_fills", rig.real(), 1, if model.lagging { rig.grid.len() } else { 1 })?;
        if model.lagging {
            rig.alternating.push(["fills", "next_fills"]);
        }

        let mut cells = flags::initial(&problem, &rig.grid, start, |_| WET | FULL);
        flags::mark_two_sided(&rig.grid, &mut cells);
        rig.write_words("cell_flags", 0, &cells)?;
        drop(cells);
        rig.write_reals("fills", 0, &rig.grid.spread(|cell| start.fill[cell]))?;
        rig.run(0, |script| script.over(Over::Cells, "common/mark_walls"))?;
        let segments = rig.open_pool(stores(&problem, method), false)?;
        rig.run(0, |script| script.over(Over::Band, "common/extend_fill"))?;
        rig.send_start("phase_field/start", &segments, start)?;
        if model.has_gauges {
            rig.run(0, |script| relabel_gas(script, false))?;
        }
        Ok(model)
    }
}

impl Model for Mixture {
    fn step(&self, script: &mut Script, with_upkeep: bool) -> Result<()> {
        if self.has_gauges && with_upkeep {
            relabel_gas(script, true)?;
        }
        if self.has_gauges {
            weigh_gas(script)?;
        }
        if has_outflow(&script.rig.problem.faces) {
            script.over(Over::Count(2), "phase_field/settle")?;
        }
        if self.lagging {
            script.over(Over::Pool, "phase_field/collide")?;
            script.look_ahead(["fills", "next_fills"]);
            script.over(Over::Band, "common/extend_fill")
        } else {
            script.over(Over::Pool, "phase_field/gather")?;
            script.over(Over::Band, "common/extend_fill")?;
            script.over(Over::Pool, "phase_field/collide")
        }
    }

    fn saved(&self, version: u32) -> &'static [&'static str] {
        if version == 1 {
            &["fills", "next_fills", "ledger"]
        } else {
            &["fills", "next_fills", "ledger", "labels", "gauges"]
        }
    }

    fn derive(&self, _script: &mut Script) -> Result<()> {
        Ok(())
    }

    fn planes_of_version_1(&self, rig: &Rig) -> Vec<SavedPlane> {
        SavedPlane::of(&rig.pool.stores)
    }

    fn adopt_version_1(&self, rig: &mut Rig, step: u64) -> Result<()> {
        if !self.has_gauges {
            return Ok(());
        }
        rig.write_words("labels", 0, &vec![0; rig.grid.len()])?;
        rig.run(step, |script| {
            if let Some(left_out) = self.left_out_in_version_1 {
                script.context.constant("left_out", left_out);
                script.over(Over::Pool, "phase_field/adopt")?;
            }
            // Under a free surface, all gas had the atmosphere's gauge.
            relabel_gas(script, self.left_out_in_version_1.is_none())?;
            weigh_gas(script)
        })
    }
}
