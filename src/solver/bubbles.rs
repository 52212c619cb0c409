//! The bubble model's buffers and passes. shaders/bubbles/table.wgsl describes the table.

use lbm_gpu_shaders::constants::flags::{FULL, WET};
use lbm_gpu_shaders::constants::forest::FOREST_WORDS;
use lbm_gpu_shaders::constants::table::BODY_WORDS;
use lbm_gpu_shaders::{buffers, kernels, scalars};

use super::block::Block;
use super::diagnostics::wide_integer;
use super::grid::LANES;
use super::script::{Over, Script};
use crate::Result;
use crate::setup::Start;
use crate::setup::geometry::dominant_axis;

const WORDS: usize = BODY_WORDS as usize;

/// Returns how many bodies the table holds. Without the model, the kernels still need something to bind.
pub fn open(block: &mut Block, enabled: bool) -> Result<usize> {
    let (cells, most) = if enabled { (block.grid.len(), 4096 + block.grid.len() / 128) } else { (LANES, 1) };
    block.context.set(scalars::HAS_BUBBLES, enabled).set(scalars::MOST_BUBBLES, most);
    let gravity = block.problem.gravity.steady;
    let axis = if gravity == [0.0; 3] { block.problem.dimensions - 1 } else { dominant_axis(gravity.into()) };
    let layer = if gravity[axis] > 0.0 { 0 } else { block.problem.cells[axis] - 1 };
    block.context.set(scalars::TOP_AXIS, axis).set(scalars::TOP_LAYER, layer);
    block.allocate(buffers::LABELS, cells)?;
    block.allocate(buffers::PARENTS, 1 + FOREST_WORDS as usize * cells / LANES)?;
    block.allocate(buffers::ANCHORS, most)?;
    block.allocate(buffers::BUBBLES, WORDS * most)?;
    block.allocate(buffers::NEXT_BUBBLES, WORDS * most)?;
    Ok(most)
}

/// Finds the connected bodies of gas, and numbers them.
pub fn find(script: &mut Script) -> Result<()> {
    script.over(Over::Segments, kernels::bubbles::SEED)?;
    script.over(Over::Segments, kernels::bubbles::CONNECT)?;
    script.over(Over::Segments, kernels::bubbles::number::ROOTS)?;
    script.over(Over::Segments, kernels::bubbles::number::NODES)
}

/// Finds the free surface's bodies of gas anew, and gives each the gas of its cells.
pub fn relabel(script: &mut Script) -> Result<()> {
    find(script)?;
    script.over(Over::Cells, kernels::bubbles::RELABEL)?;
    script.over(Over::Elements(buffers::BUBBLES), kernels::bubbles::ADOPT)
}

/// Gives each bubble the mean pressure of the liquid at its surface.
pub fn balance(block: &Block, start: &Start) -> Result<()> {
    let (labels, flags) = (block.read_words(buffers::LABELS)?, block.read_words(buffers::CELL_FLAGS)?);
    let mut table = block.read_words(buffers::BUBBLES)?;
    let mut sums = vec![(0.0, 0.0); table.len() / WORDS];
    for segment in 0..block.grid.segments() {
        for (index, cell) in (segment * LANES..).zip(block.grid.box_range(segment)) {
            if flags[index] & (WET | FULL) == WET {
                // The small term counts for a surface that lies on the faces of the cells.
                let weight = f64::from(start.fill[cell] * (1.0 - start.fill[cell])) + 1e-6;
                let (pressures, weights) = &mut sums[labels[index] as usize];
                *pressures += weight * f64::from(start.pressure[cell]);
                *weights += weight;
            }
        }
    }
    for (words, (pressures, weights)) in table.chunks_mut(WORDS).zip(sums).skip(1).filter(|(_, sums)| sums.1 > 0.0) {
        let mass = (wide_integer(&words[2..]) as f64 * (1.0 + 3.0 * pressures / weights)).round() as i64;
        (words[0], words[1]) = (mass as u32, (mass >> 32) as u32);
    }
    block.write_words(buffers::BUBBLES, 0, &table)
}
