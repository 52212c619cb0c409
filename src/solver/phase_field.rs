//! The conservative Allen-Cahn model: one lattice for the flow of both fluids, and one for the phase.

use super::flags::{self, FULL, WET};
use super::memory;
use super::pool::Store;
use super::rig::{Over, Rig, Script};
use super::stepper::Model;
use crate::Result;
use crate::engine::Element;
use crate::setup::{Face, PhaseField, Problem, Start, has_outflow};

pub struct Mixture {
    /// The published order of a step, in which phi has two buffers.
    lagging: bool,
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

/// The fluid whose hydrostatic pressure the lattice leaves out; see shaders/phase_field/fluids.wgsl.
#[derive(Default)]
struct Ambient {
    density: f64,
    weight: f64,
    offset: f64,
}

impl Ambient {
    fn of(problem: &Problem, method: &PhaseField, start: &Start) -> Self {
        let gravity = problem.gravity.steady;
        if has_outflow(&problem.faces) {
            // The atmosphere beyond an outlet is as heavy as the gas inside.
            return Self { density: method.gas_density, ..Self::default() };
        }
        let pulls = problem.gravity.oscillations.iter().map(|wave| wave.amplitude).chain([gravity]);
        let is_held = pulls
            .into_iter()
            .all(|pull| (0..3).all(|axis| pull[axis] == 0.0 || problem.faces[axis][0] != Face::Periodic));
        let layer = start.fill.len() / problem.cells[problem.dimensions - 1];
        let mut top = (start.fill.len() - layer..start.fill.len()).filter(|&cell| start.solid[cell] == 0).peekable();
        match top.peek().copied() {
            Some(cell) if method.balanced_pressure && is_held && top.all(|cell| start.fill[cell] > 0.5) => {
                let [nx, ny, _] = problem.cells;
                let centre = [cell % nx, cell / nx % ny, cell / (nx * ny)].map(|index| index as f64 + 0.5);
                let potential: f64 = (0..3).map(|axis| gravity[axis] * centre[axis]).sum();
                Self { density: 1.0, weight: 1.0, offset: f64::from(start.pressure[cell]) - potential }
            }
            _ => Self::default(),
        }
    }
}

impl Mixture {
    pub fn start(rig: &mut Rig, method: &PhaseField, start: &Start) -> Result<Self> {
        let problem = rig.problem.clone();
        let model = Self { lagging: !method.compact_phase_lattice };
        let [flow_links, phase_links] = velocities(&problem, method);
        let ambient = Ambient::of(&problem, method, start);
        rig.context
            .variant("MODEL", "phase_field")
            .variant("PHASE_LINKS", &phase_links.to_string())
            .constant("links", flow_links as f64)
            .constant("outlets_block", true)
            .constant("wetting_slope", 2.0 / method.interface_width)
            .constant("gas_density", method.gas_density)
            .constant("gas_relaxation_time", 0.5 + 3.0 * method.gas_viscosity)
            .constant("mobility", method.mobility)
            .constant("interface_width", method.interface_width)
            .constant("consistent_viscous_force", method.consistent_viscous_force)
            .constant("bounded_properties", method.bounded_properties)
            .constant("geometric_tension", method.geometric_tension)
            .constant("lagging", model.lagging)
            .constant("ambient_density", ambient.density)
            .constant("ambient_weight", ambient.weight)
            .constant("ambient_offset", ambient.offset);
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
        Ok(model)
    }
}

impl Model for Mixture {
    fn step(&self, script: &mut Script, _with_upkeep: bool) -> Result<()> {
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

    fn saved(&self) -> &'static [&'static str] {
        &["fills", "next_fills", "ledger"]
    }

    fn derive(&self, _script: &mut Script) -> Result<()> {
        Ok(())
    }
}
