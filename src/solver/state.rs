//! A solver's state as named sections of bytes. Pooled values are in the order of their segments, not of their slots.
//!
//! Checkpoints hold these sections, so a change of their names, order or meaning needs a new version of that format.

use lbm_gpu_shaders::buffers;
use lbm_gpu_shaders::constants::fixed_point::QUANTA;
use lbm_gpu_shaders::constants::mass_budget::INFLOW;
use lbm_gpu_shaders::constants::pool::VACANT;

use super::block::Block;
use super::grid::LANES;
use super::model::Model;
use super::script::Script;
use super::{openings, pool};
use crate::engine::{BufferName, values_of};
use crate::{Error, Result};

/// The version of the checkpoint format that [`save`] writes.
pub const VERSION: u32 = 2;

/// The accounts that version 1 has.
const FIRST_BUDGET_BYTES: usize = 24;

fn section_of(buffer: BufferName) -> &'static str {
    if buffer == buffers::MASS_BUDGET { "ledger" } else { buffer.name }
}

/// The buffers outside the pool that belong to the state.
fn saved(block: &Block, model: &dyn Model, version: u32) -> Vec<BufferName> {
    let records = (version > 1 && openings::are_there(block)).then_some(buffers::WALLS);
    let probes = (version > 1 && !block.probed.is_empty()).then_some(buffers::SMOOTH_PRESSURES);
    model.saved(version).iter().copied().chain(records).chain(probes).collect()
}

pub fn save(
    block: &Block,
    model: &dyn Model,
    step: u64,
    section: &mut dyn FnMut(&str, &[u8]) -> Result<()>,
) -> Result<()> {
    Script::run(block, step, |script| model.prepare_reading(script))?;
    section("step", &step.to_le_bytes())?;
    for name in saved(block, model, VERSION) {
        let [bytes] = block.read_together([name])?;
        section(section_of(name), &bytes)?;
    }
    let mut placed: Vec<(u32, usize)> = block.read_words(buffers::SLOTS)?.into_iter().zip(0..).collect();
    placed.retain(|&(segment, _)| segment != VACANT);
    placed.sort_unstable();
    section("segments", &placed.iter().flat_map(|(segment, _)| segment.to_le_bytes()).collect::<Vec<_>>())?;
    for plane in model.saved_planes(block, VERSION) {
        let Some((name, index)) = plane.home else { continue };
        let bytes = block.engine.read(block.buffer(name), index, 0..block.pool_cells())?;
        let slot_bytes = LANES * plane.element_bytes;
        let slots: Vec<&[u8]> = placed.iter().map(|(_, slot)| &bytes[slot * slot_bytes..][..slot_bytes]).collect();
        section(&plane.section, &slots.concat())?;
    }
    Ok(())
}

/// Returns the step.
pub fn restore(
    block: &mut Block,
    model: &dyn Model,
    version: u32,
    section: &mut dyn FnMut(&str) -> Result<Vec<u8>>,
) -> Result<u64> {
    let step = u64::from_le_bytes(section("step")?.try_into().map_err(|_| misfit("step"))?);
    block.schedule(step, 0)?;
    for name in saved(block, model, version) {
        let (buffer, mut bytes) = (block.buffer(name), section(section_of(name))?);
        if name == buffers::MASS_BUDGET && bytes.len() == FIRST_BUDGET_BYTES {
            let inflow = (openings::first_inflow(block)? * step as f64 * QUANTA).round() as i64;
            bytes.resize(8 * INFLOW as usize, 0);
            bytes.extend(inflow.to_le_bytes());
        }
        if bytes.len() != buffer.len() * buffer.element().bytes() {
            return Err(misfit(section_of(name)));
        }
        block.engine.write(buffer, 0, 0, &bytes)?;
    }
    let segments: Vec<u32> = values_of(&section("segments")?);
    let is_beyond = |&last: &u32| last as usize >= block.grid.segments();
    if !segments.is_sorted_by(|a, b| a < b) || segments.last().is_some_and(is_beyond) {
        return Err(misfit("segments"));
    }
    block.reset_counts()?;
    pool::place(block, &segments)?;
    for plane in model.saved_planes(block, version) {
        let bytes = section(&plane.section)?;
        if bytes.len() != segments.len() * LANES * plane.element_bytes {
            return Err(misfit(&plane.section));
        }
        if let Some((name, index)) = plane.home {
            block.engine.write(block.buffer(name), index, LANES, &bytes)?;
        }
    }
    model.resume(block, version, step)?;
    Ok(step)
}

fn misfit(name: &str) -> Error {
    Error::Input(format!("the checkpoint's `{name}` does not fit this scenario's grid, model or precision"))
}
