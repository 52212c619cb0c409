//! The paper's scheme: mass moves along the lattice's links. Its passes are in shaders/free_surface/linkwise.

use lbm_gpu_shaders::kernels::free_surface::{self, linkwise};
use lbm_gpu_shaders::{buffers, kernels, scalars};

use super::{curvature, lattice};
use crate::Result;
use crate::engine::KernelName;
use crate::problem::{FreeSurface, Problem, Start};
use crate::solver::components::cells::{fills, flags};
use crate::solver::components::{Component, Components};
use crate::solver::models::{Duties, Model, Populations};
use crate::solver::partition::STENCIL_DEPTH;
use crate::solver::storage::halo::Selection::{All, Stored, Surface};
use crate::solver::storage::halo::{self, Field};
use crate::solver::storage::sections::{self, Sink, Source};
use crate::solver::storage::{Over, Script, Storage, Store, pool};

/// The wishes to convert reach this many cells far.
const CONVERSION_DEPTH: usize = 2;

pub fn stores(problem: &Problem) -> Vec<Store> {
    let own = [(buffers::SURFACE, 1), (buffers::CURVATURE, 1), (buffers::VECTORS, 0)];
    lattice::stores(problem, &own.map(|(name, saved)| Store::saving(name, saved)))
}

pub struct Linkwise {
    flow: [Populations; 1],
    has_bubbles: bool,
    /// Outside the band, the smoothed fill level is that of an earlier step. At wetted walls it may have changed since.
    saves_smoothed: bool,
}

fn surface(storage: &Storage) -> Field {
    let channels = storage.buffer(buffers::SURFACE).channels();
    Field::new(kernels::halo::channels::SURFACE, buffers::PARCEL_REALS, channels).to(1, Stored)
}

fn find_curvature(script: &mut Script) {
    halo::exchange(script, &[fills(STENCIL_DEPTH, All)]);
    curvature::find(script);
    halo::exchange(script, &[Field::pooled(buffers::CURVATURE)]);
}

impl Linkwise {
    pub fn start(storage: &mut Storage, parts: &mut Components, method: &FreeSurface, start: &Start) -> Result<Self> {
        let flow = [lattice::open(storage, parts, method, start, stores(&storage.problem))?];
        pool::open_lists(storage)?;
        let smooths = curvature::smooths(&storage.problem);
        if smooths {
            storage.allocate(buffers::SMOOTHED, storage.grid.len())?;
        }
        storage.context.set(scalars::SHORTEST_INTERFACE_STEP, 1).set(scalars::LONGEST_INTERFACE_STEP, 1);
        storage.context.set(scalars::MAINTENANCE_STEPS, 0);
        Script::run(storage, 0, |script| {
            script.over(Over::Cells, linkwise::CLASSIFY);
            pool::rebuild_lists(script);
        })?;
        let segments = pool::place_needed(storage)?;
        Script::run(storage, 0, halo::survey)?;
        lattice::send_start(storage, parts, &segments, start)?;
        Script::run(storage, 0, |script| {
            curvature::smooth_everywhere(script);
            script.over(Over::Front, linkwise::FIRST_CLASSES);
            halo::exchange(script, &[flags(CONVERSION_DEPTH, All)]);
            find_curvature(script);
        })?;
        Ok(Self { flow, has_bubbles: method.bubbles, saves_smoothed: smooths && storage.problem.walls_wet() })
    }

    fn stream_and_collide(&self, script: &mut Script, parts: &Components) {
        let at_surface = vec![flags(CONVERSION_DEPTH, All), surface(script.storage)];
        let fields = [self.flow[0].streamed(Stored), at_surface, parts.bubbles.labels(Stored)].concat();
        halo::sweep(script, free_surface::COLLIDE, &fields);
    }

    fn collect_excess_mass(&self, script: &mut Script) {
        halo::survey(script);
        halo::exchange(script, &[surface(script.storage)]);
        script.over(Over::Front, linkwise::COLLECT);
        halo::exchange(
            script,
            &[vec![flags(STENCIL_DEPTH, All), fills(1, All)], self.flow[0].streamed(Surface)].concat(),
        );
    }
}

impl Model for Linkwise {
    fn populations(&self) -> &[Populations] {
        &self.flow
    }

    fn begin_step(&self, script: &mut Script, parts: &Components, _duties: Duties) {
        script.over(Over::Front, linkwise::EXCHANGE);
        self.stream_and_collide(script, parts);
        script.over(Over::Front, linkwise::CONVERT);
        halo::exchange(script, &[flags(CONVERSION_DEPTH, All)]);
        script.over(Over::Band, linkwise::SHARE);
        script.over(Over::Band, linkwise::EXTEND_LISTS);
        script.over(Over::Count(1), free_surface::check_capacity::STEP);
    }

    fn end_step(&self, script: &mut Script, parts: &Components, duties: Duties) {
        self.collect_excess_mass(script);
        parts.openings.advance(script);
        lattice::reflect(script, parts, duties.maintains);
        parts.bubbles.add_up_changes(script);
        script.over(Over::Band, kernels::common::EXTEND_FILL);
        find_curvature(script);
        if duties.maintains {
            pool::rebuild_lists(script);
            pool::release(script);
            parts.bubbles.relabel(script);
        }
    }

    fn sample_kernels(&self) -> Vec<KernelName> {
        Vec::from_iter(self.has_bubbles.then_some(kernels::diagnostics::SAMPLE_GAS))
    }

    fn resume(&self, storage: &mut Storage, _parts: &Components, step: u64) -> Result<()> {
        Script::run(storage, step, |script| {
            pool::rebuild_lists(script);
            halo::survey(script);
            if !self.saves_smoothed {
                curvature::smooth_everywhere(script);
            }
        })
    }
}

impl Component for Linkwise {
    fn save(&self, storage: &Storage, sink: Sink) -> Result<()> {
        if self.saves_smoothed { sections::save_array(storage, buffers::SMOOTHED, sink) } else { Ok(()) }
    }

    fn restore(&mut self, storage: &mut Storage, _step: u64, source: Source) -> Result<()> {
        if self.saves_smoothed { sections::restore_array(storage, buffers::SMOOTHED, source) } else { Ok(()) }
    }
}
