//! The free surface's start and step, for either scheme.

use lbm_gpu_shaders::constants::flags::{NEAR_INLET, WET};
use lbm_gpu_shaders::{buffers, kernels, scalars};

use super::{curvature, geometric, linkwise};
use crate::Result;
use crate::engine::BufferName;
use crate::scenario::Curvature;
use crate::setup::{Face, FreeSurface, Problem, Start};
use crate::solver::block::{Block, Store};
use crate::solver::model::{Model, SavedPlane};
use crate::solver::script::{Over, Script};
use crate::solver::{bubbles, flags, pool, staging};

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

const LATTICE: [BufferName; 3] = [buffers::F_REST, buffers::F_TAIL, buffers::F_HEAD];

pub fn stores(problem: &Problem, method: &FreeSurface) -> Vec<Store> {
    let is_geometric = method.is_geometric();
    let layer = match is_geometric {
        true => Store { name: buffers::LAYER, saved: 1 + problem.dimensions },
        false => Store { name: buffers::SURFACE, saved: 1 },
    };
    let curvature = Store { name: buffers::CURVATURE, saved: usize::from(!is_geometric) };
    let vectors =
        (!is_geometric || curvature::needs_vectors(method)).then_some(Store { name: buffers::VECTORS, saved: 0 });
    LATTICE.map(Store::whole).into_iter().chain([layer, curvature]).chain(vectors).collect()
}

impl Surface {
    pub fn start(block: &mut Block, method: &FreeSurface, start: &Start) -> Result<Self> {
        let problem = block.problem.clone();
        let has_walls = start.has_solids()
            || problem.faces.as_flattened().iter().any(|face| matches!(face, Face::Wall(_) | Face::Outflow));
        let model = Self { method: method.clone(), has_walls };
        model.describe(block);
        block.alternating.push([buffers::F_TAIL, buffers::F_HEAD]);
        bubbles::open(block, method.bubbles)?;

        let mut cells =
            flags::initial(&problem, &block.grid, start, |cell| if start.fill[cell] > 0.0 { WET } else { 0 });
        for inlet in &start.inlets {
            cells[block.grid.index(inlet.cell)] |= WET | NEAR_INLET;
        }
        block.write_words(buffers::CELL_FLAGS, 0, &cells)?;
        drop(cells);
        block.write_reals(buffers::FILLS, 0, &block.grid.spread(|cell| start.fill[cell]))?;
        block.with_all_listed(|block| model.fill_pool(block, start))?;
        Ok(model)
    }

    fn fill_pool(&self, block: &mut Block, start: &Start) -> Result<()> {
        let (method, problem, is_geometric) = (&self.method, block.problem.clone(), self.method.is_geometric());
        Script::run(block, 0, |script| {
            script.over(Over::Cells, kernels::common::MARK_WALLS)?;
            if is_geometric { geometric::classify(script) } else { linkwise::classify(script) }
        })?;

        let segments = pool::open(block, stores(&problem, method))?;
        staging::send_start(block, kernels::free_surface::START, &segments, start)?;
        if curvature::smooths(method, &problem) {
            block.allocate(buffers::SMOOTHED, block.grid.len())?;
        }
        Script::run(block, 0, |script| {
            script.over(Over::All, kernels::common::EXTEND_FILL)?;
            if method.bubbles { bubbles::relabel(script) } else { Ok(()) }
        })?;
        if method.bubbles && method.balanced_bubbles {
            bubbles::balance(block, start)?;
        }
        Script::run(block, 0, |script| {
            self.derive(script)?;
            if !is_geometric {
                script.over(Over::Front, kernels::free_surface::linkwise::FIRST_CLASSES)?;
                curvature::find(method, script)?;
            }
            Ok(())
        })
    }

    /// Computes what a state needs beside what is saved.
    fn derive(&self, script: &mut Script) -> Result<()> {
        curvature::prepare(&self.method, script)?;
        if self.method.is_geometric() {
            curvature::find(&self.method, script)?;
            geometric::close_links(script)?;
        }
        Ok(())
    }

    fn describe(&self, block: &mut Block) {
        let method = &self.method;
        let is_geometric = method.is_geometric();
        let links = velocities(&block.problem);
        let higher_moments_kept = higher_moments_kept(method, block.problem.viscosity);
        let walls_wet = block.problem.walls.iter().any(|wall| wall.contact_angle.is_some());
        let bulk_time = 0.5 + 1.5 * block.problem.dimensions as f64 * BULK_VISCOSITY;
        block
            .context
            .set(scalars::GEOMETRIC, is_geometric)
            .set(scalars::LINKWISE, !is_geometric)
            .set(scalars::LINKS, links)
            .set(scalars::OUTLETS_BLOCK, false)
            .set(scalars::WETTING_SLOPE, 0.0)
            .set(scalars::BURIES_WALLS, curvature::buries_walls(method))
            .set(scalars::CONSISTENT_CURVATURE, method.consistent_curvature)
            .set(scalars::CONSERVE_MASS, method.conserve_mass)
            .set(scalars::LEVELS_RIPPLES, method.curvature == Curvature::HeightFunction)
            .set(scalars::GAS_BY_FILL, false)
            .set(scalars::BUBBLES_SPLIT, method.bubbles_split)
            .set(scalars::WALLS_WET, walls_wet)
            .set(scalars::HIGHER_MOMENTS_KEPT, higher_moments_kept)
            .set(scalars::BULK_RATE, if method.regularized || is_geometric { 1.0 / bulk_time } else { 0.0 });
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
            script.over(Over::Band, kernels::common::EXTEND_FILL)?;
        }
        curvature::find(method, script)?;
        if with_upkeep {
            pool::rebuild_lists(script)?;
            pool::release(script)?;
        }
        if with_upkeep && method.bubbles {
            bubbles::relabel(script)?;
        }
        if method.is_geometric() {
            script.swap([buffers::F_TAIL, buffers::F_HEAD]);
            geometric::close_links(script)?;
        }
        Ok(())
    }

    fn saved(&self, _version: u32) -> &'static [BufferName] {
        &[buffers::CELL_FLAGS, buffers::FILLS, buffers::MASS_BUDGET, buffers::LABELS, buffers::BUBBLES]
    }

    /// In version 1 every scheme was link-wise, and `surface` held the density, its slope and the curvature.
    fn saved_planes(&self, block: &Block, version: u32) -> Vec<SavedPlane> {
        let mut planes = SavedPlane::all(block);
        if version == 1 {
            planes.truncate(velocities(&block.problem));
            let homes = [Some((buffers::SURFACE, 0)), None, Some((buffers::CURVATURE, 0))];
            planes.extend(homes.into_iter().enumerate().map(|(plane, home)| SavedPlane {
                section: format!("surface.{plane}"),
                element_bytes: block.buffer(buffers::FILLS).element().bytes(),
                home: home.filter(|_| !self.method.is_geometric()),
            }));
        }
        planes
    }

    fn resume(&self, block: &mut Block, version: u32, step: u64) -> Result<()> {
        if version == 1 && self.method.is_geometric() {
            geometric::adopt(block, step)?;
        }
        Script::run(block, step, |script| self.derive(script))
    }
}
