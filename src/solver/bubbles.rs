//! The bubble model's buffers and passes. shaders/bubbles/table.wgsl describes the table.

use super::diagnostics::wide_integer;
use super::flags::{FULL, WET};
use super::grid::LANES;
use super::rig::{Over, Rig, Script};
use crate::Result;
use crate::engine::Element;
use crate::setup::Start;
use crate::setup::geometry::dominant_axis;

/// A mass and a volume of 64 bits each.
const WORDS: usize = 4;

/// Returns how many bodies the table holds. Without the model, the kernels still need something to bind.
pub fn open(rig: &mut Rig, enabled: bool) -> Result<usize> {
    let (cells, most) = if enabled { (rig.grid.len(), 4096 + rig.grid.len() / 128) } else { (LANES, 1) };
    rig.context.constant("has_bubbles", enabled).constant("most_bubbles", most as f64);
    let gravity = rig.problem.gravity.steady;
    let axis = if gravity == [0.0; 3] { rig.problem.dimensions - 1 } else { dominant_axis(gravity) };
    let layer = if gravity[axis] > 0.0 { 0 } else { rig.problem.cells[axis] - 1 };
    rig.context.constant("top_axis", axis as f64).constant("top_layer", layer as f64);
    rig.allocate("labels", Element::U32, 1, cells)?;
    rig.allocate("parents", Element::U32, 1, cells + 1)?;
    rig.allocate("anchors", Element::U32, 1, most)?;
    rig.allocate("bubbles", Element::U32, 1, WORDS * most)?;
    rig.allocate("next_bubbles", Element::U32, 1, WORDS * most)?;
    Ok(most)
}

/// Finds the connected bodies of gas, and numbers them.
pub fn find(script: &mut Script) -> Result<()> {
    script.over(Over::Cells, "bubbles/seed")?;
    script.over(Over::Cells, "bubbles/connect")?;
    script.over(Over::Cells, "bubbles/number")
}

/// Finds the free surface's bodies of gas anew, and gives each the gas of its cells.
pub fn relabel(script: &mut Script) -> Result<()> {
    find(script)?;
    script.over(Over::Cells, "bubbles/relabel")?;
    script.over(Over::Count(script.rig.buffer("bubbles").len()), "bubbles/adopt")
}

/// Gives each bubble the mean pressure of the liquid at its surface.
pub fn balance(rig: &Rig, start: &Start) -> Result<()> {
    let (labels, flags) = (rig.read_words("labels")?, rig.read_words("cell_flags")?);
    let mut table = rig.read_words("bubbles")?;
    let mut sums = vec![(0.0, 0.0); table.len() / WORDS];
    for segment in 0..rig.grid.segments() {
        for (index, cell) in (segment * LANES..).zip(rig.grid.box_range(segment)) {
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
    rig.write_words("bubbles", 0, &table)
}
