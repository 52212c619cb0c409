//! The coarser levels under the finest one, and the order of their steps.

use lbm_gpu_shaders::buffers::{COARSE_MOMENTS, CROSSED, TILE_EDDIES, TILE_FLOWS, TILE_LEVELS};
use lbm_gpu_shaders::constants::tiles::PINNED;
use lbm_gpu_shaders::{kernels, scalars};

use super::boundary::Boundary;
use super::choice::{Rules, Survey};
use super::coarse;
use super::regrid::{self, Handover};
use crate::engine::SharedEngine;
use crate::problem::{Problem, Start};
use crate::ranks::Ranks;
use crate::solver::components::walls::has_boundary_layers;
use crate::solver::readout::totals;
use crate::solver::storage::sections::{self, misfit};
use crate::solver::storage::{Grid, Over, Script, Storage, paging, pool};
use crate::solver::{Level, Partition, Sink, Source};
use crate::{Error, Result};

/// The levels are chosen anew if that leaves less than this share of the work, or if any tile needs a finer one.
const WORTH_REGRIDDING: f64 = 0.8;
/// The start's levels are chosen for so many steps.
const FIRST_STEPS: u64 = 36;

/// Steps count those of the finest level, which the caller holds.
pub struct Hierarchy {
    pub(super) rules: Rules,
    /// By tile.
    pub(super) levels: Vec<u8>,
    /// From level 1 on.
    pub(super) coarse: Vec<Level>,
    /// Each between the level with its number and the next.
    pub(super) boundaries: Vec<Boundary>,
}

fn storages<'a>(finest: &'a mut Level, coarse: &'a mut [Level]) -> Vec<&'a mut Storage> {
    [finest].into_iter().chain(coarse).map(|level| &mut level.storage).collect()
}

/// Those of the boundary layers over the finest level's walls.
fn take_eddies(storage: &Storage, finest: &Problem) -> Result<()> {
    if has_boundary_layers(finest) {
        Script::run(storage, 0, |script| script.over(Over::Pool, kernels::levels::eddies::TAKE))
    } else {
        Ok(())
    }
}

impl Hierarchy {
    /// At step 0, with the finest level.
    pub fn start(engine: &SharedEngine, problem: &Problem, start: &Start, ranks: &Ranks) -> Result<(Self, Level)> {
        if ranks.count() > 1 {
            return Err(Error::Input(
                "grid.levels: several ranks need a uniform grid\n  try: --set grid.levels=1".into(),
            ));
        }
        let (rules, grid) = (Rules::new(problem, start), Grid::of(problem));
        let [_, levels] = rules.choose(&Survey::of_start(problem, start)?, FIRST_STEPS);
        let marks = (0..grid.segments()).map(|segment| rules.tiles.is_coarse(&levels, &grid, segment)).collect();
        let mut finest = Level::new(engine, problem, start, &Partition::whole(problem), ranks, marks)?;
        let coarse =
            (1..problem.levels).map(|level| coarse::new(engine, problem, start, level)).collect::<Result<_>>()?;
        finest.storage.allocate(COARSE_MOMENTS, 1)?;
        finest.storage.allocate(TILE_EDDIES, levels.len())?;
        let mut all = Self { rules, levels, coarse, boundaries: Vec::new() };
        all.describe(&mut finest)?;
        for level in 1..problem.levels {
            let segments = all.segments_of(level);
            let own = &mut all.coarse[level - 1];
            let segments = pool::place(&mut own.storage, segments)?;
            Script::run(&own.storage, 0, |script| script.over(Over::Pool, kernels::levels::CLAIM))?;
            coarse::start(own, level, &segments, problem, start)?;
            regrid::reflect(&own.storage, 0)?;
        }
        all.join(&mut finest).map(|()| (all, finest))
    }

