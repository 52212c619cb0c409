//! The notes with which a walk along a column goes on in the next slab. shaders/halo/relay.wgsl describes them.

use lbm_gpu_shaders::buffers::NOTES;
use lbm_gpu_shaders::constants::relay::NOTE_VALUES;

use crate::Result;
use crate::solver::storage::{LANES, Over, Script, Storage};

/// Of the notes from one side, or for one.
fn values(storage: &Storage) -> usize {
    storage.layer_segments() * LANES * NOTE_VALUES as usize
}

pub(super) fn open(storage: &mut Storage) -> Result<()> {
    storage.allocate(NOTES, if storage.halo.is_some() { 4 * values(storage) } else { 1 })
}

/// The cells of the outermost layer at either end.
pub fn outermost(storage: &Storage) -> Over {
    Over::Count(2 * storage.layer_segments() * LANES)
}

/// Hands the outgoing notes to the neighbours, and clears them.
pub fn pass_on(script: &mut Script) {
    script.together(|storage| {
        let (notes, values) = (storage.buffer(NOTES), values(storage));
        let nearest = storage.partition.halo(storage.ranks.rank()).take_while(|halo| halo.depth == 1);
        let sides = Vec::from_iter(nearest.map(|it| (usize::from(!it.is_below), storage.partition.owner(it.layer))));
        for &(side, peer) in &sides {
            storage.ranks.send(peer, storage.engine.read(notes, 0, (2 + side) * values..(3 + side) * values)?);
        }
        // Where one peer is on both sides, its first notes are for the upper one.
        for &(side, peer) in sides.iter().rev() {
            storage.engine.write(notes, 0, side * values, &storage.ranks.receive(peer)?)?;
        }
        Ok(storage.engine.write(notes, 0, 2 * values, &vec![0; 2 * values * notes.element().bytes()])?)
    });
}
