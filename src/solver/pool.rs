//! Storage that follows the fluid: only the segments that hold some, or soon may, have a slot in the pool.
//! The device takes and frees slots by itself.

use lbm_gpu_shaders::buffers::{BAND, FRONT, PAGES, SEGMENT_MARKS, SLOTS, VACANCIES};
use lbm_gpu_shaders::constants::counts::{TAKEN_COUNT, VACANT_COUNT};
use lbm_gpu_shaders::constants::layers::POOLED_DEPTH;
use lbm_gpu_shaders::constants::pool::VACANT;
use lbm_gpu_shaders::constants::segments::NEEDED;
use lbm_gpu_shaders::kernels::common;
use lbm_gpu_shaders::scalars;

use super::block::{Block, Store};
use super::grid::LANES;
use super::script::{Over, Script};
use super::wall_cells;
use crate::Result;
use crate::setup::Method;

/// The slots that the device has been offered, and how many it has asked for, which may be more.
#[derive(Clone, Copy)]
pub struct Vacancies {
    pub offered: usize,
    pub taken: usize,
}

/// Whether segments come and go.
pub fn is_dynamic(block: &Block) -> bool {
    matches!(block.problem.method, Method::FreeSurface(_))
}

/// The slots for this many segments, with slot 0 and with vacancies. Growing copies the pool, so it takes a good step.
fn slots_for(block: &Block, segments: usize) -> usize {
    let spare = if is_dynamic(block) { segments / 16 + 1024 } else { 0 };
    1 + (segments + spare).min(block.grid.segments())
}

/// An empty pool.
pub fn open(block: &mut Block, mut stores: Vec<Store>) -> Result<()> {
    for name in [PAGES, SEGMENT_MARKS, FRONT, BAND] {
        block.allocate(name, block.grid.segments())?;
    }
    for name in [SLOTS, VACANCIES] {
        block.allocate(name, 1)?;
    }
    let has_surface = is_dynamic(block);
    block.context.set(scalars::HAS_SURFACE, has_surface);
    stores.extend(wall_cells::stores(&block.problem));
    block.stores = stores;
    Ok(())
}

/// The key by which segments are laid out. Vacancies come last.
///
/// The layers around each end of a slab come first, one after the other. The rim's collision and the exchanges go over
/// those by layer, and would else jump through memory at every row.
fn order(block: &Block) -> impl Fn(u32) -> (usize, u32) + use<> {
    let (grid, axis, depth) = (block.grid, block.partition.axis, POOLED_DEPTH as isize);
    let own = block.partition.own(block.ranks.rank());
    let ends = [own.start, own.end].into_iter().filter(|_| block.halo.is_some());
    let first = Vec::from_iter(ends.flat_map(|end| end - depth..end + depth).map(|it| block.partition.wrapped(it)));
    move |segment| {
        let holds = |&layer: &usize| segment != VACANT && grid.position(segment as usize * LANES)[axis] == layer;
        (first.iter().position(holds).unwrap_or(usize::MAX), segment)
    }
}

/// Gives slots to the segments that are marked as needed, and returns them in the order of those.
pub fn place_needed(block: &mut Block) -> Result<Vec<u32>> {
    let marks = block.read_words(SEGMENT_MARKS)?;
    place(block, (0..).zip(marks).filter(|(_, mark)| mark & NEEDED != 0).map(|(at, _)| at).collect())
}

/// Lays these segments out from slot 1 on, and returns them in that order. The stores' content is lost.
pub fn place(block: &mut Block, mut segments: Vec<u32>) -> Result<Vec<u32>> {
    let key = order(block);
    segments.sort_by_cached_key(|&segment| key(segment));
    let count = slots_for(block, segments.len());
    for store in block.stores.clone() {
        block.allocate(store.name, count * LANES)?;
    }
    for name in [SLOTS, VACANCIES] {
        block.allocate(name, count)?;
    }
    number(block, &segments).map(|()| segments)
}

