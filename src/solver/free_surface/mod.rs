//! The free-surface model: a liquid's lattice, and a layer of interface cells that tracks its mass.

pub mod curvature;
mod geometric;
mod linkwise;

use super::flags::{self, NEAR_INLET, WET};
use super::grid::LANES;
use super::pool::Store;
use super::rig::{Over, Rig, Script};
use super::state::SavedPlane;
use super::stepper::Model;
use super::{bubbles, memory};
use crate::Result;
use crate::scenario::Curvature;
use crate::setup::{Face, FreeSurface, Problem, Start};

/// The kinematic bulk viscosity but for the paper's collision. It damps the lattice's sound, which no liquid has.
const BULK_VISCOSITY: f64 = 0.4;

pub struct Surface {
    method: FreeSurface,
    has_walls: bool,
}

fn velocities(problem: &Problem) -> usize {
    if problem.dimensions == 2 { 9 } else { 19 }
}

/// What the moments above the second order keep in a collision.
fn higher_moments_kept(method: &FreeSurface, viscosity: f64) -> f64 {
    let shear = 3.0 * viscosity;
    // Relaxation times less 1/2. With their product at 1/4, a wall lies in the same place at any viscosity (Ginzburg's
    // two-relaxation-time collision). Beyond 1/2 the moments would outlive a step and smear small eddies.
    let higher = match (method.regularized, method.two_rates) {
        (true, _) => 0.5,
        (false, true) => (0.25 / shear).min(0.5),
        (false, false) => shear,
    };
    1.0 - 1.0 / (0.5 + higher)
}

fn lattice(problem: &Problem) -> [Store; 3] {
    Store::lattice(["f_rest", "f_tail", "f_head"], memory::stored(problem), velocities(problem))
}

pub fn stores(problem: &Problem, method: &FreeSurface) -> Vec<Store> {
    let is_geometric = method.is_geometric();
    let layer = if is_geometric { geometric::store(problem) } else { linkwise::store(problem) };
    let curvature =
        Store { name: "curvature", element: memory::real(problem), planes: 1, saved: usize::from(!is_geometric) };
    let vectors = Store { name: "vectors", element: memory::stored(problem), planes: problem.dimensions, saved: 0 };
    let vectors = (!is_geometric || curvature::needs_vectors(method)).then_some(vectors);
    lattice(problem).into_iter().chain([layer, curvature]).chain(vectors).collect()
}

fn hand_back_stray_mass(script: &mut Script) -> Result<()> {
    script.stage(Over::Front, "free_surface/stray", "count")?;
    script.stage(Over::Count(1), "free_surface/stray", "divide")?;
    script.stage(Over::Front, "free_surface/stray", "give")
}

impl Surface {
    pub fn start(rig: &mut Rig, method: &FreeSurface, start: &Start) -> Result<Self> {
        let problem = rig.problem.clone();
        let has_walls = start.has_solids()
            || problem.faces.as_flattened().iter().any(|face| matches!(face, Face::Wall(_) | Face::Outflow));
        let model = Self { method: method.clone(), has_walls };
        let is_geometric = method.is_geometric();
        model.describe(rig);
        bubbles::open(rig, method.bubbles)?;

        let mut cells = flags::initial(&problem, &rig.grid, start, |cell| if start.fill[cell] > 0.0 { WET } else { 0 });
        for inlet in &start.inlets {
            cells[rig.grid.index(inlet.cell)] |= WET | NEAR_INLET;
        }
        rig.write_words("cell_flags", 0, &cells)?;
        drop(cells);
        rig.write_reals("fills", 0, &rig.grid.spread(|cell| start.fill[cell]))?;
        rig.list_all()?;
        rig.run(0, |script| {
            script.over(Over::Cells, "common/mark_walls")?;
            if is_geometric { geometric::classify(script) } else { linkwise::classify(script) }
        })?;

        let segments = rig.open_pool(stores(&problem, method), true)?;
        rig.send_start("free_surface/start", &segments, start)?;
        if curvature::smooths(method, &problem) {
            rig.allocate("smoothed", rig.real(), 1, rig.grid.len())?;
        }
        rig.run(0, |script| {
            script.over(Over::All, "common/extend_fill")?;
            if method.bubbles { bubbles::relabel(script) } else { Ok(()) }
        })?;
        if method.bubbles && method.balanced_bubbles {
            bubbles::balance(rig, start)?;
        }
        rig.run(0, |script| {
            model.derive(script)?;
            if !is_geometric {
                script.over(Over::Front, "free_surface/linkwise/first_ranks")?;
                curvature::find(method, script)?;
            }
            Ok(())
        })?;
        rig.discard("all_segments");
        Ok(model)
    }

