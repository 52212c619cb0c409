//! What the host does for the bodies between two steps, and what it keeps of them.

use lbm_gpu_shaders::buffers::MASS_BUDGET;
use lbm_gpu_shaders::constants::body_sums::{BESIDE, BROUGHT, PASSED, TAKERS, WHOLE_AREA};
use lbm_gpu_shaders::constants::counts::MOVE_RATE;
use lbm_gpu_shaders::constants::fixed_point::QUANTA;
use lbm_gpu_shaders::constants::mass_budget::RESIDUAL;
use lbm_gpu_shaders::kernels::bodies::LOCATE;
use serde::{Deserialize, Serialize};

use super::near;
use super::sums::Sums;
use crate::Result;
use crate::engine::values_of;
use crate::rigid::spatial::{Six, parts, plus};
use crate::rigid::{Body, Load, State, World};
use crate::setup::geometry::Vector;
use crate::setup::moving::Moving;
use crate::solver::block::Block;
use crate::solver::script::Script;
use crate::solver::sections::{self, misfit};
use crate::solver::{BodyReading, Fault, Sink, Source, pool};

const SECTION: &str = "bodies";
const MOST_BYTES: usize = 1 << 20;
/// In cells per step. No flow can follow a wall that is as fast as its sound.
const FASTEST: f64 = 0.5;
/// The cells that a wall may cross in a move, as the surface may.
const COURANT_NUMBER: f64 = 0.4;
/// The time over which a body hands back what its links have passed. It is long enough to make no sound.
const REFUND_STEPS: f64 = 200.0;
/// The most phi that a cell takes at a time.
const LARGEST_DOSE: f64 = 0.02;

/// What a checkpoint holds beside the bodies' states and their sums. Masses are in quanta.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Books {
    /// The steps of the last change of the velocities, and of the last move.
    step: u64,
    moved: u64,
    entries: Vec<near::Entry>,
    /// The liquid between the faces of the solid cells and the true walls.
    beside: i64,
    /// The phase field's residual mass, and how many cells last took of it. The free surface has it in its budget.
    residual: i64,
    takers: i64,
}

pub struct Coupling {
    world: World,
    books: Books,
    /// How far a body may have moved since the segments were listed.
    travel: f64,
}

impl Coupling {
    pub(super) fn new(block: &mut Block, moving: &Moving) -> Result<Self> {
        let world = World::new(moving)?;
        near::send_distances(block, &world)?;
        let entry = |body: &Body| near::Entry { shown: body.state, ..Default::default() };
        let entries = world.bodies.iter().map(entry).collect();
        Ok(Self { world, books: Books { entries, ..Default::default() }, travel: 0.0 })
    }

    fn send_table(&self, block: &Block) -> Result<()> {
        let Books { residual, takers, entries, .. } = &self.books;
        let dose = if *takers > 0 { *residual as f64 / *takers as f64 } else { 0.0 };
        near::send_table(block, &self.world, entries, dose.clamp(-LARGEST_DOSE, LARGEST_DOSE))
    }

    /// Sends the table and a new list. Returns whether the list has new buffers.
    pub(super) fn show(&self, block: &mut Block, is_whole: bool) -> Result<bool> {
        self.send_table(block)?;
        let poses = self.world.bodies.iter().zip(&self.books.entries).map(|(body, entry)| body.pose_of(&entry.shown));
        let placed = Vec::from_iter(poses.enumerate().map(|(index, pose)| self.world.moving.placed(index, pose)));
        near::list(block, &placed, is_whole)
    }

    fn loads(&self, block: &Block, sums: &Sums, steps: u64) -> Vec<Load> {
        let gravity = block.problem.gravity.at(self.books.step as f64).into();
        self.world.bodies.iter().enumerate().map(|(index, body)| sums.load(index, body, gravity, steps)).collect()
    }