/// Gives these segments the slots from 1 on, and offers the rest.
fn number(block: &Block, segments: &[u32]) -> Result<()> {
    let (mut pages, mut slots) = (vec![0; block.grid.segments()], vec![VACANT; block.slots()]);
    for (slot, &segment) in (1..).zip(segments) {
        pages[segment as usize] = slot;
        slots[slot as usize] = segment;
    }
    block.write_words(PAGES, 0, &pages)?;
    block.write_words(SLOTS, 0, &slots)?;
    offer(block, 1 + segments.len(), Vacancies { offered: 0, taken: 0 })
}

/// Adds the slots from this one on to the vacancies.
fn offer(block: &Block, first: usize, Vacancies { offered, taken }: Vacancies) -> Result<()> {
    let added = Vec::from_iter(first as u32..block.slots() as u32);
    block.write_words(VACANCIES, offered, &added)?;
    block.set_count(VACANT_COUNT, offered + added.len())?;
    block.set_count(TAKEN_COUNT, taken.min(offered))
}

/// Whether less than a third of the spare slots is left, and more could be needed.
pub fn is_nearly_full(block: &Block, Vacancies { offered, taken }: Vacancies) -> bool {
    let in_use = block.slots() - 1 + taken - offered;
    let is_tight = taken + (slots_for(block, in_use) - 1).saturating_sub(in_use) / 3 > offered;
    is_tight && block.slots() <= block.grid.segments()
}

/// The slots to grow to, if any, with this share of the usual vacancies.
pub fn slots_wanted(block: &Block, vacancies: Vacancies, share: f64) -> Option<usize> {
    let usual = slots_for(block, block.slots() - 1 + vacancies.taken - vacancies.offered);
    let least = (block.slots() + vacancies.taken - vacancies.offered).min(usual);
    let slots = least + (share * (usual - least) as f64) as usize;
    (is_nearly_full(block, vacancies) && slots > block.slots()).then_some(slots)
}

/// After the pool has grown from `before` slots. Gives slots to any segments that found none.
pub fn offer_new_slots(block: &Block, before: usize, vacancies: Vacancies) -> Result<()> {
    block.write_words(SLOTS, before, &vec![VACANT; block.slots() - before])?;
    offer(block, before, vacancies)?;
    Script::run(block, 0, |script| script.over(Over::Segments, common::CLAIM_SLOTS))
}

/// Makes the front and the band anew, without the segments that the surface has left.
pub fn rebuild_lists(script: &mut Script) -> Result<()> {
    script.over(Over::Segments, common::CLEAR_LISTS)?;
    script.over(Over::Cells, common::REBUILD_LISTS)
}

/// Frees the slots of the segments that are not marked as needed.
pub fn release(script: &mut Script) -> Result<()> {
    script.over(Over::Count(1), common::release::CLEAR)?;
    script.over(Over::Elements(SLOTS), common::release::FREE)
}

/// The pool is sorted again once this share of its segments lies out of order. A sort costs about as much as two steps.
const MOST_DISORDER: f64 = 0.04;

/// Puts the slots back in their [`order`] if many have left it, so that a sweep over the pool reads all
/// buffers in order again. No result changes. The device must be idle, and all segments must have their slot.
pub fn sort_if_scattered(block: &Block) -> Result<()> {
    let slots = block.read_words(SLOTS)?;
    // The order itself has a descent for each layer that comes first, which are too few to matter.
    let descents = slots.windows(2).filter(|pair| pair[1] < pair[0]).count();
    if (descents as f64) < MOST_DISORDER * slots.len() as f64 {
        return Ok(());
    }
    // Slot 0 stays.
    let (key, mut order) = (order(block), Vec::from_iter(0..slots.len()));
    order[1..].sort_by_cached_key(|&slot| key(slots[slot]));
    let mut sorted = Vec::new();
    for buffer in block.stores.iter().map(|store| block.buffer(store.name)) {
        let slot_bytes = LANES * buffer.element().bytes();
        for plane in 0..buffer.planes() {
            let bytes = block.engine.read(buffer, plane, 0..buffer.len())?;
            sorted.clear();
            order.iter().for_each(|slot| sorted.extend_from_slice(&bytes[slot * slot_bytes..][..slot_bytes]));
            block.engine.write(buffer, plane, 0, &sorted)?;
        }
    }
    let segments = order.iter().map(|&slot| slots[slot]).filter(|&segment| segment != VACANT);
    number(block, &Vec::from_iter(segments))
}
