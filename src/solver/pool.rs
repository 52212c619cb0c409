//! Storage that follows the fluid: only the segments that hold some, or soon may, have a slot in the pool.
//! The device takes and frees slots by itself; the host only keeps enough of them vacant.

use super::grid::LANES;
use super::rig::{Over, Rig, Script};
use crate::engine::Element;
use crate::{Error, Result};

// As in shaders/common/{segments,pool}.wgsl.
pub const FRONT_COUNT: usize = 0;
pub const BAND_COUNT: usize = 1;
const VACANT_COUNT: usize = 2;
const TAKEN_COUNT: usize = 3;
const NEEDED: u32 = 1;
pub const VACANT: u32 = u32::MAX;

/// The steps between two looks at the vacancies. A surface as a whole moves less than a cell in that time.
pub const CHECK_EVERY: u64 = 4;

/// A buffer with one value in each plane for each cell of the pool.
#[derive(Clone, Copy, Debug)]
pub struct Store {
    pub name: &'static str,
    pub element: Element,
    pub planes: usize,
    /// How many of the first planes belong to the state.
    pub saved: usize,
}

impl Store {
    /// The three buffers of a lattice with this many velocities.
    pub fn lattice(names: [&'static str; 3], element: Element, velocities: usize) -> [Self; 3] {
        let store = |name, planes| Self { name, element, planes, saved: planes };
        [store(names[0], 1), store(names[1], velocities / 2), store(names[2], velocities / 2)]
    }
}

#[derive(Default)]
pub struct Pool {
    /// With slot 0, which is never used.
    pub slots: usize,
    pub stores: Vec<Store>,
    /// Whether segments come and go.
    pub is_dynamic: bool,
}

/// The vacancies that last until the next look. The band is three cells thick, so this is one cell of advance.
fn reserve(band: usize) -> usize {
    band / 3 + 256
}

impl Rig {
    /// Finds the segments that need storage and gives them slots in their order. Returns them in that order.
    pub fn open_pool(&mut self, stores: Vec<Store>, is_dynamic: bool) -> Result<Vec<u32>> {
        for name in ["pages", "segment_marks", "front", "band"] {
            self.allocate(name, Element::U32, 1, self.grid.segments())?;
        }
        self.allocate("counts", Element::U32, 1, 4)?;
        self.context.constant("has_surface", is_dynamic);
        self.pool = Pool { slots: 0, stores, is_dynamic };
        self.run(0, |script| script.survey())?;
        let marks = self.read_words("segment_marks")?;
        let needed: Vec<u32> = (0..).zip(marks).filter(|(_, mark)| mark & NEEDED != 0).map(|(at, _)| at).collect();
        self.place(&needed)?;
        Ok(needed)
    }

    /// Lays these segments out from slot 1 on. The lists must be up to date, and the stores' content is lost.
    pub fn place(&mut self, segments: &[u32]) -> Result<()> {
        let spare = if self.pool.is_dynamic { reserve(self.read_words("counts")?[BAND_COUNT] as usize) } else { 0 };
        self.pool.slots = 1 + (segments.len() + spare).min(self.grid.segments());
        for Store { name, element, planes, .. } in self.pool.stores.clone() {
            self.discard(name);
            self.allocate(name, element, planes, self.pool.slots * LANES)?;
        }
        let (mut pages, mut slots) = (vec![0; self.grid.segments()], vec![VACANT; self.pool.slots]);
        for (slot, &segment) in (1..).zip(segments) {
            pages[segment as usize] = slot;
            slots[slot as usize] = segment;
        }
        for name in ["slots", "vacancies"] {
            self.allocate(name, Element::U32, 1, self.pool.slots)?;
        }
        self.write_words("pages", 0, &pages)?;
        self.write_words("slots", 0, &slots)?;
        self.run(0, |script| script.release())
    }

    /// Whether a segment could ever find no slot.
    pub fn pool_may_run_out(&self) -> bool {
        self.pool.is_dynamic && self.pool.slots <= self.grid.segments()
    }

    /// The slots that the pool should have before the next steps, if that is more than it has.
    pub fn slots_wanted(&self) -> Result<Option<usize>> {
        let counts = self.read_words("counts")?;
        let [band, vacant, taken] = [BAND_COUNT, VACANT_COUNT, TAKEN_COUNT].map(|entry| counts[entry] as usize);
        let left = vacant.checked_sub(taken).ok_or_else(|| {
            Error::Diverged("the flow diverged: the surface spread faster than the lattice can carry it".into())
        })?;
        // Growing copies the pool, so it takes a good step.
        let wanted = self.pool.slots - left + reserve(band) + self.pool.slots / 64;
        Ok((left < reserve(band)).then(|| wanted.min(1 + self.grid.segments())))
    }

    /// Makes every kernel that uses the pool useless.
    pub fn grow_pool(&mut self, slots: usize) -> Result<()> {
        let lengths = self.pool.stores.iter().map(|store| (store.name, slots * LANES));
        for (name, len) in lengths.chain([("slots", slots), ("vacancies", slots)]).collect::<Vec<_>>() {
            let grown = self.engine.grow(self.buffer(name), len)?;
            self.adopt(name, grown);
        }
        let added: Vec<u32> = (self.pool.slots as u32..slots as u32).collect();
        let vacant = self.read_words("counts")?[VACANT_COUNT];
        self.write_words("slots", self.pool.slots, &vec![VACANT; added.len()])?;
        self.write_words("vacancies", vacant as usize, &added)?;
        self.write_words("counts", VACANT_COUNT, &[vacant + added.len() as u32])?;
        self.pool.slots = slots;
        Ok(())
    }
}

impl Script<'_> {
    /// Makes the lists anew, without the segments that the surface has left.
    pub fn survey(&mut self) -> Result<()> {
        self.over(Over::Count(self.rig.grid.segments()), "common/forget")?;
        self.over(Over::Cells, "common/survey")
    }

    /// Frees the slots that the survey before has found unneeded.
    pub fn release(&mut self) -> Result<()> {
        self.over(Over::Count(self.rig.pool.slots), "common/release")
    }
}
