//! A solver's state as named sections of bytes. Pooled values are in the order of their segments, not of their slots.
//!
//! Checkpoints hold these sections, so a change of their names, order or meaning needs a new version of that format.

use bytemuck::cast_slice;
use lbm_gpu_shaders::buffers;
use lbm_gpu_shaders::constants::fixed_point::QUANTA;
use lbm_gpu_shaders::constants::layers::POOLED_DEPTH;
use lbm_gpu_shaders::constants::mass_budget::INFLOW;

use super::block::Block;
use super::grid::{Grid, LANES};
use super::halo::{self, Cargo, Pick};
use super::model::Model;
use super::script::Script;
use super::sections::{self, BySegment, Held, misfit};
use super::{Sink, Source, bodies, bubbles, budget, openings, pool, probes};
use crate::Result;
use crate::engine::{BufferName, values_of};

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

/// Whether a buffer has a value for each cell. Those that a model does not use are shorter.
fn is_dense(block: &Block, name: BufferName) -> bool {
    [buffers::CELL_FLAGS, buffers::FILLS, buffers::NEXT_FILLS, buffers::LABELS, buffers::SMOOTHED].contains(&name)
        && block.buffer(name).len() == block.grid.len()
}

fn dense<'a>(block: &Block, name: BufferName, held: &'a Held) -> BySegment<'a> {
    BySegment { name: name.name, segment_bytes: LANES * block.buffer(name).element().bytes(), listed: None, held }
}

/// Turns places in the dense arrays into slots of the pool, and drops the segments that have none.
fn follow_pages(block: &Block, held: &mut Held) -> Result<()> {
    let pages = block.read_words(buffers::PAGES)?;
    held.iter_mut().for_each(|(_, place)| *place = pages[*place as usize]);
    held.retain(|&(_, slot)| slot != 0);
    Ok(())
}

pub fn save(block: &Block, model: &dyn Model, step: u64, sink: Sink) -> Result<()> {
    Script::run(block, step, |script| {
        // A link across a cut has a slot on either side.
        let links = model.lattices().iter().map(|&lattice| Cargo::Links(lattice).to(1, Pick::Stored));
        halo::exchange(script, &Vec::from_iter(links))?;
        model.prepare_reading(script)
    })?;
    sink("step", &step.to_le_bytes())?;
    bodies::save(block, sink)?;
    let mut held = sections::held(block, |row| block.owns(row));
    for name in saved(block, model, VERSION) {
        let [bytes] = block.read_together([name])?;
        match name {
            _ if is_dense(block, name) => dense(block, name, &held).save(block, &bytes, sink)?,
            buffers::MASS_BUDGET => sink(section_of(name), cast_slice(&budget::summed(block, &bytes)?))?,
            buffers::WALLS => sink(name.name, &openings::merged_table(block)?)?,
            buffers::SMOOTH_PRESSURES => sink(name.name, &probes::merged(block)?)?,
            _ => sink(name.name, &bytes)?,
        }
    }
    follow_pages(block, &mut held)?;
    let own = held.iter().flat_map(|(segment, _)| segment.to_le_bytes()).collect();
    let mut listed: Vec<u32> = values_of(&block.ranks.gather(own)?.concat());
    listed.sort_unstable();
    sink("segments", cast_slice(&listed))?;
    for plane in model.saved_planes(block, VERSION) {
        let Some((name, index)) = plane.home else { continue };
        let bytes = block.engine.read(block.buffer(name), index, 0..block.pool_cells())?;
        let segment_bytes = LANES * plane.element_bytes;
        BySegment { name: &plane.section, segment_bytes, listed: Some(&listed), held: &held }
            .save(block, &bytes, sink)?;
    }
    Ok(())
}

/// Returns the step.
pub fn restore(block: &mut Block, model: &dyn Model, version: u32, source: Source) -> Result<u64> {
    let step = u64::from_le_bytes(sections::shared(block, source, "step", 8)?.try_into().map_err(|_| misfit("step"))?);
    block.schedule(step, 0)?;
    bodies::restore(block, step, source)?;
    let grids =
        Vec::from_iter((0..block.ranks.count()).map(|rank| Grid::of_rank(&block.problem, &block.partition, rank)));
    let held = sections::held(block, |row| block.grid.stores(row));
    for name in saved(block, model, version) {
        let bytes = match is_dense(block, name) {
            true => {
                dense(block, name, &held).restore(block, source, |rank, row| grids[rank].stores(row), held.len())?
            }
            false => restore_shared(block, name, step, source)?,
        };
        block.engine.write(block.buffer(name), 0, 0, &bytes)?;
    }
    block.reset_counts()?;
    restore_pool(block, model, version, source)?;
    bubbles::resume(block)?;
    model.resume(block, version, step)?;
    Ok(step)
}

/// The bytes of a buffer that every block has.
fn restore_shared(block: &Block, name: BufferName, step: u64, source: Source) -> Result<Vec<u8>> {
    let len = block.buffer(name).len() * block.buffer(name).element().bytes();
    let mut bytes = sections::shared(block, source, section_of(name), len)?;
    if name == buffers::MASS_BUDGET && bytes.len() == FIRST_BUDGET_BYTES {
        let inflow = (openings::first_inflow(block)? * step as f64 * QUANTA).round() as i64;
        bytes.resize(8 * INFLOW as usize, 0);
        bytes.extend(inflow.to_le_bytes());
    }
    if name == buffers::MASS_BUDGET && !block.ranks.is_leader() {
        bytes.fill(0);
    }
    if bytes.len() == len { Ok(bytes) } else { Err(misfit(section_of(name))) }
}

fn restore_pool(block: &mut Block, model: &dyn Model, version: u32, source: Source) -> Result<()> {
    let (whole, partition) = (Grid::of(&block.problem), block.partition.clone());
    let listed: Vec<u32> = values_of(&sections::shared(block, source, "segments", 4 * whole.segments())?);
    if !listed.is_sorted_by(|a, b| a < b) || listed.last().is_some_and(|&last| last as usize >= whole.segments()) {
        return Err(misfit("segments"));
    }
    let pooled_halo = |rank| partition.halo(rank).filter(|it| it.depth <= POOLED_DEPTH as usize).map(|it| it.layer);
    let halos = Vec::from_iter((0..partition.ranks()).map(|rank| Vec::from_iter(pooled_halo(rank))));
    let wants = |rank: usize, row: [usize; 3]| {
        partition.owner(row[partition.axis]) == rank || halos[rank].contains(&row[partition.axis])
    };
    let cells = listed.iter().map(|&segment| (segment, whole.position(segment as usize * LANES)));
    let wanted = cells.filter(|&(_, cell)| wants(block.ranks.rank(), cell));
    let mut held: Held = wanted.map(|(segment, cell)| (segment, (block.grid.index(cell) / LANES) as u32)).collect();
    pool::place(block, held.iter().map(|&(_, place)| place).collect())?;
    follow_pages(block, &mut held)?;
    for plane in model.saved_planes(block, version) {
        let segment_bytes = LANES * plane.element_bytes;
        let section = BySegment { name: &plane.section, segment_bytes, listed: Some(&listed), held: &held };
        let bytes = section.restore(block, source, wants, 1 + held.len())?;
        if let Some((name, index)) = plane.home {
            block.engine.write(block.buffer(name), index, 0, &bytes)?;
        }
    }
    Ok(())
}
