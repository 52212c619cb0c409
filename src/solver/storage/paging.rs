//! Allocates the arrays by cell, and gives each segment its home page.

use std::collections::HashMap;
use std::hash::Hash;

use lbm_gpu_shaders::buffers::{HOMES, PAGES};
use lbm_gpu_shaders::scalars;

use super::pages::{Arrivals, Paging};
use super::{LANES, Storage, Store};
use crate::Result;
use crate::engine::BufferName;

impl Arrivals {
    /// Writes each to its page, unless that is shared.
    pub fn settle(self, storage: &Storage, pages: &[u32]) -> Result<()> {
        let ([mut all], buffer) = (storage.read_together([self.name])?, storage.buffer(self.name));
        let len = LANES * buffer.element().bytes();
        for (&segment, bytes) in self.segments.iter().zip(self.bytes.chunks(len)) {
            let page = storage.paging.page(segment as usize, pages[segment as usize]);
            if page >= storage.paging.shared {
                all[page * len..][..len].copy_from_slice(bytes);
            }
        }
        Ok(storage.engine.write(buffer, 0, 0, &all)?)
    }
}

/// Allocates an array with so many elements for each page, after those that it has `before` them.
pub fn allocate(storage: &mut Storage, name: BufferName, before: usize, per_page: usize) -> Result<()> {
    if storage.paging.light == 0 {
        return storage.allocate(name, before + storage.grid.segments() * per_page);
    }
    let store = Store { name, saved: 0, first: before + storage.paging.light * per_page, per_slot: per_page };
    storage.stores.push(store);
    storage.allocate(name, store.len(1))
}

/// Numbers the keys in the order in which they first come.
fn number_of<K: Eq + Hash>(known: &mut HashMap<K, u32>, key: K) -> u32 {
    let next = known.len() as u32;
    *known.entry(key).or_insert(next)
}

/// Gives each segment its home, and returns the flags of those pages. `fill_row` gives the flags of each row while it is dry.
///
/// Segments share a page if they and their blocks are alike, and `may_share`. Those beside a cut do not, as ranks exchange their pages.
pub fn find_homes(
    storage: &mut Storage,
    mut fill_row: impl FnMut(usize, &mut [u32]),
    may_share: impl Fn(&[u32; LANES]) -> bool,
) -> Result<Vec<u32>> {
    const OWN: u32 = 1 << 31;
    let (grid, columns) = (storage.grid, storage.grid.row_segments);
    // A pattern is the flags of a segment, and a kind of row is its patterns.
    let (mut patterns, mut kinds, mut rows) = (HashMap::new(), HashMap::new(), Vec::new());
    let (mut flags, mut before) = (vec![0; grid.row_len()], Vec::new());
    for row in 0..grid.segments() / columns {
        fill_row(row, &mut flags);
        if flags == before {
            rows.push(rows[row - 1]);
        } else {
            let kind = Vec::from_iter(flags.as_chunks().0.iter().map(|&lanes| number_of(&mut patterns, lanes)));
            rows.push(number_of(&mut kinds, kind));
            before.clone_from(&flags);
        }
    }
    let (patterns, kinds): (Vec<[u32; LANES]>, _) = (in_order(patterns), in_order(kinds));

    let (mut blocks, mut by_surroundings) = (HashMap::new(), HashMap::new());
    let (mut pages, mut own) = (Vec::with_capacity(grid.segments()), Vec::new());
    for row in 0..rows.len() {
        let at = grid.position(row * grid.row_len());
        let [ys, zs] = [1, 2].map(|axis| [0, 1, grid.size[axis] - 1].map(|by| (at[axis] + by) % grid.size[axis]));
        let beside: [[usize; 3]; 9] = std::array::from_fn(|place| [0, ys[place % 3], zs[place / 3]]);
        let around = beside.map(|cell| rows[grid.index(cell) / grid.row_len()] as usize);
        let at_faces = [1, 2].map(|axis| [at[axis] == 0, at[axis] + 1 == grid.cells[axis]]);
        let is_inner = storage.halo.is_none() || beside.iter().all(|&cell| storage.owns(cell));
        let home = |column: usize| {
            let block = around.map(|kind| [0, 1, columns - 1].map(|by| kinds[kind][(column + by) % columns]));
            let shares = is_inner && may_share(&patterns[block[0][0] as usize]);
            if shares { number_of(&mut blocks, (block, column, at_faces)) } else { OWN | block[0][0] }
        };
        for &home in &*by_surroundings
            .entry((around, at_faces, is_inner))
            .or_insert_with(|| Vec::from_iter((0..columns).map(home)))
        {
            pages.push(if home & OWN == 0 { home } else { OWN | own.len() as u32 });
            own.extend((home & OWN != 0).then_some(home ^ OWN));
        }
    }
    let twins = if storage.problem.levels > 1 { blocks.len() } else { 0 };
    let (light, shared) = (blocks.len() + twins + own.len(), blocks.len() + twins);
    storage.paging = Paging { light, shared, twins };
    pages.iter_mut().filter(|page| **page & OWN != 0).for_each(|page| *page = shared as u32 + (*page ^ OWN));
    storage.context.set(scalars::LIGHT_PAGES, light).set(scalars::SHARED_PAGES, shared);
    storage.write_words(PAGES, 0, &pages)?;
    let dry = Vec::from_iter(in_order(blocks).into_iter().map(|(block, ..)| block[0][0]));
    let all = [&dry[..], &dry[..twins], &own].concat().into_iter();
    Ok(all.flat_map(|pattern| patterns[pattern as usize]).collect())
}

/// Gives each segment the home that suits whether its liquid is on a coarser level.
pub fn choose_twins(storage: &Storage, is_coarse: impl Fn(usize) -> bool) -> Result<()> {
    if storage.paging.twins == 0 {
        return Ok(());
    }
    let (paging, mut pages, mut homes) = (storage.paging, storage.read_words(PAGES)?, storage.read_words(HOMES)?);
    for (segment, entry) in pages.iter_mut().enumerate() {
        let home = if paging.slot(*entry) == 0 { entry } else { &mut homes[paging.slot(*entry)] };
        *home = paging.home(*home, is_coarse(segment));
    }
    storage.write_words(PAGES, 0, &pages)?;
    storage.write_words(HOMES, 0, &homes)
}

fn in_order<K>(numbered: HashMap<K, u32>) -> Vec<K> {
    let mut pairs = Vec::from_iter(numbered);
    pairs.sort_unstable_by_key(|&(_, number)| number);
    pairs.into_iter().map(|(key, _)| key).collect()
}
