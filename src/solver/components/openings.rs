//! The records of the openings, and the ring of knots that drives them. shaders/common/walls.wgsl and
//! shaders/openings/records.wgsl describe both.

use lbm_gpu_shaders::constants::records::{KNOT_STEPS, RING_KNOTS};
use lbm_gpu_shaders::constants::walls::*;
use lbm_gpu_shaders::{buffers, kernels, scalars};

use super::{Component, LONGEST_BATCH};
use crate::Result;
use crate::problem::{Drives, OpeningCell, Port, Problem, Start};
use crate::scenario::Phase;
use crate::solver::storage::halo::{self, Field, Selection, relay};
use crate::solver::storage::sections::{self, Sink, Source};
use crate::solver::storage::{Over, Script, Storage};

const _: () = assert!(LONGEST_BATCH as u32 + 2 * KNOT_STEPS <= RING_KNOTS * KNOT_STEPS);

/// Of an outlet that lets sound out. It is half the lattice's, as the outlet answers some steps late, and sends a third of a wave back.
const SOUND_IMPEDANCE: f64 = 0.29;

pub struct Openings {
    cells: Vec<OpeningCell>,
    drives: Drives,
}

/// The entry of the shaders' directions that leads out of the box.
fn face_of(cell: &OpeningCell) -> usize {
    2 * cell.axis + 2 - cell.side
}

fn pushes(problem: &Problem) -> bool {
    problem.ports().any(|port| matches!(port, Port::Basin { .. } | Port::Pipe))
        || problem.walls.iter().any(|wall| wall.recovery > 0.0)
}

impl Openings {
    /// Writes the table of walls with the records after it, and the first knots.
    pub fn new(storage: &mut Storage, start: &Start) -> Result<Self> {
        let problem = &storage.problem;
        let faces = start.openings.iter().fold(0, |faces, cell| faces | 1 << face_of(cell));
        let area = |face: usize| problem.cells.iter().product::<usize>() / problem.cells[(face - 1) / 2];
        let records_before = |end: usize| (1..end).filter(|face| faces >> face & 1 == 1).map(area).sum::<usize>();
        let mut table = wall_table(problem);
        table.resize((FIRST_RECORD as usize) + RECORD_VALUES as usize * records_before(7), 0.0);
        for (knot, cell) in start.openings.iter().enumerate() {
            let [first, second] = [[1, 2], [0, 2], [0, 1]][cell.axis];
            let number = records_before(face_of(cell)) + cell.cell[first] + problem.cells[first] * cell.cell[second];
            let record = &mut table[FIRST_RECORD as usize + RECORD_VALUES as usize * number..];
            let [x, y, z] = cell.cell;
            record[PLACE as usize..][..4].copy_from_slice(&[x, y, z, face_of(cell)].map(|value| value as f64));
            (record[KNOT as usize], record[OWNER as usize]) = (knot as f64, cell.wall.into());
        }
        let (cells, varies) = (start.openings.len(), start.drives.vary_in_time());
        let moves =
            problem.walls.iter().any(|wall| wall.velocity != [0.0; 3] || wall.port.is_some_and(|it| !it.is_outlet()));
        storage
            .context
            .set(scalars::WALLS_MOVE, moves)
            .set(scalars::WALLS_WET, problem.walls_wet())
            .set(scalars::WALLS_PIN, problem.walls_pin())
            .set(scalars::OUTLETS_PUSH, pushes(problem))
            .set(scalars::RECORDED_FACES, faces)
            .set(scalars::OPENINGS_VARY, varies)
            .set(scalars::OPENING_CELLS, cells)
            .set(scalars::IS_START, false);
        describe_absorbers(storage);
        storage.allocate(buffers::WALLS, table.len())?;
        storage.write_reals(buffers::WALLS, 0, &table)?;
        storage.allocate(buffers::KNOTS, 3 * cells * if varies { RING_KNOTS as usize } else { 1 })?;
        let openings = Self { cells: start.openings.clone(), drives: start.drives.clone() };
        openings.write_knot(storage, 0).map(|()| openings)
    }

    fn write_knot(&self, storage: &Storage, knot: u64) -> Result<()> {
        let values = self.drives.at(&self.cells, knot * u64::from(KNOT_STEPS))?;
        let first = 3 * self.cells.len() * (knot % u64::from(RING_KNOTS)) as usize;
        storage.write_reals_from(buffers::KNOTS, 0, first, values.as_flattened())
    }

    /// Adds the pass of each step.
    pub fn advance(&self, script: &mut Script) {
        if !self.cells.is_empty() {
            script.over(records(script.storage), kernels::openings::ADVANCE);
        }
    }

    /// Adds the pass for the outlets. The script must see the populations as the next step will.
    pub fn find_outside(&self, script: &mut Script) {
        let storage @ Storage { problem, partition, .. } = script.storage;
        if !pushes(problem) {
            return;
        }
        if problem.ports().any(|port| matches!(port, Port::Basin { .. })) && partition.axis == problem.dimensions - 1 {
            script.context.set(scalars::IS_RELAYING, true);
            for _ in 1..partition.ranks() {
                script.over(relay::outermost(storage), kernels::openings::OUTLETS);
                relay::pass_on(script);
            }
            script.context.set(scalars::IS_RELAYING, false);
        }
        script.over(records(storage), kernels::openings::OUTLETS);
        let outside = Field::new(kernels::halo::RECORDS, buffers::PARCEL_REALS, 4 * problem.dimensions);
        halo::exchange(script, &[outside.to(1, Selection::AtOutlet)]);
    }