    /// Tells each level's kernels of the tiles.
    fn describe(&mut self, finest: &mut Level) -> Result<()> {
        let words = self
            .levels
            .iter()
            .zip(&self.rules.pinned)
            .map(|(&level, &is_pinned)| u32::from(level) + PINNED * u32::from(is_pinned));
        finest.storage.allocate_words(TILE_LEVELS, &Vec::from_iter(words))?;
        finest.storage.allocate(TILE_FLOWS, self.levels.len())?;
        let shared = [TILE_LEVELS, TILE_FLOWS, TILE_EDDIES].map(|name| (name, finest.storage.buffer(name).clone()));
        let [x, y, _] = self.rules.tiles.counts;
        for (level, storage) in storages(finest, &mut self.coarse).into_iter().enumerate() {
            storage.context.set(scalars::LEVEL, level).set(scalars::TILES_X, x).set(scalars::TILES_Y, y);
            shared.iter().for_each(|(name, buffer)| _ = storage.context.bind(*name, buffer));
        }
        let (tiles, grid) = (self.rules.tiles, finest.storage.grid);
        paging::choose_twins(&finest.storage, |segment| tiles.is_coarse(&self.levels, &grid, segment))
    }

    /// Those that a coarser level needs in its pool.
    fn segments_of(&self, level: usize) -> Vec<u32> {
        let own = (0..self.levels.len()).filter(|&tile| usize::from(self.levels[tile]) == level);
        regrid::segments_around(&self.coarse[level - 1].storage, &self.rules.tiles, level, own)
    }

    /// Lists the links between the levels.
    fn join(&mut self, finest: &mut Level) -> Result<()> {
        self.boundaries.clear();
        for (level, pair) in storages(finest, &mut self.coarse).windows(2).enumerate() {
            self.boundaries.push(Boundary::new(&self.rules.tiles, &self.levels, level, [pair[0], pair[1]])?);
        }
        Ok(())
    }

    /// After so many steps, all levels' passes repeat.
    pub fn cycle(&self) -> u64 {
        2 << self.coarse.len()
    }

    /// What varies in time, as [`Level::schedule`].
    pub fn schedule(&mut self, step: u64, steps: u64) -> Result<()> {
        (1..)
            .zip(&mut self.coarse)
            .try_for_each(|(level, own)| own.schedule(step >> level, ((step + steps) >> level) - (step >> level)))
    }

    /// What comes before the finest level's step after `step`. A coarser level makes its own step with the last finest one that it spans.
    pub fn before_step(&self, script: &mut Script, step: u64) {
        self.give_incoming(script, 0, step);
        for (level, own) in (1..).zip(&self.coarse).filter(|&(level, _)| (step + 1).is_multiple_of(1 << level)) {
            script.on(&own.storage, step >> level, |script| {
                self.boundaries[level - 1].receive(script);
                self.give_incoming(script, level, step >> level);
                coarse::step(own, script);
            });
        }
    }

    /// Gives a level what comes in from the next coarser one, after so many of its own steps.
    fn give_incoming(&self, script: &mut Script, level: usize, own_step: u64) {
        let Some(boundary) = self.boundaries.get(level) else { return };
        if own_step.is_multiple_of(2) {
            script.on(&self.coarse[level].storage, own_step / 2, |script| boundary.send(script));
        }
        boundary.swap(script, own_step % 2);
    }

    /// Fits the levels to the flow of the next `steps` steps, and returns whether they have changed. All must have just ended a step.
    pub fn follow_flow(&mut self, finest: &mut Level, step: u64, steps: u64) -> Result<bool> {
        for (level, storage) in storages(finest, &mut self.coarse).into_iter().enumerate() {
            Script::run(storage, step >> level, |script| {
                script.over(Over::Count(self.levels.len()), kernels::levels::SURVEY)
            })?;
        }
        let survey = Survey::read(&finest.storage)?;
        let [needed, wanted] = self.rules.choose(&survey, steps);
        let suffices = self.levels.iter().zip(needed).all(|(&level, needed)| level <= needed);
        let changes =
            !suffices || self.rules.work(&survey, &wanted) < WORTH_REGRIDDING * self.rules.work(&survey, &self.levels);
        if changes {
            self.regrid(finest, step, wanted)?;
        }
        self.coarse.iter().try_for_each(|own| take_eddies(&own.storage, &finest.storage.problem)).map(|()| changes)
    }

