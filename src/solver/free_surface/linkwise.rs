//! The paper's scheme: mass moves along the lattice's links. Its passes are in shaders/free_surface/linkwise.

use lbm_gpu_shaders::kernels::free_surface::{self, linkwise};
use lbm_gpu_shaders::{buffers, scalars};

use super::{curvature, lattice, residual_mass};
use crate::Result;
use crate::engine::BufferName;
use crate::setup::{FreeSurface, Start};
use crate::solver::block::{Block, Store};
use crate::solver::model::{Duties, Model, SavedPlane};
use crate::solver::script::{Over, Script};
use crate::solver::{bubbles, openings, pool};

pub const STORES: [Store; 3] = [
    Store { name: buffers::SURFACE, saved: 1 },
    Store::whole(buffers::CURVATURE),
    Store { name: buffers::VECTORS, saved: 0 },
];

pub struct Linkwise {
    method: FreeSurface,
}

impl Linkwise {
    pub fn start(block: &mut Block, method: &FreeSurface, start: &Start) -> Result<Self> {
        block.context.set(scalars::OFFER_STEPS, 1).set(scalars::LONGEST_MOVE, 1).set(scalars::UPKEEP_STEPS, 0);
        Script::run(block, 0, |script| {
            script.over(Over::Cells, linkwise::CLASSIFY)?;
            pool::rebuild_lists(script)
        })?;
        let segments = pool::place_needed(block)?;
        lattice::send_start(block, method, &segments, start)?;
        Script::run(block, 0, |script| {
            curvature::prepare(method, script)?;
            script.over(Over::Front, linkwise::FIRST_CLASSES)?;
            curvature::find(method, script, Over::Band)
        })?;
        Ok(Self { method: method.clone() })
    }
}

impl Model for Linkwise {
    fn begin_step(&self, script: &mut Script, _duties: Duties) -> Result<()> {
        script.over(Over::Front, linkwise::EXCHANGE)?;
        script.over(Over::Pool, free_surface::COLLIDE)?;
        script.over(Over::Front, linkwise::CONVERT)?;
        script.over(Over::Band, linkwise::SHARE)?;
        script.over(Over::Band, linkwise::EXTEND_LISTS)?;
        script.over(Over::Count(1), free_surface::check_room::STEP)
    }

    fn end_step(&self, script: &mut Script, duties: Duties) -> Result<()> {
        script.over(Over::Front, linkwise::COLLECT)?;
        openings::advance(script)?;
        lattice::reflect(script, duties.upkeep)?;
        if duties.upkeep && self.method.conserve_mass {
            residual_mass::hand_back(script, Over::Front)?;
        }
        curvature::extend_fill(&self.method, script, Over::Band)?;
        curvature::find(&self.method, script, Over::Band)?;
        if duties.upkeep {
            pool::rebuild_lists(script)?;
            pool::release(script)?;
        }
        if duties.upkeep && self.method.bubbles { bubbles::relabel(script) } else { Ok(()) }
    }

    fn saved(&self, _version: u32) -> &'static [BufferName] {
        &lattice::SAVED
    }

    fn saved_planes(&self, block: &Block, version: u32) -> Vec<SavedPlane> {
        lattice::saved_planes(block, version, [Some((buffers::SURFACE, 0)), None, Some((buffers::CURVATURE, 0))])
    }

    fn resume(&self, block: &mut Block, _version: u32, step: u64) -> Result<()> {
        Script::run(block, step, |script| {
            pool::rebuild_lists(script)?;
            curvature::prepare(&self.method, script)
        })
    }
}
