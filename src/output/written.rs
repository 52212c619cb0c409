//! What a run has written, which its checkpoints remember.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::layout::Sequence;

/// The steps of the results so far. A file's number is its place in its list.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Written {
    pub last_row: Option<u64>,
    pub frames: Vec<u64>,
    pub fields: Vec<u64>,
    /// The steps of the fields that are in pieces.
    #[serde(default)]
    pub fields_in_pieces: BTreeSet<u64>,
    pub surfaces: Vec<u64>,
}

impl Written {
    pub fn steps(&self, sequence: Sequence) -> &[u64] {
        [&self.frames, &self.fields, &self.surfaces][sequence as usize]
    }

    /// In the order of [`Sequence::ALL`].
    pub fn numbered(&mut self) -> [&mut Vec<u64>; 3] {
        [&mut self.frames, &mut self.fields, &mut self.surfaces]
    }
}