    /// The fastest body that is in the box.
    fn fastest(&self) -> Option<Fault> {
        let within = self.world.bodies.iter().filter_map(|body| {
            let cell = body.place_within(&self.world.moving)?.to_array().map(|place| place as usize);
            Some(Fault { cell, speed: body.top_speed() })
        });
        within.max_by(|a, b| a.speed.total_cmp(&b.speed))
    }

    pub fn fault(&self) -> Option<Fault> {
        // The bound costs far less than the speed.
        if self.world.bodies.iter().all(|body| body.speed_with(body.state.twist) < FASTEST) {
            return None;
        }
        self.fastest().filter(|fastest| fastest.speed >= FASTEST || fastest.speed.is_nan())
    }

    pub fn readings(&self, step: u64) -> Vec<BodyReading> {
        let reading = |(body, entry): (&Body, &near::Entry)| {
            let State { center, angles, twist, .. } = body.state.later((step - self.books.step) as f64);
            let ([velocity, _], [force, torque]) = (parts(twist), parts(entry.means[1]));
            let load = [force, torque + Vector::from(center).cross(force)].map(Into::into);
            BodyReading { center, velocity: velocity.into(), angles, load, pose: body.pose_of(&entry.shown) }
        };
        self.world.bodies.iter().zip(&self.books.entries).map(reading).collect()
    }

    /// Takes the bodies on to this step, and gives them new velocities.
    fn follow_load(&mut self, block: &Block, sums: &Sums, step: u64) -> Result<()> {
        let steps = step - self.books.step;
        let loads = self.loads(block, sums, steps);
        for ((entry, body), load) in self.books.entries.iter_mut().zip(&self.world.bodies).zip(&loads) {
            let terms = [body.state.twist, load.force];
            entry.sums = [0, 1].map(|kind| plus(entry.sums[kind], steps as f64, terms[kind]));
        }
        self.books.step = step;
        // Such bodies stay where they are, and the next check of the flow ends the run.
        if self.fault().is_some() {
            return Ok(());
        }
        self.world.advance(&loads, block.problem.gravity.at(step as f64).into(), step, steps)
    }

    fn advance(&mut self, block: &mut Block, step: u64, moves: bool) -> Result<bool> {
        if !moves && !self.world.has_free_body() {
            return Ok(false);
        }
        let sums = Sums::read(block)?;
        self.follow_load(block, &sums, step)?;
        if !moves {
            sums.without_impulses().write(block)?;
            return if self.fault().is_some() { Ok(false) } else { self.send_table(block).map(|()| false) };
        }
        Sums(Vec::new()).write(block)?;
        self.book_mass(block, &sums)?;
        let steps = (step - std::mem::replace(&mut self.books.moved, step)) as f64;
        if self.fault().is_some() {
            return Ok(false);
        }
        let mut way = 0.0_f64;
        for (index, (entry, body)) in self.books.entries.iter_mut().zip(&self.world.bodies).enumerate() {
            // The geometry stands still from move to move, so it has the place that is expected half-way.
            let shown = body.state.later(0.5 * steps);
            way = way.max(body.way_between(&entry.shown, &shown));
            let passed = entry.passed + sums.of(index, PASSED);
            let refund = -passed / (REFUND_STEPS * sums.of(index, WHOLE_AREA).max(1.0));
            let means = entry.sums.map(|sum: Six| sum.map(|part| part / steps));
            *entry = near::Entry { shown, means, sums: Default::default(), passed, refund };
        }
        if let Some(fastest) = self.fastest().filter(|_| pool::is_dynamic(block)) {
            block.set_count(MOVE_RATE, ((fastest.speed / COURANT_NUMBER) as f32).to_bits() as usize)?;
        }
        self.travel += way;
        if self.travel <= near::SLACK {
            return self.send_table(block).map(|()| false);
        }
        self.travel = 0.0;
        self.show(block, false)
    }

