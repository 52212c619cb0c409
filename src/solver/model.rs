//! What the stepper needs of a model.

use super::block::Block;
use super::script::Script;
use crate::Result;
use crate::engine::BufferName;

/// A section of a checkpoint that holds one plane of the pool.
pub struct SavedPlane {
    pub section: String,
    pub element_bytes: usize,
    /// The buffer and the plane that it goes to, unless it has no use any more.
    pub home: Option<(BufferName, usize)>,
}

impl SavedPlane {
    /// The planes of the pool that belong to the state.
    pub fn all(block: &Block) -> Vec<Self> {
        let mut planes = Vec::new();
        for store in &block.stores {
            let buffer = block.buffer(store.name);
            planes.extend((0..store.saved.min(buffer.planes())).map(|plane| Self {
                section: format!("{}.{plane}", store.name.name),
                element_bytes: buffer.element().bytes(),
                home: Some((store.name, plane)),
            }));
        }
        planes
    }
}

pub trait Model: Send {
    fn step(&self, script: &mut Script, with_upkeep: bool) -> Result<()>;

    /// The buffers outside the pool that belong to the state, in this version of the checkpoint format.
    fn saved(&self, version: u32) -> &'static [BufferName];

    /// The pool's planes in a checkpoint of this version.
    fn saved_planes(&self, block: &Block, _version: u32) -> Vec<SavedPlane> {
        SavedPlane::all(block)
    }

    /// Completes a state that was saved in this version. All segments are listed.
    fn resume(&self, block: &mut Block, version: u32, step: u64) -> Result<()>;
}
