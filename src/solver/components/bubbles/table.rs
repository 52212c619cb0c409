//! Keeps the table of bubbles the same in all ranks. Its entries are integers, so their sums have no order.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use bytemuck::cast_slice;
use lbm_gpu_shaders::buffers::BUBBLES;
use lbm_gpu_shaders::constants::table::BUBBLE_WORDS;

use crate::Result;
use crate::engine::{BufferName, values_of};
use crate::solver::storage::Storage;

pub const WORDS: usize = BUBBLE_WORDS as usize;

/// What the host of a rank with a halo knows of the table.
#[derive(Default)]
pub struct Table {
    labels: AtomicUsize,
    /// The bubbles' entries when the ranks last had the same.
    agreed: Mutex<Vec<i64>>,
}

impl Table {
    /// Those in use, with the atmosphere's.
    pub fn labels(&self) -> usize {
        self.labels.load(Ordering::Relaxed).max(1)
    }

    pub(super) fn set_labels(&self, labels: usize) {
        self.labels.store(labels, Ordering::Relaxed);
    }

    fn entries(&self, storage: &Storage, table: BufferName) -> Result<Vec<i64>> {
        Ok(values_of(&storage.engine.read(storage.buffer(table), 0, WORDS..WORDS * self.labels())?))
    }

    pub fn add_up(&self, storage: &Storage, table: BufferName) -> Result<()> {
        if self.labels() == 1 {
            return Ok(());
        }
        storage.write_words(
            table,
            WORDS,
            cast_slice(&storage.ranks.reduce(self.entries(storage, table)?, i64::wrapping_add)?),
        )
    }

    /// Follows anything that leaves all ranks with the same table.
    pub fn note(&self, storage: &Storage) -> Result<()> {
        if storage.halo.is_some() {
            *self.agreed.lock().unwrap_or_else(PoisonError::into_inner) = self.entries(storage, BUBBLES)?;
        }
        Ok(())
    }

    pub fn add_up_changes(&self, storage: &Storage) -> Result<()> {
        let mut agreed = self.agreed.lock().unwrap_or_else(PoisonError::into_inner);
        if agreed.is_empty() {
            return Ok(());
        }
        let changes =
            self.entries(storage, BUBBLES)?.iter().zip(&*agreed).map(|(now, was)| now.wrapping_sub(*was)).collect();
        for (entry, change) in agreed.iter_mut().zip(storage.ranks.reduce(changes, i64::wrapping_add)?) {
            *entry = entry.wrapping_add(change);
        }
        storage.write_words(BUBBLES, WORDS, cast_slice(&agreed))
    }
}
