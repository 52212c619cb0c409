//! A solver's state as named blocks of bytes. Pooled values are in the order of their segments, not of their slots.
//!
//! Checkpoints hold these blocks, so a change of their names, order or meaning needs a new version of that format.

use super::grid::LANES;
use super::pool::{Store, VACANT};
use super::rig::Rig;
use super::stepper::Model;
use crate::{Error, Result};

/// The version of the checkpoint format that [`save`] writes.
pub const VERSION: u32 = 2;

/// A section that holds one plane of the pool.
pub struct SavedPlane {
    pub section: String,
    pub slot_bytes: usize,
    /// The buffer and the plane that it goes to, unless it has no use any more.
    pub home: Option<(&'static str, usize)>,
}

impl SavedPlane {
    pub fn of(stores: &[Store]) -> Vec<Self> {
        let saved = |store: &Store, plane| Self {
            section: format!("{}.{plane}", store.name),
            slot_bytes: LANES * store.element.bytes(),
            home: Some((store.name, plane)),
        };
        stores.iter().flat_map(|store| (0..store.saved).map(move |plane| saved(store, plane))).collect()
    }
}

pub fn save(rig: &Rig, model: &dyn Model, step: u64, section: &mut dyn FnMut(&str, &[u8]) -> Result<()>) -> Result<()> {
    section("step", &step.to_le_bytes())?;
    for name in model.saved(VERSION) {
        let buffer = rig.buffer(name);
        section(name, &rig.engine.read(buffer, 0, 0..buffer.len())?)?;
    }
    let mut placed: Vec<(u32, usize)> = rig.read_words("slots")?.into_iter().zip(0..).collect();
    placed.retain(|&(segment, _)| segment != VACANT);
    placed.sort_unstable();
    section("segments", &placed.iter().flat_map(|(segment, _)| segment.to_le_bytes()).collect::<Vec<_>>())?;
    for store in &rig.pool.stores {
        let (buffer, slot_bytes) = (rig.buffer(store.name), LANES * store.element.bytes());
        for plane in 0..store.saved {
            let bytes = rig.engine.read(buffer, plane, 0..buffer.len())?;
            let slots: Vec<&[u8]> = placed.iter().map(|(_, slot)| &bytes[slot * slot_bytes..][..slot_bytes]).collect();
            section(&format!("{}.{plane}", store.name), &slots.concat())?;
        }
    }
    Ok(())
}

/// Returns the step.
pub fn restore(
    rig: &mut Rig,
    model: &dyn Model,
    version: u32,
    section: &mut dyn FnMut(&str) -> Result<Vec<u8>>,
) -> Result<u64> {
    let step = u64::from_le_bytes(section("step")?.try_into().map_err(|_| misfit("step"))?);
    rig.set_gravity(step, 0)?;
    for name in model.saved(version) {
        let (buffer, bytes) = (rig.buffer(name), section(name)?);
        if bytes.len() != buffer.len() * buffer.element().bytes() {
            return Err(misfit(name));
        }
        rig.engine.write(buffer, 0, 0, &bytes)?;
    }
    let segments: Vec<u32> = section("segments")?.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
    if !segments.is_sorted_by(|a, b| a < b) || segments.last().is_some_and(|&last| last as usize >= rig.grid.segments())
    {
        return Err(misfit("segments"));
    }
    rig.run(step, |script| script.survey())?;
    rig.place(&segments)?;
    let planes = if version == 1 { model.planes_of_version_1(rig) } else { SavedPlane::of(&rig.pool.stores) };
    for plane in planes {
        let bytes = section(&plane.section)?;
        if bytes.len() != segments.len() * plane.slot_bytes {
            return Err(misfit(&plane.section));
        }
        if let Some((name, index)) = plane.home {
            rig.engine.write(rig.buffer(name), index, LANES, &bytes)?;
        }
    }
    rig.list_all()?;
    if version == 1 {
        model.adopt_version_1(rig, step)?;
    }
    rig.run(step, |script| model.derive(script))?;
    rig.discard("all_segments");
    Ok(step)
}

fn misfit(name: &str) -> Error {
    Error::Input(format!("the checkpoint's `{name}` does not fit this scenario's grid, model or precision"))
}
