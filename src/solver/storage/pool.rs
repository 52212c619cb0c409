//! Storage that follows the fluid: only the segments that hold some, or soon may, have a slot in the pool.
//! The device takes and frees slots by itself.

use lbm_gpu_shaders::buffers::{BAND, FRONT, HOMES, PAGES, SEGMENT_MARKS, SLOTS, VACANCIES};
use lbm_gpu_shaders::constants::counts::{TAKEN_COUNT, VACANT_COUNT};
use lbm_gpu_shaders::constants::layers::POOLED_DEPTH;
use lbm_gpu_shaders::constants::pool::VACANT;
use lbm_gpu_shaders::constants::segments::NEEDED;
use lbm_gpu_shaders::kernels::common;
use lbm_gpu_shaders::scalars;

use super::{LANES, Over, Script, Storage, Store};
use crate::Result;

/// The vacant slots, and how many the device has asked for, which may be more.
#[derive(Clone, Copy)]
pub struct Vacancies {
    pub vacant: usize,
    pub taken: usize,
}

/// The slots for this many segments, with slot 0 and with vacancies. Growing copies the pool, so it takes a good step.
fn slots_for(storage: &Storage, segments: usize) -> usize {
    let spare = if storage.pool_changes { segments / 16 + 1024 } else { 0 };
    1 + (segments + spare).min(storage.grid.segments())
}

/// An empty pool. Segments enter and leave it if it `changes`.
pub fn open(storage: &mut Storage, stores: Vec<Store>, changes: bool) -> Result<()> {
    storage.allocate(SEGMENT_MARKS, storage.grid.segments())?;
    for name in [SLOTS, VACANCIES, HOMES] {
        storage.allocate(name, 1)?;
    }
    storage.context.set(scalars::HAS_SURFACE, changes);
    storage.stores.extend(stores.into_iter().chain([Store::by_slot(HOMES)]));
    storage.pool_changes = changes;
    Ok(())
}

/// Allocates what [`rebuild_lists`] fills.
pub fn open_lists(storage: &mut Storage) -> Result<()> {
    [FRONT, BAND].into_iter().try_for_each(|name| storage.allocate(name, storage.grid.segments()))
}

/// The key by which segments are laid out. Vacancies come last.
///
/// The layers around each end of a slab come first, one after the other. The rim's collision and the exchanges go over
/// those by layer, and would else jump through memory at every row.
fn order(storage: &Storage) -> impl Fn(u32) -> (usize, usize, u32) + use<> {
    let (grid, axis, depth) = (storage.grid, storage.partition.axis, POOLED_DEPTH as isize);
    let own = storage.partition.own(storage.ranks.rank());
    let ends = [own.start, own.end].into_iter().filter(|_| storage.halo.is_some());
    let first = Vec::from_iter(ends.flat_map(|end| end - depth..end + depth).map(|it| storage.partition.wrapped(it)));
    let threads = storage.engine.info().threads;
    move |segment| {
        let holds = |&layer: &usize| segment != VACANT && grid.position(segment as usize * LANES)[axis] == layer;
        let band = if segment == VACANT { usize::MAX } else { grid.band_of(segment as usize, threads) };
        (first.iter().position(holds).unwrap_or(usize::MAX), band, segment)
    }
}

/// Gives slots to the segments that are marked as needed, and returns them in the order of those.
pub fn place_needed(storage: &mut Storage) -> Result<Vec<u32>> {
    let marks = storage.read_words(SEGMENT_MARKS)?;
    place(storage, (0..).zip(marks).filter(|(_, mark)| mark & NEEDED != 0).map(|(at, _)| at).collect())
}

/// Lays these segments out from slot 1 on, and returns them in that order. Of the stores' content, only the pages are kept.
pub fn place(storage: &mut Storage, mut segments: Vec<u32>) -> Result<Vec<u32>> {
    let (key, paging) = (order(storage), storage.paging);
    segments.sort_by_cached_key(|&segment| key(segment));
    let (count, homes) = (slots_for(storage, segments.len()), storage.read_words(HOMES)?);
    let (mut pages, before) = (storage.read_words(PAGES)?, storage.read_words(SLOTS)?);
    for store in storage.stores.clone() {
        let [old] = if store.first > 0 { storage.read_together([store.name])? } else { Default::default() };
        storage.allocate(store.name, store.len(count))?;
        if store.first > 0 {
            let (buffer, mut new) = (storage.buffer(store.name), Vec::new());
            let [slot_0, len] = [store.first, store.per_slot].map(|elements| elements * buffer.element().bytes());
            let start = |page: usize| slot_0 + page * len - paging.light * len;
            new.extend(&old[..slot_0 + len]);
            for (slot, &home) in homes.iter().enumerate().skip(1) {
                if before[slot] != VACANT && home as usize >= paging.shared {
                    new[start(home as usize)..][..len].copy_from_slice(&old[slot_0 + slot * len..][..len]);
                }
            }
            segments.iter().for_each(|&segment| new.extend(&old[start(pages[segment as usize] as usize)..][..len]));
            storage.engine.write(buffer, 0, 0, &new)?;
        }
    }
    for (&segment, &home) in before.iter().zip(&homes).skip(1).filter(|&(&segment, _)| segment != VACANT) {
        pages[segment as usize] = home;
    }
    storage.write_words(HOMES, 1, &Vec::from_iter(segments.iter().map(|&segment| pages[segment as usize])))?;
    for name in [SLOTS, VACANCIES] {
        storage.allocate(name, count)?;
    }
    number(storage, &segments, pages).map(|()| segments)
}

