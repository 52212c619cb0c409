//! What both schemes share: the liquid's lattice, and its start.

use lbm_gpu_shaders::{buffers, kernels, scalars};

use crate::Result;
use crate::problem::{FreeSurface, Problem, Start};
use crate::solver::components::{Components, walls};
use crate::solver::models::Populations;
use crate::solver::storage::{Over, Script, Storage, Store, pool, staging};

/// The kinematic bulk viscosity but for the paper's collision. It damps the lattice's sound, which no liquid has.
const BULK_VISCOSITY: f64 = 0.4;

/// The buffers of the pool, with a scheme's own.
pub fn stores(problem: &Problem, own: &[Store]) -> Vec<Store> {
    let lattice = [buffers::F_REST, buffers::F_TAIL, buffers::F_HEAD].map(Store::whole);
    lattice.into_iter().chain(own.iter().copied()).chain(walls::stores(problem)).collect()
}

/// What the moments above the second order keep in a collision.
pub fn higher_moments_kept(method: &FreeSurface, problem: &Problem) -> f64 {
    let shear = 3.0 * problem.viscosity;
    // Relaxation times less 1/2. With their product at 1/4, a wall lies in the same place at any viscosity (Ginzburg's
    // two-relaxation-time collision). Beyond 1/2 the moments would outlive a step and smear small eddies.
    let higher = match (method.regularized, problem.is_improved()) {
        (true, _) => 0.5,
        (false, true) => (0.25 / shear).min(0.5),
        (false, false) => shear,
    };
    1.0 - 1.0 / (0.5 + higher)
}

/// Lists the wall links, opens an empty pool with these stores, and puts the liquid and the bodies in.
pub fn open(
    storage: &mut Storage,
    parts: &mut Components,
    method: &FreeSurface,
    start: &Start,
    stores: Vec<Store>,
) -> Result<Populations> {
    let Storage { problem, context, .. } = storage;
    let (is_vof, velocities) = (problem.is_improved(), if problem.dimensions == 2 { 9 } else { 19 });
    let bulk_time = 0.5 + 1.5 * problem.dimensions as f64 * BULK_VISCOSITY;
    context
        .set(scalars::RECURSIVE, is_vof && method.regularized)
        .set(scalars::LINKS, velocities)
        .set(scalars::OUTLETS_BLOCK, false)
        .set(scalars::COLLISION_BOUNCES, true)
        .set(scalars::WETTING_SLOPE, 0.0)
        .set(scalars::LEVELS_AT_WALLS, false)
        // Height functions find walls by their mark. The other models need the fill level continued into them.
        .set(scalars::BURIES_WALLS, is_vof)
        .set(scalars::HIGHER_MOMENTS_KEPT, higher_moments_kept(method, problem))
        .set(scalars::BULK_RATE, if method.regularized || is_vof { 1.0 / bulk_time } else { 0.0 });
    storage.alternating.push([buffers::F_TAIL, buffers::F_HEAD]);
    walls::links::open(storage)?;
    pool::open(storage, stores.into_iter().chain(parts.walls.forces()).collect(), true)?;
    if is_vof {
        Script::run(storage, 0, |script| script.over(Over::All, kernels::common::EXTEND_FILL))?;
    }
    parts.cells.pour(storage, start)?;
    parts.bodies.put_in(storage, start)?;
    let (kernel, parcel) = (kernels::halo::populations::FLOW, buffers::PARCEL_REALS);
    Ok(Populations { kernel, parcel, velocities, has_cut_walls: parts.walls.are_cut })
}

/// Sends the first populations of the pool's segments, and finds the bubbles. The cells must have their classes.
pub fn send_start(storage: &Storage, parts: &Components, segments: &[u32], start: &Start) -> Result<()> {
    staging::send_start(storage, kernels::free_surface::START, segments, start)?;
    parts.openings.begin(storage, |openings, script| openings.advance(script))?;
    Script::run(storage, 1, |script| {
        reflect(script, parts, false);
        if script.storage.paging.light == 0 {
            script.over(Over::All, kernels::common::EXTEND_FILL);
        }
        parts.bubbles.relabel(script);
    })
}

/// Sets what comes back from walls, mirrors and bodies.
pub fn reflect(script: &mut Script, parts: &Components, is_maintenance: bool) {
    walls::links::over(script, kernels::free_surface::REFLECT);
    parts.walls.bounce(script, is_maintenance);
    parts.bodies.bounce(script);
}