    /// What the bodies have brought, and what has gathered beside them, is owed by the rest of the liquid.
    fn book_mass(&mut self, block: &Block, sums: &Sums) -> Result<()> {
        let beside = sums.total(BESIDE);
        self.books.residual -= sums.total(BROUGHT) + (beside - std::mem::replace(&mut self.books.beside, beside));
        self.books.takers = Some(sums.total(TAKERS)).filter(|&takers| takers > 0).unwrap_or(self.books.takers);
        if pool::is_dynamic(block) {
            let (owed, first) = (std::mem::take(&mut self.books.residual), 2 * RESIDUAL as usize);
            if block.ranks.is_leader() {
                let account: Vec<i64> =
                    values_of(&block.engine.read(block.buffer(MASS_BUDGET), 0, first..first + 2)?);
                block.write_words(MASS_BUDGET, first, bytemuck::cast_slice(&[account[0].wrapping_add(owed)]))?;
            }
        }
        Ok(())
    }
}

/// Lends the coupling, if the block has one.
fn with<T: Default>(block: &mut Block, work: impl FnOnce(&mut Coupling, &mut Block) -> Result<T>) -> Result<T> {
    let Some(mut coupling) = block.bodies.take() else { return Ok(T::default()) };
    let outcome = work(&mut coupling, block);
    block.bodies = Some(coupling);
    outcome
}

/// Lists the segments, and finds each cell's place at its body again.
pub(super) fn show_anew(block: &mut Block) -> Result<()> {
    with(block, |coupling, block| {
        coupling.travel = 0.0;
        coupling.show(block, false)
    })?;
    Script::run(block, 0, |script| super::over_near(script, LOCATE))
}

pub(super) fn begin(block: &mut Block) -> Result<()> {
    with(block, |coupling, block| {
        let sums = Sums::read(block)?;
        coupling.books.beside = sums.total(BESIDE);
        let loads = coupling.loads(block, &sums, 1);
        coupling.books.entries.iter_mut().zip(loads).for_each(|(entry, load)| entry.means[1] = load.force);
        Ok(())
    })
}

/// Comes before each step. Free bodies change their velocity in each, and all else waits for a step that `moves`. Returns
/// whether the kernels have to be made anew.
pub fn advance(block: &mut Block, step: u64, moves: bool) -> Result<bool> {
    with(block, |coupling, block| coupling.advance(block, step, moves))
}

/// The liquid that the cells and the budget do not show: its volume, and its mass.
pub fn mass_beside(block: &Block) -> Result<[f64; 2]> {
    let Some(Coupling { books, .. }) = &block.bodies else { return Ok([0.0; 2]) };
    let sums = Sums::read(block)?;
    Ok([sums.total(BESIDE), books.beside + books.residual - sums.total(BROUGHT)].map(|quanta| quanta as f64 / QUANTA))
}

pub fn save(block: &Block, sink: Sink) -> Result<()> {
    let Some(Coupling { world, books, .. }) = &block.bodies else { return Ok(()) };
    let states = Vec::from_iter(world.bodies.iter().map(|body| body.state));
    sink(SECTION, &serde_json::to_vec(&(books, states, Sums::read(block)?.0)).map_err(|_| misfit(SECTION))?)
}

/// The state has had `step` steps.
pub fn restore(block: &mut Block, step: u64, source: Source) -> Result<()> {
    with(block, |coupling, block| {
        let bytes = sections::shared(block, source, SECTION, MOST_BYTES)?;
        let (books, states, sums): (Books, Vec<State>, Vec<i64>) =
            serde_json::from_slice(&bytes).map_err(|_| misfit(SECTION))?;
        let count = coupling.world.bodies.len();
        if [states.len(), books.entries.len(), sums.len()] != [count, count, Sums::len(count)]
            || !(books.moved..=step).contains(&books.step)
        {
            return Err(misfit(SECTION));
        }
        coupling.world.restore(&states);
        coupling.books = books;
        Sums(sums).write(block)
    })?;
    show_anew(block)
}
