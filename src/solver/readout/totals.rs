//! Sums over the grid. The device adds chunks of segments. The host adds those of each layer in double precision, and the
//! leader the layers, so no sum depends on the cuts.

use bytemuck::cast_slice;
use lbm_gpu_shaders::constants::fixed_point::QUANTA;
use lbm_gpu_shaders::constants::{mass_budget, sums};
use lbm_gpu_shaders::{buffers, scalars};

use super::readings::{Fault, Phase, Totals};
use crate::Result;
use crate::engine::{KernelName, values_of};
use crate::solver::Tally;
use crate::solver::components::{Bodies, mass_budget::summed};
use crate::solver::storage::{Grid, LANES, Over, Script, Storage};

const ROWS: usize = sums::ROWS as usize;
/// About so many keep a GPU busy, and are quick to read back.
const ENOUGH_CHUNKS: usize = 2048;
/// In segments. A longer sum would lose digits.
const LONGEST_CHUNK: usize = 1024;

/// The sums of a layer. In the rows of the alarm are its bits, and the index of its cell in the whole grid.
type Layer = [f64; ROWS];
const ALARM: usize = sums::ALARM_HIGH as usize;
const ALARM_CELL: usize = sums::ALARM_SEGMENT as usize;
const WET_LAYERS: usize = sums::WET_LAYERS as usize;

fn chunks_in_layer(storage: &Storage) -> usize {
    let segments = Grid::of(&storage.problem).segments();
    storage.layer_segments().div_ceil((segments / 256).clamp(8, 256).max((segments / ENOUGH_CHUNKS).min(LONGEST_CHUNK)))
}

fn chunk_segments(storage: &Storage) -> usize {
    storage.layer_segments().div_ceil(chunks_in_layer(storage))
}

fn chunks(storage: &Storage) -> usize {
    chunks_in_layer(storage) * storage.own_layers()
}

pub fn open(storage: &mut Storage) -> Result<()> {
    let chunk = chunk_segments(storage);
    storage.context.set(scalars::CHUNK_SEGMENTS, chunk);
    storage.allocate(buffers::SUMS, chunks(storage) * ROWS * LANES)
}

/// Adds a pass that sums by `diagnostics/sums`.
pub fn sum(script: &mut Script, kernel: KernelName) {
    script.over(Over::Count(chunks(script.storage) * LANES), kernel);
}

/// The leader gets all layers of the grid from the lowest up, from the bytes of each rank's chunks.
fn layers(storage: &Storage, bytes: &[u8]) -> Result<Vec<Layer>> {
    let (whole, partition, own) =
        (Grid::of(&storage.problem), &storage.partition, storage.partition.own(storage.ranks.rank()));
    let mut layers = vec![[0.0; ROWS]; own.len()];
    for (chunk, bytes) in bytes.chunks(bytes.len() / chunks(storage)).enumerate() {
        let rows = storage.doubles(bytes);
        let layer = &mut layers[chunk % own.len()];
        let mut alarm = [layer[ALARM], layer[ALARM_CELL]];
        let wet = rows[WET_LAYERS * LANES..][..LANES].iter().copied().fold(layer[WET_LAYERS], f64::max);
        layer.iter_mut().zip(rows.chunks(LANES)).for_each(|(sum, lanes)| *sum += lanes.iter().sum::<f64>());
        for lane in 0..LANES {
            let row = |row: u32| rows[row as usize * LANES + lane];
            let bits = row(sums::ALARM_HIGH) * 65536.0 + row(sums::ALARM_LOW);
            if bits > alarm[0] {
                let number = chunk / own.len() * chunk_segments(storage) + row(sums::ALARM_SEGMENT) as usize;
                let coordinate = partition.wrapped(own.start + (chunk % own.len()) as isize);
                alarm = [bits, (whole.segment_in_layer(partition.axis, coordinate, number) * LANES + lane) as f64];
            }
        }
        ([layer[ALARM], layer[ALARM_CELL]], layer[WET_LAYERS]) = (alarm, wet);
    }
    let all = storage.ranks.gather(cast_slice(layers.as_flattened()).to_vec())?.concat();
    let mut layers = values_of::<f64>(&all).as_chunks().0.to_vec();
    if storage.ranks.is_leader() {
        layers.rotate_right(partition.cells_of(0).start);
    }
    Ok(layers)
}

fn row_sums(layers: &[Layer]) -> [f64; ROWS] {
    std::array::from_fn(|row| layers.iter().fold(0.0, |sum, layer| sum + layer[row]))
}

