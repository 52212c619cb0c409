//! Storage that follows the fluid: only the segments that hold some, or soon may, have a slot in the pool.
//! The device takes and frees slots by itself; the host only keeps enough of them vacant.

use lbm_gpu_shaders::buffers::{BAND, COUNTS, FRONT, PAGES, SEGMENT_MARKS, SLOTS, VACANCIES};
use lbm_gpu_shaders::constants::pool::VACANT;
use lbm_gpu_shaders::constants::segments::{BAND_COUNT, COUNTERS, NEEDED, TAKEN_COUNT, VACANT_COUNT};
use lbm_gpu_shaders::kernels::common;
use lbm_gpu_shaders::scalars;

use super::block::{Block, Store};
use super::grid::LANES;
use super::script::{Over, Script};
use crate::setup::Method;
use crate::{Error, Result};

/// The steps between two looks at the vacancies. A surface as a whole moves less than a cell in that time.
pub const CHECK_EVERY: u64 = 4;

/// The vacancies that last until the next look. The band is three cells thick, so this is one cell of advance.
fn reserve(band: usize) -> usize {
    band / 3 + 256
}

/// Whether segments come and go.
fn is_dynamic(block: &Block) -> bool {
    matches!(block.problem.method, Method::FreeSurface(_))
}

/// Finds the segments that need storage and gives them slots in their order. Returns them in that order.
pub fn open(block: &mut Block, stores: Vec<Store>) -> Result<Vec<u32>> {
    for name in [PAGES, SEGMENT_MARKS, FRONT, BAND] {
        block.allocate(name, block.grid.segments())?;
    }
    block.allocate(COUNTS, COUNTERS as usize)?;
    let has_surface = is_dynamic(block);
    block.context.set(scalars::HAS_SURFACE, has_surface);
    block.stores = stores;
    Script::run(block, 0, rebuild_lists)?;
    let marks = block.read_words(SEGMENT_MARKS)?;
    let needed: Vec<u32> = (0..).zip(marks).filter(|(_, mark)| mark & NEEDED != 0).map(|(at, _)| at).collect();
    place(block, &needed)?;
    Ok(needed)
}

/// Lays these segments out from slot 1 on. The lists must be up to date, and the stores' content is lost.
pub fn place(block: &mut Block, segments: &[u32]) -> Result<()> {
    let spare = if is_dynamic(block) { reserve(block.read_words(COUNTS)?[BAND_COUNT as usize] as usize) } else { 0 };
    let count = 1 + (segments.len() + spare).min(block.grid.segments());
    for store in block.stores.clone() {
        block.allocate(store.name, count * LANES)?;
    }
    let (mut pages, mut slots) = (vec![0; block.grid.segments()], vec![VACANT; count]);
    for (slot, &segment) in (1..).zip(segments) {
        pages[segment as usize] = slot;
        slots[slot as usize] = segment;
    }
    for name in [SLOTS, VACANCIES] {
        block.allocate(name, count)?;
    }
    block.write_words(PAGES, 0, &pages)?;
    block.write_words(SLOTS, 0, &slots)?;
    Script::run(block, 0, release)
}

/// Whether a segment could ever find no slot.
pub fn may_run_out(block: &Block) -> bool {
    is_dynamic(block) && block.slots() <= block.grid.segments()
}

/// The slots that the pool should have before the next steps, if that is more than it has.
pub fn slots_wanted(block: &Block) -> Result<Option<usize>> {
    let counts = block.read_words(COUNTS)?;
    let [band, vacant, taken] = [BAND_COUNT, VACANT_COUNT, TAKEN_COUNT].map(|entry| counts[entry as usize] as usize);
    let left = vacant.checked_sub(taken).ok_or_else(|| {
        Error::Diverged("the flow diverged: the surface spread faster than the lattice can carry it".into())
    })?;
    // Growing copies the pool, so it takes a good step.
    let wanted = block.slots() - left + reserve(band) + block.slots() / 64;
    Ok((left < reserve(band)).then(|| wanted.min(1 + block.grid.segments())))
}

/// Makes every kernel that uses the pool useless.
pub fn grow(block: &mut Block, slots: usize) -> Result<()> {
    let before = block.slots();
    for store in block.stores.clone() {
        block.grow(store.name, slots * LANES)?;
    }
    block.grow(SLOTS, slots)?;
    block.grow(VACANCIES, slots)?;
    let added: Vec<u32> = (before as u32..slots as u32).collect();
    let vacant = block.read_words(COUNTS)?[VACANT_COUNT as usize];
    block.write_words(SLOTS, before, &vec![VACANT; added.len()])?;
    block.write_words(VACANCIES, vacant as usize, &added)?;
    block.write_words(COUNTS, VACANT_COUNT as usize, &[vacant + added.len() as u32])
}

/// Makes the lists anew, without the segments that the surface has left.
pub fn rebuild_lists(script: &mut Script) -> Result<()> {
    script.over(Over::Count(script.block.grid.segments()), common::CLEAR_LISTS)?;
    script.over(Over::Cells, common::REBUILD_LISTS)
}

/// Frees the slots that [`rebuild_lists`] has found unneeded.
pub fn release(script: &mut Script) -> Result<()> {
    script.over(Over::Count(script.block.slots()), common::RELEASE)
}
