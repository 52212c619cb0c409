//! The paper's scheme: mass moves along the lattice's links. Its passes are in shaders/free_surface/linkwise.

use lbm_gpu_shaders::kernels::free_surface::{self, linkwise};
use lbm_gpu_shaders::{buffers, scalars};

use super::{curvature, lattice};
use crate::Result;
use crate::engine::BufferName;
use crate::setup::{FreeSurface, Start};
use crate::solver::block::{Block, Store};
use crate::solver::halo::{self, Cargo, Lattice::Flow, Load, Pick};
use crate::solver::model::{Duties, Model, SavedPlane};
use crate::solver::partition::STENCIL_DEPTH;
use crate::solver::script::{Over, Script};
use crate::solver::{bubbles, budget, openings, pool};

pub const STORES: [Store; 3] = [
    Store { name: buffers::SURFACE, saved: 1 },
    Store::whole(buffers::CURVATURE),
    Store { name: buffers::VECTORS, saved: 0 },
];

const SAVED_WITH_SMOOTHED: [BufferName; 6] = {
    let [flags, fills, budget, labels, bubbles] = lattice::SAVED;
    [flags, fills, budget, labels, bubbles, buffers::SMOOTHED]
};

pub struct Linkwise {
    method: FreeSurface,
    /// Outside the band, the smoothed fill level is that of an earlier step. At wetted walls it may have changed since.
    saves_smoothed: bool,
}

/// With the wishes to convert, which reach two cells far.
fn flags() -> Load {
    Cargo::Flags.to(2, Pick::All)
}

fn find_curvature(method: &FreeSurface, script: &mut Script) -> Result<()> {
    halo::exchange(script, &[Cargo::Fills.to(STENCIL_DEPTH, Pick::All)])?;
    curvature::find(method, script, Over::Band)?;
    halo::exchange(script, &[Cargo::Pooled(buffers::CURVATURE).to(1, Pick::Stored)])
}

impl Linkwise {
    pub fn start(block: &mut Block, method: &FreeSurface, start: &Start) -> Result<Self> {
        block.context.set(scalars::OFFER_STEPS, 1).set(scalars::LONGEST_MOVE, 1).set(scalars::UPKEEP_STEPS, 0);
        Script::run(block, 0, |script| {
            script.over(Over::Cells, linkwise::CLASSIFY)?;
            pool::rebuild_lists(script)
        })?;
        let segments = pool::place_needed(block)?;
        Script::run(block, 0, halo::survey)?;
        lattice::send_start(block, method, &segments, start)?;
        Script::run(block, 0, |script| {
            curvature::prepare(method, script)?;
            script.over(Over::Front, linkwise::FIRST_CLASSES)?;
            halo::exchange(script, &[flags()])?;
            find_curvature(method, script)
        })?;
        let saves_smoothed = curvature::smooths(method, &block.problem) && lattice::walls_wet(&block.problem);
        Ok(Self { method: method.clone(), saves_smoothed })
    }
}

impl Model for Linkwise {
    fn begin_step(&self, script: &mut Script, _duties: Duties) -> Result<()> {
        script.over(Over::Front, linkwise::EXCHANGE)?;
        let mut loads = halo::streamed(script.block, Flow, Pick::Stored);
        loads.extend([flags(), Cargo::Surface.to(1, Pick::Stored), Cargo::Vectors.to(1, Pick::Stored)]);
        loads.extend(self.method.bubbles.then_some(Cargo::Labels.to(1, Pick::Stored)));
        halo::sweep(script, free_surface::COLLIDE, &loads)?;
        script.over(Over::Front, linkwise::CONVERT)?;
        halo::exchange(script, &[flags()])?;
        script.over(Over::Band, linkwise::SHARE)?;
        script.over(Over::Band, linkwise::EXTEND_LISTS)?;
        script.over(Over::Count(1), free_surface::check_room::STEP)
    }

    fn end_step(&self, script: &mut Script, duties: Duties) -> Result<()> {
        halo::survey(script)?;
        halo::exchange(script, &[Cargo::Surface.to(1, Pick::Stored)])?;
        script.over(Over::Front, linkwise::COLLECT)?;
        let mut loads = vec![Cargo::Flags.to(STENCIL_DEPTH, Pick::All), Cargo::Fills.to(1, Pick::All)];
        loads.extend(halo::streamed(script.block, Flow, Pick::Surface));
        halo::exchange(script, &loads)?;
        openings::advance(script)?;
        lattice::reflect(script, duties.upkeep)?;
        if duties.upkeep && self.method.conserve_mass {
            budget::hand_back(script, Over::Front)?;
            halo::exchange(script, &[Cargo::Fills.to(1, Pick::All)])?;
        }
        bubbles::add_up_changes(script);
        curvature::extend_fill(&self.method, script, Over::Band)?;
        find_curvature(&self.method, script)?;
        if duties.upkeep {
            pool::rebuild_lists(script)?;
            pool::release(script)?;
        }
        if duties.upkeep && self.method.bubbles { bubbles::relabel(script, self.method.bubbles_split) } else { Ok(()) }
    }

    fn saved(&self, version: u32) -> &'static [BufferName] {
        if version > 1 && self.saves_smoothed { &SAVED_WITH_SMOOTHED } else { &lattice::SAVED }
    }

    fn saved_planes(&self, block: &Block, version: u32) -> Vec<SavedPlane> {
        lattice::saved_planes(block, version, [Some((buffers::SURFACE, 0)), None, Some((buffers::CURVATURE, 0))])
    }

    fn resume(&self, block: &mut Block, version: u32, step: u64) -> Result<()> {
        Script::run(block, step, |script| {
            pool::rebuild_lists(script)?;
            halo::survey(script)?;
            if self.saved(version).contains(&buffers::SMOOTHED) {
                Ok(())
            } else {
                curvature::prepare(&self.method, script)
            }
        })
    }
}
