//! The free-surface model: a liquid's lattice, and a layer of interface cells that tracks its mass.

use super::flags::{self, NEAR_INLET, WET};
use super::pool::Store;
use super::rig::{Over, Rig, Script};
use super::stepper::Model;
use super::{bubbles, memory};
use crate::Result;
use crate::scenario::Curvature;
use crate::setup::{Face, FreeSurface, Problem, Start};

/// The kinematic bulk viscosity but for the paper's collision. It damps sound, which the sub-cell pressure
/// would otherwise feed: that takes 0.37 in the worst case, a layer whose lowest tone is as fast as the slope's filter.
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
    // Relaxation times less 1/2. With their product at 1/4, a wall lies in the same place at any viscosity
    // (Ginzburg's two-relaxation-time collision). That damps the smallest eddies, so it
    // fades out at the viscosities of splashes.
    let higher = match (method.regularized, method.two_rates) {
        (true, _) => 0.5,
        (false, true) => (100.0 * shear).powi(2).max(shear).min(0.25 / shear),
        (false, false) => shear,
    };
    1.0 - 1.0 / (0.5 + higher)
}

pub fn stores(problem: &Problem) -> Vec<Store> {
    let lattice = Store::lattice(["f_rest", "f_tail", "f_head"], memory::stored(problem), velocities(problem));
    let surface = Store { name: "surface", element: memory::real(problem), planes: 5, saved: 3 };
    let vectors = Store { name: "vectors", element: memory::stored(problem), planes: problem.dimensions, saved: 0 };
    lattice.into_iter().chain([surface, vectors]).collect()
}

impl Surface {
    pub fn start(rig: &mut Rig, method: &FreeSurface, start: &Start) -> Result<Self> {
        let problem = rig.problem.clone();
        let has_walls = start.has_solids()
            || problem.faces.as_flattened().iter().any(|face| matches!(face, Face::Wall(_) | Face::Outflow));
        let model = Self { method: method.clone(), has_walls };
        model.describe(rig);
        bubbles::open(rig, method.bubbles)?;

        let mut cells = flags::initial(&problem, &rig.grid, start, |cell| if start.fill[cell] > 0.0 { WET } else { 0 });
        for inlet in &start.inlets {
            cells[rig.grid.index(inlet.cell)] |= WET | NEAR_INLET;
        }
        rig.write_words("cell_flags", 0, &cells)?;
        drop(cells);
        rig.write_reals("fills", 0, &rig.grid.spread(|cell| start.fill[cell]))?;
        rig.run(0, |script| {
            script.over(Over::Cells, "common/mark_walls")?;
            script.over(Over::Cells, "free_surface/classify")
        })?;

        let segments = rig.open_pool(stores(&problem), true)?;
        rig.send_start("free_surface/start", &segments, start)?;
        if model.smooths(&problem) {
            rig.allocate("smoothed", rig.real(), 1, rig.grid.len())?;
        }
        rig.list_all()?;
        rig.run(0, |script| {
            script.over(Over::Front, "free_surface/first_ranks")?;
            script.over(Over::All, "common/extend_fill")?;
            model.derive(script)?;
            model.curvature(script)?;
            if method.bubbles { bubbles::relabel(script) } else { Ok(()) }
        })?;
        rig.discard("all_segments");
        if method.bubbles && method.balanced_bubbles {
            bubbles::balance(rig, start)?;
        }
        Ok(model)
    }

    fn describe(&self, rig: &mut Rig) {
        let method = &self.method;
        let links = velocities(&rig.problem) as f64;
        let higher_moments_kept = higher_moments_kept(method, rig.problem.viscosity);
        let walls_wet = rig.problem.walls.iter().any(|wall| wall.contact_angle.is_some());
        let bulk_time = 0.5 + 1.5 * rig.problem.dimensions as f64 * BULK_VISCOSITY;
        rig.context
            .variant("MODEL", "free_surface")
            .constant("links", links)
            .constant("outlets_block", false)
            .constant("wetting_slope", 0.0)
            .constant("consistent_curvature", method.consistent_curvature)
            .constant("conserve_mass", method.conserve_mass)
            .constant("subcell_pressure", method.subcell_pressure)
            .constant("consistent_flux", method.consistent_flux)
            .constant("levels_ripples", method.curvature == Curvature::HeightFunction)
            .constant("bubbles_split", method.bubbles_split)
            .constant("walls_wet", walls_wet)
            .constant("higher_moments_kept", higher_moments_kept)
            .constant("bulk_rate", if method.regularized || method.subcell_pressure { 1.0 / bulk_time } else { 0.0 });
    }

    fn smooths(&self, problem: &Problem) -> bool {
        self.method.curvature == Curvature::FiniteDifference && problem.surface_tension != 0.0
    }

    fn curvature(&self, script: &mut Script) -> Result<()> {
        if script.rig.problem.surface_tension == 0.0 {
            return Ok(());
        }
        match self.method.curvature {
            Curvature::FiniteDifference => {
                script.stage(Over::Band, "free_surface/curvature/differences", "smooth")?;
                script.stage(Over::Band, "free_surface/curvature/differences", "normals")?;
                script.stage(Over::Front, "free_surface/curvature/differences", "divergence")
            }
            Curvature::Triangulation => {
                script.stage(Over::Front, "free_surface/curvature/triangulation", "points")?;
                script.stage(Over::Front, "free_surface/curvature/triangulation", "fan")
            }
            Curvature::Paraboloid => script.over(Over::Front, "free_surface/curvature/paraboloid"),
            Curvature::HeightFunction => script.over(Over::Front, "free_surface/curvature/heights"),
        }
    }
}

impl Model for Surface {
    fn step(&self, script: &mut Script, with_upkeep: bool) -> Result<()> {
        script.over(Over::Front, "free_surface/exchange")?;
        script.over(Over::Pool, "free_surface/collide")?;
        script.over(Over::Front, "free_surface/convert")?;
        script.over(Over::Band, "free_surface/share")?;
        script.over(Over::Band, "free_surface/widen")?;
        script.over(Over::Front, "free_surface/collect")?;
        if with_upkeep && self.method.conserve_mass {
            script.stage(Over::Front, "free_surface/stray", "count")?;
            script.stage(Over::Count(1), "free_surface/stray", "divide")?;
            script.stage(Over::Front, "free_surface/stray", "give")?;
        }
        if self.has_walls {
            script.over(Over::Band, "common/extend_fill")?;
        }
        self.curvature(script)?;
        if with_upkeep {
            script.survey()?;
            script.release()?;
        }
        if with_upkeep && self.method.bubbles { bubbles::relabel(script) } else { Ok(()) }
    }

    fn saved(&self) -> &'static [&'static str] {
        &["cell_flags", "fills", "ledger", "labels", "bubbles"]
    }

    fn derive(&self, script: &mut Script) -> Result<()> {
        if self.smooths(&script.rig.problem) {
            script.stage(Over::All, "free_surface/curvature/differences", "smooth")?;
        }
        Ok(())
    }
}
