//! The cells whose wall needs more than a half-way bounce-back. shaders/walls/cells.wgsl describes their list.

use std::collections::HashMap;

use lbm_gpu_shaders::constants::cells::{CUT, NORMAL_STEPS, SHAPE_WORDS, SLIDING, UNEVEN, WHOLE_APERTURE, WHOLE_LINK};
use lbm_gpu_shaders::constants::mix::LONGEST_COLUMN;
use lbm_gpu_shaders::kernels::walls;
use lbm_gpu_shaders::{buffers, scalars};

use crate::Result;
use crate::engine::KernelName;
use crate::problem::{Problem, Start, WallCell};
use crate::solver::storage::halo::{self, Field, relay};
use crate::solver::storage::{LANES, Over, Script, Storage, Store};

const _: () = assert!(WHOLE_LINK == WallCell::WHOLE_LINK as u32 && WHOLE_APERTURE == WallCell::WHOLE_APERTURE as u32);

type Shape = [u32; SHAPE_WORDS as usize];

fn shape_of(cell: &WallCell) -> Shape {
    let mut bytes = [0; 4 * SHAPE_WORDS as usize - 4];
    let [without_slip, with_slip] = cell.excess_apertures.map(|set| set.map(i8::cast_unsigned));
    let mut marks = if cell.is_cut() { CUT } else { 0 };
    for place in 0..27 {
        (bytes[place], bytes[SLIDING as usize + place]) = (cell.shares[place] | without_slip[place], with_slip[place]);
        marks |= if without_slip[place] | with_slip[place] != 0 { UNEVEN } else { 0 };
    }
    (bytes[13], bytes[27]) = (cell.wall, (cell.distance * WHOLE_LINK as f32).round() as u8);
    let [x, y, z] = cell.normal.map(|part| ((part + 1.0) * NORMAL_STEPS as f32).round() as u32);
    let last = x | y << 10 | z << 20 | marks;
    std::array::from_fn(|word| bytes.as_chunks().0.get(word).map_or(last, |&it| u32::from_le_bytes(it)))
}

fn has_boundary_layers(problem: &Problem) -> bool {
    problem.friction_law && problem.walls.len() > 1
}

/// What the walls need in the pool.
pub fn stores(problem: &Problem) -> Option<Store> {
    has_boundary_layers(problem).then_some(Store::whole(buffers::EDDIES))
}

pub struct Walls {
    /// Whether any wall of the grid lies within cells, where it reads the populations of their neighbours too.
    pub are_cut: bool,
    /// Of the listed segments.
    lanes: usize,
}

impl Walls {
    pub fn new(storage: &mut Storage, start: &Start) -> Result<Self> {
        let grid = storage.grid;
        let (mut list, mut shapes, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        let segments =
            start.wall_cells.chunk_by(|a, b| a.cell[0] / LANES == b.cell[0] / LANES && a.cell[1..] == b.cell[1..]);
        for cells in segments.filter(|cells| storage.owns(cells[0].cell)) {
            let mut lanes = [Shape::default(); LANES];
            cells.iter().for_each(|cell| lanes[cell.cell[0] % LANES] = shape_of(cell));
            let first = *known.entry(lanes).or_insert_with(|| {
                shapes.extend(lanes);
                shapes.len() - LANES
            });
            list.extend([grid.index(cells[0].cell) / LANES, first].map(|word| word as u32));
        }
        storage
            .context
            .set(scalars::HAS_WALL_CELLS, storage.ranks.any(!list.is_empty())? || start.moving.is_some())
            .set(scalars::FRICTION_LAW, storage.problem.friction_law)
            .set(scalars::HAS_BOUNDARY_LAYERS, has_boundary_layers(&storage.problem));
        // The pool replaces it where there are boundary layers.
        storage.allocate(buffers::EDDIES, LANES)?;
        storage.allocate_words(buffers::WALL_SEGMENTS, &list)?;
        storage.allocate(buffers::WALL_SHAPES, shapes.len())?;
        for word in 0..SHAPE_WORDS as usize {
            let channel: Vec<u32> = shapes.iter().map(|shape| shape[word]).collect();
            storage.engine.write_as(storage.buffer(buffers::WALL_SHAPES), word, 0, &channel)?;
        }
        let are_cut = start.moving.is_some() || start.wall_cells.iter().any(WallCell::is_cut);
        Ok(Self { are_cut, lanes: list.len() / 2 * LANES })
    }

    fn over_cells(&self, script: &mut Script, kernel: KernelName) {
        if self.lanes > 0 {
            script.over(Over::Count(self.lanes), kernel);
        }
    }

    /// Adds the passes that follow the one over the wall links.
    pub fn bounce(&self, script: &mut Script, is_maintenance: bool) {
        if is_maintenance && has_boundary_layers(&script.storage.problem) {
            self.mix(script);
        }
        self.over_cells(script, walls::BOUNCE);
    }

    /// Gives the boundary layers their eddies.
    fn mix(&self, script: &mut Script) {
        let rounds = script.storage.partition.cuts_within(LONGEST_COLUMN as usize);
        let outermost = relay::outermost(script.storage);
        script.over(Over::Pool, walls::mix::CLEAR);
        for _ in 0..rounds {
            script.over(outermost, walls::mix::MEASURE);
            relay::pass_on(script);
        }
        self.over_cells(script, walls::mix::SPREAD);
        for _ in 0..rounds {
            relay::pass_on(script);
            script.over(outermost, walls::mix::CARRY);
        }
        halo::exchange(script, &[Field::pooled(buffers::EDDIES)]);
    }
}