/// The bytes of the chunks' sums and of the mass budget, after `diagnostics/totals`.
pub struct Sums<'a> {
    pub parts: &'a [u8],
    pub budget: &'a [u8],
}

impl Sums<'_> {
    /// The fill levels are those of the last interface step. What is known of the steps since then is added.
    pub fn totals(&self, storage: &Storage, bodies: &Bodies, step: u64, steps_since_advection: u64) -> Result<Totals> {
        let (layers, budget) = (layers(storage, self.parts)?, summed(storage, self.budget)?);
        let since_advection = steps_since_advection as f64;
        let rows = row_sums(&layers);
        let unit = storage.problem.summing_unit() as f64;
        let sum = |row: u32| unit * rows[row as usize];
        let counted = |entry: u32| unit * budget[entry as usize] as f64 / QUANTA;
        let fluid = |first: u32, swelling: f64, in_tails: f64| {
            let mean = |total: f64| if sum(first) > 0.0 { total / sum(first) } else { 0.0 };
            let centroid = [1, 2, 3].map(|row| mean(sum(first + row)));
            let share = mean(sum(first) + in_tails).max(f64::MIN_POSITIVE);
            let velocity =
                [0, 1, 2].map(|axis| mean(sum(first + 4 + axis) - swelling * centroid[axis as usize]) / share);
            let centroid = [0, 1, 2].map(|axis| centroid[axis] + since_advection * velocity[axis]);
            Phase { volume: sum(first), centroid, velocity }
        };
        let in_tails = if storage.problem.has_junctions() { sum(sums::EXTRA_MASS) } else { 0.0 };
        let fastest = fastest(storage, &layers);
        let of_body = bodies.fault();
        let gravity = storage.problem.gravity.at(step as f64);
        let power: f64 = (0..3).map(|axis| gravity[axis as usize] * sum(sums::LIQUID_MOMENTS + 4 + axis)).sum();
        let in_no_cell = counted(mass_budget::PENDING) + counted(mass_budget::REMOVED);
        let tally = |layer: &Layer| Tally {
            colliding: layer[sums::COLLIDING as usize],
            at_surface: layer[sums::INTERFACE_CELLS as usize],
        };
        let [volume_beside, mass_beside] = bodies.mass_beside(storage)?;
        let of_cells = layers.iter().skip(usize::from(!storage.partition.is_periodic));
        Ok(Totals {
            by_layer: of_cells.take(storage.problem.cells[storage.partition.axis]).map(tally).collect(),
            liquid_mass: sum(sums::LIQUID_MOMENTS) + sum(sums::EXTRA_MASS) + in_no_cell + mass_beside,
            redistributed: counted(mass_budget::REMOVED).abs() + bodies.redistributed(),
            inflow: counted(mass_budget::INFLOW),
            outflow: counted(mass_budget::OUTFLOW),
            liquid: Phase {
                volume: sum(sums::LIQUID_MOMENTS) + volume_beside,
                ..fluid(sums::LIQUID_MOMENTS, 0.0, in_tails)
            },
            gas: Phase {
                volume: sum(sums::GAS_MOMENTS) + sum(sums::VOIDS),
                ..fluid(sums::GAS_MOMENTS, sum(sums::GAS_SWELLING), 0.0)
            },
            max_speed: fastest.speed,
            kinetic_energy: sum(sums::KINETIC),
            potential_energy: sum(sums::POTENTIAL) - since_advection * power,
            elastic_energy: sum(sums::ELASTIC),
            compression: (6.0 * sum(sums::ELASTIC) / sum(sums::LIQUID_MOMENTS).max(1.0)).sqrt(),
            surface_area: sum(sums::AREA),
            unresolved_volume: sum(sums::UNRESOLVED),
            wet_layers: layers.iter().map(|layer| layer[WET_LAYERS] as usize).max().unwrap_or(0),
            wet_cells: rows[sums::COLLIDING as usize] as u64,
            interface_cells: rows[sums::INTERFACE_CELLS as usize] as u64,
            fault: of_body.or((fastest.speed >= 1.0 || fastest.speed.is_nan()).then_some(fastest)),
        })
    }
}

/// A cell whose density or fill level is far out of bounds counts as having the speed 1.
fn fastest(storage: &Storage, layers: &[Layer]) -> Fault {
    let worst =
        layers.iter().fold(&[0.0; ROWS], |worst, layer| if layer[ALARM] > worst[ALARM] { layer } else { worst });
    let speed = f64::from(f32::from_bits(worst[ALARM] as u32)).sqrt();
    Fault { cell: Grid::of(&storage.problem).position(worst[ALARM_CELL] as usize), speed }
}
