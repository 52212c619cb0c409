//! The bubble model's buffers and passes. shaders/bubbles/table.wgsl describes the table.

use super::diagnostics::{QUANTA, wide_integer};
use super::flags::{FULL, OUTLET, SOLID};
use super::grid::LANES;
use super::rig::{Over, Rig, Script};
use crate::Result;
use crate::engine::Element;
use crate::setup::Start;

/// A mass and a volume of 64 bits each.
const WORDS: usize = 4;

/// Without the model, the kernels still need something to bind.
pub fn open(rig: &mut Rig, enabled: bool) -> Result<()> {
    let (cells, most) = if enabled { (rig.grid.len(), 4096 + rig.grid.len() / 128) } else { (LANES, 1) };
    rig.context.constant("has_bubbles", enabled).constant("most_bubbles", most as f64);
    rig.allocate("labels", Element::U32, 1, cells)?;
    rig.allocate("parents", Element::U32, 1, cells + 1)?;
    rig.allocate("anchors", Element::U32, 1, most)?;
    rig.allocate("bubbles", Element::U32, 1, WORDS * most)?;
    rig.allocate("next_bubbles", Element::U32, 1, WORDS * most)
}

/// Finds the connected bodies of gas anew, and gives each the gas of its cells.
pub fn relabel(script: &mut Script) -> Result<()> {
    script.over(Over::Cells, "bubbles/seed")?;
    script.over(Over::Cells, "bubbles/connect")?;
    script.over(Over::Cells, "bubbles/number")?;
    script.over(Over::Cells, "bubbles/relabel")?;
    script.over(Over::Count(script.rig.buffer("bubbles").len()), "bubbles/adopt")
}

/// Gives each bubble the mean pressure of the liquid that it displaces.
pub fn balance(rig: &Rig, start: &Start) -> Result<()> {
    let (labels, flags) = (rig.read_words("labels")?, rig.read_words("cell_flags")?);
    let mut table = rig.read_words("bubbles")?;
    let mut surplus = vec![0.0; table.len() / WORDS];
    for segment in 0..rig.grid.segments() {
        for (index, cell) in (segment * LANES..).zip(rig.grid.box_range(segment)) {
            if flags[index] & (FULL | SOLID | OUTLET) == 0 {
                surplus[labels[index] as usize] += f64::from(3.0 * start.pressure[cell] * (1.0 - start.fill[cell]));
            }
        }
    }
    for (words, surplus) in table.chunks_mut(WORDS).zip(surplus).skip(1) {
        let mass = wide_integer(&words[2..]) + (surplus * QUANTA).round() as i64;
        (words[0], words[1]) = (mass as u32, (mass >> 32) as u32);
    }
    rig.write_words("bubbles", 0, &table)
}