    fn regrid(&mut self, finest: &mut Level, step: u64, levels: Vec<u8>) -> Result<()> {
        Script::run(&finest.storage, step, |script| finest.model.prepare_reading(script))?;
        let handover = Handover::new(&mut finest.storage, self.rules.tiles, [&self.levels, &levels])?;
        for (level, storage) in storages(finest, &mut self.coarse).into_iter().enumerate() {
            handover.give(storage, level, step >> level)?;
        }
        self.levels = levels;
        for (level, storage) in storages(finest, &mut self.coarse).into_iter().enumerate() {
            regrid::admit(
                storage,
                regrid::segments_around(storage, &self.rules.tiles, level, handover.arriving(level)),
            )?;
        }
        self.describe(finest)?;
        take_eddies(&finest.storage, &finest.storage.problem)?;
        for (level, storage) in storages(finest, &mut self.coarse).into_iter().enumerate() {
            Script::run(storage, 0, |script| script.over(Over::Pool, kernels::levels::CLAIM))?;
            handover.take(storage, level, step >> level)?;
        }
        for (level, own) in (1..).zip(&self.coarse) {
            regrid::keep_only(&own.storage, &self.segments_of(level))?;
        }
        self.join(finest)?;
        totals::open(&mut finest.storage)?;
        finest.model.resume(&mut finest.storage, &finest.parts, step)
    }

    /// As [`Level::rescale`], where all levels have just ended a step. It takes the state from step `before` to `step`.
    pub fn rescale(&mut self, finest: &mut Level, [before, step]: [u64; 2], ratio: f64) -> Result<()> {
        // That takes both populations of each link, so those that will cross are guessed from the present ones.
        for (level, boundary) in self.boundaries.iter().enumerate() {
            let (fine, coarse) =
                (if level == 0 { &*finest } else { &self.coarse[level - 1] }, &self.coarse[level].storage);
            Script::run(&fine.storage, before >> level, |script| {
                script.on(coarse, before >> (level + 1), |script| boundary.send(script));
                [0, 1, 0].into_iter().for_each(|fine_step| boundary.swap(script, fine_step));
                script.on(coarse, before >> (level + 1), |script| boundary.receive(script));
            })?;
        }
        for (level, own) in (1..).zip(&mut self.coarse) {
            if (before ^ step) >> level & 1 == 1 {
                own.storage.swap_alternating();
            }
            own.rescale_bulk(step >> level, ratio)?;
        }
        finest.rescale(step, ratio)?;
        self.join(finest)
    }

    /// These sections come before those of the finest level.
    pub fn save(&mut self, step: u64, sink: Sink) -> Result<()> {
        sink("tile_levels", &self.levels)?;
        sections::save_shared(&self.coarse[0].storage, TILE_EDDIES, sink)?;
        for ((level, own), boundary) in (1..).zip(&mut self.coarse).zip(&self.boundaries) {
            let sink = &mut |name: &str, bytes: &[u8]| sink(&format!("level_{level}.{name}"), bytes);
            own.save(step >> level, sink)?;
            sink("crossed", &own.storage.engine.read(&boundary.crossed, 0, 0..boundary.crossed.len())?)?;
        }
        Ok(())
    }

    pub fn restore(&mut self, finest: &mut Level, source: Source) -> Result<()> {
        let levels = sections::shared(&finest.storage, source, "tile_levels", self.levels.len())?;
        if !self.rules.allows(&levels) {
            return Err(misfit("tile_levels"));
        }
        self.levels = levels;
        sections::restore_shared(&finest.storage, TILE_EDDIES, TILE_EDDIES.name, source)?;
        self.describe(finest)?;
        self.join(finest)?;
        for ((level, own), Boundary { crossed, .. }) in (1..).zip(&mut self.coarse).zip(&self.boundaries) {
            let source = &mut |name: &str, most: usize| source(&format!("level_{level}.{name}"), most);
            own.load(source)?;
            own.storage.context.bind(CROSSED, crossed);
            sections::restore_shared(&own.storage, CROSSED, "crossed", source)?;
        }
        totals::open(&mut finest.storage)
    }
}
