//! Sums over the grid. The device adds chunks of segments, and the host adds the chunks in double precision.

use lbm_gpu_shaders::constants::fixed_point::{QUANTA, QUANTUM_PARTS};
use lbm_gpu_shaders::constants::{mass_budget, sums};
use lbm_gpu_shaders::{buffers, scalars};

use super::block::Block;
use super::grid::LANES;
use super::script::{Over, Script};
use super::{Fault, Phase, Totals};
use crate::Result;
use crate::engine::{KernelName, Passes, values_of};

const ROWS: usize = sums::ROWS as usize;

/// The 64-bit counter in the first two words, the low one first.
pub fn wide_integer(words: &[u32]) -> i64 {
    i64::from(words[1]) << 32 | i64::from(words[0])
}

fn chunk_segments(block: &Block) -> usize {
    (block.grid.segments() / 256).clamp(8, 256)
}

fn chunks(block: &Block) -> usize {
    block.grid.segments().div_ceil(chunk_segments(block))
}

pub fn open(block: &mut Block) -> Result<()> {
    let chunk = chunk_segments(block);
    block.context.set(scalars::CHUNK_SEGMENTS, chunk);
    block.allocate(buffers::SUMS, chunks(block) * ROWS * LANES)
}

/// Adds the pass of `diagnostics/totals` or `diagnostics/force`.
pub fn sum(script: &mut Script, kernel: KernelName) -> Result<()> {
    script.over(Over::Count(chunks(script.block) * LANES), kernel)
}

/// The sum of each row over the chunks.
fn row_sums(parts: &[f64]) -> [f64; ROWS] {
    let mut rows = [0.0; ROWS];
    for (row, lanes) in parts.chunks(LANES).enumerate() {
        rows[row % ROWS] += lanes.iter().sum::<f64>();
    }
    rows
}

pub fn force_on(block: &Block, passes: &Passes, wall: u8) -> Result<[[f64; 3]; 2]> {
    block.write_words(buffers::WINDOW, 0, &[wall.into()])?;
    block.engine.run(passes)?;
    let [parts] = block.read_together([buffers::SUMS])?;
    let rows = row_sums(&block.doubles(&parts));
    Ok([0, 3].map(|first| [rows[first], rows[first + 1], rows[first + 2]]))
}

/// The bytes of the chunks' sums and of the mass budget, after `diagnostics/totals`.
pub struct Sums<'a> {
    pub parts: &'a [u8],
    pub budget: &'a [u8],
}

impl Sums<'_> {
    /// The fill levels are those of the last move. What is known of the steps since then is added.
    pub fn totals(&self, block: &Block, step: u64, steps_since_move: u64) -> Totals {
        let (parts, budget) = (block.doubles(self.parts), values_of::<u32>(self.budget));
        let since_move = steps_since_move as f64;
        let rows = row_sums(&parts);
        let sum = |row: u32| rows[row as usize];
        let booked = |entry: u32| wide_integer(&budget[2 * entry as usize..]) as f64 / QUANTA;
        let body = |first: u32, swelling: f64| {
            let mean = |total: f64| if sum(first) > 0.0 { total / sum(first) } else { 0.0 };
            let centroid = [1, 2, 3].map(|row| mean(sum(first + row)));
            let velocity = [0, 1, 2].map(|axis| mean(sum(first + 4 + axis) - swelling * centroid[axis as usize]));
            let centroid = [0, 1, 2].map(|axis| centroid[axis] + since_move * velocity[axis]);
            Phase { volume: sum(first), centroid, velocity }
        };
        let fastest = fastest(block, &parts);
        let gravity = block.problem.gravity.at(step as f64);
        let power: f64 = (0..3).map(|axis| gravity[axis as usize] * sum(sums::LIQUID_BODY + 4 + axis)).sum();
        let residual = booked(mass_budget::RESIDUAL) + booked(mass_budget::RESIDUAL_PARTS) / QUANTUM_PARTS;
        Totals {
            liquid_mass: sum(sums::LIQUID_BODY) + sum(sums::EXTRA_MASS) + residual,
            inflow: booked(mass_budget::INFLOW),
            outflow: booked(mass_budget::OUTFLOW),
            liquid: body(sums::LIQUID_BODY, 0.0),
            gas: Phase {
                volume: sum(sums::GAS_BODY) + sum(sums::VOIDS),
                ..body(sums::GAS_BODY, sum(sums::GAS_SWELLING))
            },
            max_speed: fastest.speed,
            kinetic_energy: sum(sums::KINETIC),
            potential_energy: sum(sums::POTENTIAL) - since_move * power,
            elastic_energy: sum(sums::ELASTIC),
            surface_area: sum(sums::AREA),
            unresolved_volume: sum(sums::UNRESOLVED),
            wet_cells: sum(sums::COLLIDING) as u64,
            interface_cells: sum(sums::INTERFACE_CELLS) as u64,
            fault: (fastest.speed >= 1.0 || fastest.speed.is_nan()).then_some(fastest),
        }
    }
}

/// A cell whose density or fill level is far out of bounds counts as having the speed 1.
fn fastest(block: &Block, parts: &[f64]) -> Fault {
    let (mut alarm, mut index) = (0, 0);
    for (chunk, rows) in parts.chunks(ROWS * LANES).enumerate() {
        for lane in 0..LANES {
            let row = |row: u32| rows[row as usize * LANES + lane] as u32;
            let bits = row(sums::ALARM_HIGH) << 16 | row(sums::ALARM_LOW);
            if bits > alarm {
                let segment = chunk * chunk_segments(block) + row(sums::ALARM_SEGMENT) as usize;
                (alarm, index) = (bits, segment * LANES + lane);
            }
        }
    }
    Fault { cell: block.grid.position(index), speed: f64::from(f32::from_bits(alarm)).sqrt() }
}