    /// Runs one of those two on the state at step 0.
    pub fn begin(&self, storage: &Storage, pass: fn(&Self, &mut Script)) -> Result<()> {
        Script::run(storage, 0, |script| {
            script.context.set(scalars::IS_START, true);
            pass(self, script);
        })
    }
}

impl Component for Openings {
    fn schedule(&self, storage: &Storage, step: u64, steps: u64) -> Result<()> {
        let mut knots = step / u64::from(KNOT_STEPS)..=(step + steps) / u64::from(KNOT_STEPS) + 1;
        if self.drives.vary_in_time() { knots.try_for_each(|knot| self.write_knot(storage, knot)) } else { Ok(()) }
    }

    fn rescale(&mut self, storage: &mut Storage, step: u64, ratio: f64) -> Result<()> {
        self.drives.time_step *= ratio;
        describe_absorbers(storage);
        let mut table = storage.doubles(&storage.read_together([buffers::WALLS])?[0]);
        let (rows, records) = table.split_at_mut(FIRST_RECORD as usize);
        rows.copy_from_slice(&wall_table(&storage.problem));
        for record in records.chunks_mut(RECORD_VALUES as usize) {
            let is_outlet = storage.problem.walls[record[OWNER as usize] as usize].port.is_some_and(Port::is_outlet);
            let factors = if is_outlet { [ratio * ratio, 1.0, ratio] } else { [ratio; 3] };
            record.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
            record[CLOCK as usize] = (step % u64::from(KNOT_STEPS * RING_KNOTS)) as f64;
        }
        storage.write_reals(buffers::WALLS, 0, &table)?;
        self.write_knot(storage, 0)?;
        self.schedule(storage, step, 0)
    }

    /// The records, each as its owner has it.
    fn save(&self, storage: &Storage, sink: Sink) -> Result<()> {
        if self.cells.is_empty() {
            return Ok(());
        }
        let [bytes] = storage.read_together([buffers::WALLS])?;
        let values = storage.doubles(&bytes);
        let place = |index: usize| match index.checked_sub(FIRST_RECORD as usize) {
            None => [0; 3],
            Some(after) => {
                [0, 1, 2].map(|axis| values[index - after % RECORD_VALUES as usize + PLACE as usize + axis] as usize)
            }
        };
        let table_bytes = FIRST_RECORD as usize * storage.buffer(buffers::WALLS).element().bytes();
        sink(buffers::WALLS.name, &storage.of_owners(bytes, buffers::WALLS, place)?[table_bytes..])
    }

    /// They are the end of the section, whatever stands before them.
    fn restore(&mut self, storage: &mut Storage, _step: u64, source: Source) -> Result<()> {
        if self.cells.is_empty() {
            return Ok(());
        }
        let (buffer, name) = (storage.buffer(buffers::WALLS), buffers::WALLS.name);
        let [table, all] = [FIRST_RECORD as usize, buffer.len()].map(|values| values * buffer.element().bytes());
        let bytes = sections::shared(storage, source, name, all)?;
        let first = bytes.len().checked_sub(all - table).ok_or_else(|| sections::misfit(name))?;
        Ok(storage.engine.write(buffer, 0, FIRST_RECORD as usize, &bytes[first..])?)
    }
}

fn records(storage: &Storage) -> Over {
    Over::Count((storage.buffer(buffers::WALLS).len() - FIRST_RECORD as usize) / RECORD_VALUES as usize)
}

fn describe_absorbers(storage: &mut Storage) {
    use scalars::*;
    let lengths = [ABSORBER_LENGTH_0, ABSORBER_LENGTH_1, ABSORBER_LENGTH_2, ABSORBER_LENGTH_3];
    let rates = [ABSORBER_RATE_0, ABSORBER_RATE_1, ABSORBER_RATE_2, ABSORBER_RATE_3];
    let absorbers = storage.problem.absorbers.as_flattened();
    storage.context.set(HAS_ABSORBERS, absorbers.iter().any(|absorber| absorber.length > 0.0));
    for ((absorber, length), rate) in absorbers.iter().zip(lengths).zip(rates) {
        storage.context.set(length, absorber.length).set(rate, absorber.rate);
    }
}

/// A row for each index that a wall can have.
fn wall_table(problem: &Problem) -> Vec<f64> {
    let mut table = vec![0.0; FIRST_RECORD as usize];
    for (row, wall) in table.chunks_mut(WALL_VALUES as usize).zip(&problem.walls).skip(1) {
        row[..3].copy_from_slice(&wall.velocity);
        if let Some(angle) = wall.contact_angle {
            (row[WALL_COSINE as usize], row[WALL_WETS as usize]) = (angle.cos(), 1.0);
        }
        (row[WALL_HYSTERESIS as usize], row[WALL_CLINGING as usize]) = (wall.hysteresis, wall.clinging_speed);
        (row[WALL_ROUGHNESS as usize], row[WALL_SLIPS as usize]) = (wall.roughness, wall.slips.into());
        if wall.recovery > 0.0 {
            (row[WALL_IMPEDANCE as usize], row[WALL_FORGETTING as usize]) = (SOUND_IMPEDANCE, wall.recovery);
        }
        row[WALL_PORT as usize] = f64::from(match wall.port {
            None => 0,
            Some(Port::Belt) => BELT,
            Some(Port::Inlet(Phase::Liquid)) => LIQUID_INLET,
            Some(Port::Inlet(Phase::Gas)) => GAS_INLET,
            Some(Port::Vent) => VENT,
            Some(Port::Pipe) => PIPE,
            Some(Port::Basin { impedance, forgetting }) => {
                (row[WALL_IMPEDANCE as usize], row[WALL_FORGETTING as usize]) = (impedance, forgetting);
                BASIN
            }
        });
    }
    table
}