/// Gives these segments the slots from 1 on, and lists the rest as vacant. Any other segment keeps its page.
fn number(storage: &Storage, segments: &[u32], mut pages: Vec<u32>) -> Result<()> {
    let mut slots = vec![VACANT; storage.slots()];
    for (slot, &segment) in (1..).zip(segments) {
        pages[segment as usize] = storage.paging.light as u32 + slot;
        slots[slot as usize] = segment;
    }
    storage.write_words(PAGES, 0, &pages)?;
    storage.write_words(SLOTS, 0, &slots)?;
    add_vacancies(storage, 1 + segments.len(), Vacancies { vacant: 0, taken: 0 })
}

/// Adds the slots from this one on to the vacancies.
fn add_vacancies(storage: &Storage, first: usize, Vacancies { vacant, taken }: Vacancies) -> Result<()> {
    let added = Vec::from_iter(first as u32..storage.slots() as u32);
    storage.write_words(VACANCIES, vacant, &added)?;
    storage.set_count(VACANT_COUNT, vacant + added.len())?;
    storage.set_count(TAKEN_COUNT, taken.min(vacant))
}

/// Whether less than a third of the spare slots is left, and more could be needed.
pub fn is_nearly_full(storage: &Storage, Vacancies { vacant, taken }: Vacancies) -> bool {
    let in_use = storage.slots() - 1 + taken - vacant;
    let is_tight = taken + (slots_for(storage, in_use) - 1).saturating_sub(in_use) / 3 > vacant;
    is_tight && storage.slots() <= storage.grid.segments()
}

/// The slots to grow to, if any, with this share of the usual vacancies.
pub fn slots_wanted(storage: &Storage, vacancies: Vacancies, share: f64) -> Option<usize> {
    let usual = slots_for(storage, storage.slots() - 1 + vacancies.taken - vacancies.vacant);
    let least = (storage.slots() + vacancies.taken - vacancies.vacant).min(usual);
    let slots = least + (share * (usual - least) as f64) as usize;
    (is_nearly_full(storage, vacancies) && slots > storage.slots()).then_some(slots)
}

/// After the pool has grown from `before` slots. Gives slots to any segments that found none.
pub fn add_new_slots(storage: &Storage, before: usize, vacancies: Vacancies) -> Result<()> {
    storage.write_words(SLOTS, before, &vec![VACANT; storage.slots() - before])?;
    add_vacancies(storage, before, vacancies)?;
    Script::run(storage, 0, |script| script.over(Over::Segments, common::CLAIM_SLOTS))
}

/// Makes the front and the band anew, without the segments that the surface has left.
pub fn rebuild_lists(script: &mut Script) {
    script.over(Over::Segments, common::CLEAR_LISTS);
    script.over(Over::Cells, common::REBUILD_LISTS);
}

/// Frees the slots of the segments that are not marked as needed.
pub fn release(script: &mut Script) {
    if script.storage.paging.light > 0 {
        script.over(Over::Pool, common::VACATE_PAGES);
    }
    script.over(Over::Count(1), common::release::CLEAR);
    script.over(Over::Elements(SLOTS), common::release::FREE);
}

/// The pool is sorted again once this share of its segments lies out of order. A sort costs about as much as two steps.
const MOST_DISORDER: f64 = 0.04;

/// Puts the slots back in their [`order`] if many have left it, so that a sweep over the pool reads all
/// buffers in order again. No result changes. The device must be idle, and all segments must have their slot.
pub fn sort_if_scattered(storage: &Storage) -> Result<()> {
    let slots = storage.read_words(SLOTS)?;
    // The order itself has a descent for each band and each layer that comes first, which are too few to matter.
    let descents = slots.windows(2).filter(|pair| pair[1] < pair[0]).count();
    if (descents as f64) < MOST_DISORDER * slots.len() as f64 {
        return Ok(());
    }
    // Slot 0 stays.
    let (key, mut order) = (order(storage), Vec::from_iter(0..slots.len()));
    order[1..].sort_by_cached_key(|&slot| key(slots[slot]));
    let mut sorted = Vec::new();
    for store in &storage.stores {
        let buffer = storage.buffer(store.name);
        let slot_bytes = store.per_slot * buffer.element().bytes();
        for channel in 0..buffer.channels() {
            let bytes = storage.engine.read(buffer, channel, store.first..buffer.len())?;
            sorted.clear();
            order.iter().for_each(|slot| sorted.extend_from_slice(&bytes[slot * slot_bytes..][..slot_bytes]));
            storage.engine.write(buffer, channel, store.first, &sorted)?;
        }
    }
    let segments = order.iter().map(|&slot| slots[slot]).filter(|&segment| segment != VACANT);
    number(storage, &Vec::from_iter(segments), storage.read_words(PAGES)?)
}