    fn describe(&self, rig: &mut Rig) {
        let method = &self.method;
        let is_geometric = method.is_geometric();
        let scheme = if is_geometric { "geometric" } else { "linkwise" };
        let links = velocities(&rig.problem) as f64;
        let higher_moments_kept = higher_moments_kept(method, rig.problem.viscosity);
        let walls_wet = rig.problem.walls.iter().any(|wall| wall.contact_angle.is_some());
        let bulk_time = 0.5 + 1.5 * rig.problem.dimensions as f64 * BULK_VISCOSITY;
        rig.context
            .variant("MODEL", scheme)
            .variant("SCHEME", scheme)
            .constant("geometric", is_geometric)
            .constant("linkwise", !is_geometric)
            .constant("links", links)
            .constant("outlets_block", false)
            .constant("wetting_slope", 0.0)
            .constant("buries_walls", curvature::buries_walls(method))
            .constant("consistent_curvature", method.consistent_curvature)
            .constant("conserve_mass", method.conserve_mass)
            .constant("levels_ripples", method.curvature == Curvature::HeightFunction)
            .constant("gas_by_fill", false)
            .constant("bubbles_split", method.bubbles_split)
            .constant("walls_wet", walls_wet)
            .constant("higher_moments_kept", higher_moments_kept)
            .constant("bulk_rate", if method.regularized || is_geometric { 1.0 / bulk_time } else { 0.0 });
    }
}

impl Model for Surface {
    fn step(&self, script: &mut Script, with_upkeep: bool) -> Result<()> {
        let method = &self.method;
        if method.is_geometric() {
            geometric::advance(method, script, with_upkeep)?;
        } else {
            linkwise::advance(method, script, with_upkeep)?;
        }
        if self.has_walls && !curvature::buries_walls(method) {
            script.over(Over::Band, "common/extend_fill")?;
        }
        curvature::find(method, script)?;
        if with_upkeep {
            script.survey()?;
            script.release()?;
        }
        if with_upkeep && method.bubbles {
            bubbles::relabel(script)?;
        }
        if method.is_geometric() {
            script.look_ahead(["f_tail", "f_head"]);
            geometric::close_links(script)?;
        }
        Ok(())
    }

    fn saved(&self, _version: u32) -> &'static [&'static str] {
        &["cell_flags", "fills", "ledger", "labels", "bubbles"]
    }

    fn derive(&self, script: &mut Script) -> Result<()> {
        curvature::prepare(&self.method, script)?;
        if self.method.is_geometric() {
            curvature::find(&self.method, script)?;
            geometric::close_links(script)?;
        }
        Ok(())
    }

    /// Every scheme was link-wise, and kept the density, its slope and the curvature in the planes of `surface`.
    fn planes_of_version_1(&self, rig: &Rig) -> Vec<SavedPlane> {
        let homes = [Some(("surface", 0)), None, Some(("curvature", 0))];
        let surface = homes.into_iter().enumerate().map(|(plane, home)| SavedPlane {
            section: format!("surface.{plane}"),
            slot_bytes: LANES * rig.real().bytes(),
            home: home.filter(|_| !self.method.is_geometric()),
        });
        SavedPlane::of(&lattice(&rig.problem)).into_iter().chain(surface).collect()
    }

    fn adopt_version_1(&self, rig: &mut Rig, step: u64) -> Result<()> {
        if self.method.is_geometric() { geometric::adopt(rig, step) } else { Ok(()) }
    }
}
