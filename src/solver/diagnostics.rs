//! Sums over the grid. The device adds blocks of segments, and the host adds the blocks in double precision.

use super::grid::LANES;
use super::rig::{Over, Rig};
use super::{Fault, Phase, Totals};
use crate::Result;
use crate::engine::Passes;

// The rows that shaders/diagnostics/totals.wgsl writes. A body has a volume, a moment and a momentum.
const LIQUID: usize = 0;
const GAS: usize = 7;
const EXTRA_MASS: usize = 14;
const GAS_SWELLING: usize = 15;
const VOIDS: usize = 16;
const WET: usize = 17;
const ALARM_HIGH: usize = 18;
const ALARM_LOW: usize = 19;
const ALARM_SEGMENT: usize = 20;
const KINETIC: usize = 21;
const ELASTIC: usize = 22;
const AREA: usize = 23;
const UNRESOLVED: usize = 24;
const POTENTIAL: usize = 25;
const ROWS: usize = 26;

/// The 64-bit counter in the first two words, the low one first.
pub(super) fn wide_integer(words: &[u32]) -> i64 {
    i64::from(words[1]) << 32 | i64::from(words[0])
}

/// The unit of the ledger and of the bubbles' table is 1 / QUANTA.
pub const QUANTA: f64 = 16_777_216.0;

impl Rig {
    fn block_segments(&self) -> usize {
        (self.grid.segments() / 256).clamp(8, 256)
    }

    fn blocks(&self) -> usize {
        self.grid.segments().div_ceil(self.block_segments())
    }

    pub fn open_sums(&mut self) -> Result<()> {
        let (block, all) = (self.block_segments() as f64, self.grid.segments() as f64);
        self.context.constant("block_segments", block).constant("segment_count", all);
        self.allocate("sums", self.real(), 1, self.blocks() * ROWS * LANES)
    }

    /// The pass of `diagnostics/totals` or `diagnostics/force`.
    pub fn summing(&self, step: u64, kernel: &str) -> Result<Passes> {
        let mut script = self.script(step);
        script.over(Over::Count(self.blocks() * LANES), kernel)?;
        Ok(script.passes)
    }

    /// The blocks' sums, and the sum of each row over them.
    fn sums(&self, passes: &Passes) -> Result<(Vec<f64>, [f64; ROWS])> {
        self.engine.run(passes)?;
        let parts = self.read_reals("sums", 0, self.buffer("sums").len())?;
        let mut rows = [0.0; ROWS];
        for (row, lanes) in parts.chunks(LANES).enumerate() {
            rows[row % ROWS] += lanes.iter().sum::<f64>();
        }
        Ok((parts, rows))
    }

    pub fn force_on(&self, passes: &Passes, wall: u8) -> Result<[f64; 3]> {
        self.write_words("window", 0, &[wall.into()])?;
        let (_, rows) = self.sums(passes)?;
        Ok([rows[0], rows[1], rows[2]])
    }

    pub fn totals(&self, passes: &Passes, inflow: f64) -> Result<Totals> {
        let (parts, rows) = self.sums(passes)?;
        let ledger = self.read_words("ledger")?;
        let [outflow, stray] = [0, 2].map(|low| wide_integer(&ledger[low..]) as f64 / QUANTA);
        let body = |first: usize, swelling: f64| {
            let mean = |sum: f64, weight: f64| if weight > 0.0 { sum / weight } else { 0.0 };
            let centroid = [1, 2, 3].map(|row| mean(rows[first + row], rows[first]));
            let velocity = [0, 1, 2].map(|axis| mean(rows[first + 4 + axis] - swelling * centroid[axis], rows[first]));
            Phase { volume: rows[first], centroid, velocity }
        };
        let fastest = self.fastest(&parts);
        Ok(Totals {
            liquid_mass: rows[LIQUID] + rows[EXTRA_MASS] + stray,
            inflow,
            outflow,
            liquid: body(LIQUID, 0.0),
            gas: Phase { volume: rows[GAS] + rows[VOIDS], ..body(GAS, rows[GAS_SWELLING]) },
            max_speed: fastest.speed,
            kinetic_energy: rows[KINETIC],
            potential_energy: rows[POTENTIAL],
            elastic_energy: rows[ELASTIC],
            surface_area: rows[AREA],
            unresolved_volume: rows[UNRESOLVED],
            wet_cells: rows[WET] as u64,
            fault: (fastest.speed >= 1.0 || fastest.speed.is_nan()).then_some(fastest),
        })
    }

    /// A cell whose density or fill level is far out of bounds counts as having the speed 1.
    fn fastest(&self, parts: &[f64]) -> Fault {
        let (mut alarm, mut index) = (0, 0);
        for (block, rows) in parts.chunks(ROWS * LANES).enumerate() {
            for lane in 0..LANES {
                let row = |row: usize| rows[row * LANES + lane] as u32;
                let bits = row(ALARM_HIGH) << 16 | row(ALARM_LOW);
                if bits > alarm {
                    let segment = block * self.block_segments() + row(ALARM_SEGMENT) as usize;
                    (alarm, index) = (bits, segment * LANES + lane);
                }
            }
        }
        Fault { cell: self.grid.position(index), speed: f64::from(f32::from_bits(alarm)).sqrt() }
    }
}
