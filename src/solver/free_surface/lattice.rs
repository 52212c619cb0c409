//! What both schemes share: the liquid's lattice, its start, and its part of a checkpoint.

use lbm_gpu_shaders::constants::flags::{NEAR_INLET, WET};
use lbm_gpu_shaders::{buffers, kernels, scalars};

use super::curvature;
use crate::Result;
use crate::engine::BufferName;
use crate::scenario::Curvature;
use crate::setup::{FreeSurface, Port, Problem, Start};
use crate::solver::block::{Block, Store};
use crate::solver::model::SavedPlane;
use crate::solver::script::{Over, Script};
use crate::solver::{bodies, bubbles, flags, openings, pool, staging, wall_cells, wall_links};

/// The kinematic bulk viscosity but for the paper's collision. It damps the lattice's sound, which no liquid has.
const BULK_VISCOSITY: f64 = 0.4;

pub const STORES: [Store; 3] =
    [Store::whole(buffers::F_REST), Store::whole(buffers::F_TAIL), Store::whole(buffers::F_HEAD)];

/// The buffers outside the pool that belong to the state.
pub const SAVED: [BufferName; 5] =
    [buffers::CELL_FLAGS, buffers::FILLS, buffers::MASS_BUDGET, buffers::LABELS, buffers::BUBBLES];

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

pub fn walls_wet(problem: &Problem) -> bool {
    problem.walls.iter().any(|wall| wall.contact_angle.is_some())
}

fn describe(block: &mut Block, method: &FreeSurface) {
    let Block { problem, context, .. } = block;
    let is_geometric = method.is_geometric();
    let bulk_time = 0.5 + 1.5 * problem.dimensions as f64 * BULK_VISCOSITY;
    context
        .set(scalars::RECURSIVE, is_geometric && method.regularized)
        .set(scalars::GEOMETRIC, is_geometric)
        .set(scalars::LINKWISE, !is_geometric)
        .set(scalars::LINKS, velocities(problem))
        .set(scalars::OUTLETS_BLOCK, false)
        .set(scalars::COLLISION_BOUNCES, true)
        .set(scalars::WETTING_SLOPE, 0.0)
        .set(scalars::BURIES_WALLS, curvature::buries_walls(method))
        .set(scalars::CONSISTENT_CURVATURE, method.consistent_curvature)
        .set(scalars::CONSERVE_MASS, method.conserve_mass)
        .set(scalars::LEVELS_RIPPLES, method.curvature == Curvature::HeightFunction)
        .set(scalars::GAS_BY_FILL, false)
        .set(scalars::BUBBLES_SPLIT, method.bubbles_split)
        .set(scalars::WALLS_WET, walls_wet(problem))
        .set(scalars::HIGHER_MOMENTS_KEPT, higher_moments_kept(method, problem.viscosity))
        .set(scalars::BULK_RATE, if method.regularized || is_geometric { 1.0 / bulk_time } else { 0.0 });
}

/// Writes the flags and the fill levels, lists the wall links, and opens an empty pool.
pub fn open(block: &mut Block, method: &FreeSurface, start: &Start, stores: Vec<Store>) -> Result<()> {
    describe(block, method);
    block.alternating.push([buffers::F_TAIL, buffers::F_HEAD]);
    bubbles::open(block, method.bubbles)?;
    let wetness = |cell: usize| if start.fill[cell] > 0.0 { WET } else { 0 };
    let mut cells = flags::initial(&block.problem, &block.grid, start, wetness);
    let admits =
        |wall: u8| matches!(block.problem.walls[usize::from(wall)].port, Some(Port::Inlet(_) | Port::Basin { .. }));
    for opening in start.openings.iter().filter(|opening| admits(opening.wall) && block.grid.stores(opening.cell)) {
        cells[block.grid.index(opening.cell)] |= WET | NEAR_INLET;
    }
    block.write_words(buffers::CELL_FLAGS, 0, &cells)?;
    drop(cells);
    block.write_reals(buffers::FILLS, 0, &block.grid.spread(|cell| start.fill[cell]))?;
    if curvature::smooths(method, &block.problem) {
        block.allocate(buffers::SMOOTHED, block.grid.len())?;
    }
    block.list_all_segments()?;
    wall_links::open(block)?;
    pool::open(block, stores)?;
    bodies::put_in(block, start)
}

/// Sends the first populations of the pool's segments, and finds the bubbles. The cells must have their classes.
pub fn send_start(block: &mut Block, method: &FreeSurface, segments: &[u32], start: &Start) -> Result<()> {
    staging::send_start(block, kernels::free_surface::START, segments, start)?;
    openings::begin(block, 0, openings::advance)?;
    Script::run(block, 1, |script| {
        reflect(script, false)?;
        script.over(Over::All, kernels::common::EXTEND_FILL)?;
        if method.bubbles { bubbles::relabel(script, method.bubbles_split) } else { Ok(()) }
    })?;
    if method.bubbles && method.balanced_bubbles { bubbles::balance(block, start) } else { Ok(()) }
}

/// Sets what comes back from walls and mirrors.
pub fn reflect(script: &mut Script, is_upkeep: bool) -> Result<()> {
    wall_links::reflect(script, kernels::free_surface::REFLECT)?;
    wall_cells::bounce(script, is_upkeep)?;
    bodies::bounce(script)
}

/// In version 1 every scheme was link-wise, and `surface` held the density, its slope and the curvature. They go to
/// these homes.
pub fn saved_planes(block: &Block, version: u32, homes: [Option<(BufferName, usize)>; 3]) -> Vec<SavedPlane> {
    let mut planes = SavedPlane::all(block);
    if version == 1 {
        planes.truncate(velocities(&block.problem));
        let element_bytes = block.buffer(buffers::FILLS).element().bytes();
        let saved = |(plane, home)| SavedPlane { section: format!("surface.{plane}"), element_bytes, home };
        planes.extend(homes.into_iter().enumerate().map(saved));
    }
    planes
}
