//! Moves the sections of a state between the ranks and the leader, a stretch of the grid at a time.
//!
//! A section by segment has the same bytes for each of a list of the whole grid's segments, in their order. Checkpoints
//! hold the sections, so a change of their names, order or meaning needs a new version of that format.

use std::ops::Range;

use bytemuck::cast_slice;
use lbm_gpu_shaders::buffers::PAGES;
use lbm_gpu_shaders::constants::layers::POOLED_DEPTH;

use super::{Grid, LANES, Storage, pool};
use crate::engine::{Buffer, BufferName, values_of};
use crate::{Error, Result};

/// Takes the next bytes of the section with this name.
pub type Sink<'a> = &'a mut dyn FnMut(&str, &[u8]) -> Result<()>;

/// Gives so many more bytes of the section with this name, or fewer at its end. Sections come in their saved order.
pub type Source<'a> = &'a mut dyn FnMut(&str, usize) -> Result<Vec<u8>>;

/// The segments of a stretch.
const STRETCH: usize = 1 << 16;

pub fn misfit(name: &str) -> Error {
    Error::Input(format!("the checkpoint's `{name}` does not fit this scenario's grid, model or precision"))
}

/// The leader's list of the whole grid's segments in a section. `None` is all of them.
type Listed<'a> = Option<&'a [u32]>;

/// The segments of a section that this rank has, in their order: each one's number in the whole grid, and its place
/// in the rank's buffer.
type Held = Vec<(u32, u32)>;

/// The rank's segments in the rows that pass a test.
fn held(storage: &Storage, is_held: impl Fn([usize; 3]) -> bool) -> Held {
    let whole = Grid::of(&storage.problem);
    let rows = (0..whole.segments()).step_by(whole.row_segments).map(|first| (first, whole.position(first * LANES)));
    let segments = |(first, row): (usize, [usize; 3])| {
        (first as u32..).zip(storage.grid.index(row) as u32 / LANES as u32..).take(whole.row_segments)
    };
    rows.filter(|&(_, row)| is_held(row)).flat_map(segments).collect()
}

fn stretches(storage: &Storage) -> impl Iterator<Item = Range<u32>> {
    let whole = Grid::of(&storage.problem);
    let (end, step) = (whole.segments(), STRETCH.next_multiple_of(whole.row_segments));
    (0..end).step_by(step).map(move |start| start as u32..end.min(start + step) as u32)
}

fn within<'a>(held: &'a Held, stretch: &Range<u32>) -> &'a [(u32, u32)] {
    let [start, end] = [stretch.start, stretch.end].map(|bound| held.partition_point(|&(segment, _)| segment < bound));
    &held[start..end]
}

/// For each row of a stretch: its first cell, and how many of its segments are listed.
fn rows(storage: &Storage, listed: Listed, stretch: Range<u32>) -> Vec<([usize; 3], usize)> {
    let whole = Grid::of(&storage.problem);
    let before = |end: usize| listed.map_or(end, |list| list.partition_point(|&segment| (segment as usize) < end));
    let row = |first: usize| (whole.position(first * LANES), before(first + whole.row_segments) - before(first));
    stretch.step_by(whole.row_segments).map(|first| row(first as usize)).collect()
}

/// One channel of a buffer as a section.
struct BySegment<'a> {
    name: &'a str,
    segment_bytes: usize,
    listed: Listed<'a>,
    held: &'a Held,
}

impl BySegment<'_> {
    /// Each rank holds its own segments, and `channel` has its bytes.
    fn save(&self, storage: &Storage, channel: &[u8], sink: Sink) -> Result<()> {
        for stretch in stretches(storage) {
            let bytes_of =
                |&(_, place): &(u32, u32)| &channel[place as usize * self.segment_bytes..][..self.segment_bytes];
            let own = Vec::from_iter(within(self.held, &stretch).iter().map(bytes_of)).concat();
            let parts = storage.ranks.gather(own)?;
            if let [only] = &parts[..] {
                sink(self.name, only)?;
            } else if storage.ranks.is_leader() {
                let mut rests = Vec::from_iter(parts.iter().map(Vec::as_slice));
                let mut merged = Vec::new();
                for (row, segments) in rows(storage, self.listed, stretch) {
                    let rest = &mut rests[storage.partition.owner(row[storage.partition.axis])];
                    merged.extend_from_slice(rest.split_off(..segments * self.segment_bytes).unwrap_or_default());
                }
                sink(self.name, &merged)?;
            }
        }
        // No rank is then more than one channel ahead of the leader.
        storage.ranks.wait_for_all()
    }

    /// Each rank gets the rows that it `wants`, into a channel of so many segments.
    fn restore(
        &self,
        storage: &Storage,
        source: Source,
        wants: impl Fn(usize, [usize; 3]) -> bool,
        segments: usize,
    ) -> Result<Vec<u8>> {
        let mut channel = vec![0; segments * self.segment_bytes];
        for stretch in stretches(storage) {
            let rows = if storage.ranks.is_leader() { rows(storage, self.listed, stretch.clone()) } else { Vec::new() };
            let len = rows.iter().map(|(_, segments)| segments * self.segment_bytes).sum();
            let all = if storage.ranks.is_leader() { source(self.name, len)? } else { Vec::new() };
            if all.len() != len {
                return Err(misfit(self.name));
            }
            let own = storage.ranks.scatter(|rank| {
                let (mut rest, mut part) = (&all[..], Vec::new());
                for &(row, segments) in &rows {
                    let bytes = rest.split_off(..segments * self.segment_bytes).unwrap_or_default();
                    part.extend_from_slice(if wants(rank, row) { bytes } else { &[] });
                }
                part
            })?;
            for (&(_, place), bytes) in within(self.held, &stretch).iter().zip(own.chunks(self.segment_bytes)) {
                channel[place as usize * self.segment_bytes..][..self.segment_bytes].copy_from_slice(bytes);
            }
            storage.ranks.wait_for_all()?;
        }
        if storage.ranks.is_leader() && !source(self.name, 1)?.is_empty() {
            Err(misfit(self.name))
        } else {
            Ok(channel)
        }
    }
}

/// All ranks get a whole section of at most so many bytes.
pub fn shared(storage: &Storage, source: Source, name: &str, most: usize) -> Result<Vec<u8>> {
    let bytes = if storage.ranks.is_leader() { source(name, most + 1)? } else { Vec::new() };
    if bytes.len() > most { Err(misfit(name)) } else { storage.ranks.broadcast(bytes) }
}

/// A buffer of which every rank has the same copy.
pub fn save_shared(storage: &Storage, name: BufferName, sink: Sink) -> Result<()> {
    sink(name.name, &storage.read_together([name])?[0])
}

pub fn restore_shared(storage: &Storage, name: BufferName, section: &str, source: Source) -> Result<()> {
    let buffer = storage.buffer(name);
    let len = buffer.len() * buffer.element().bytes();
    let bytes = shared(storage, source, section, len)?;
    if bytes.len() == len { Ok(storage.engine.write(buffer, 0, 0, &bytes)?) } else { Err(misfit(section)) }
}

fn dense<'a>(storage: &Storage, name: BufferName, held: &'a Held) -> BySegment<'a> {
    BySegment { name: name.name, segment_bytes: LANES * storage.buffer(name).element().bytes(), listed: None, held }
}

/// A buffer with a value for each cell, or the shorter one that stands in for it where the model has no use for it.
pub fn save_dense(storage: &Storage, name: BufferName, sink: Sink) -> Result<()> {
    if storage.buffer(name).len() != storage.grid.len() {
        return save_shared(storage, name, sink);
    }
    dense(storage, name, &held(storage, |row| storage.owns(row))).save(
        storage,
        &storage.read_together([name])?[0],
        sink,
    )
}

pub fn restore_dense(storage: &Storage, name: BufferName, source: Source) -> Result<()> {
    if storage.buffer(name).len() != storage.grid.len() {
        return restore_shared(storage, name, name.name, source);
    }
    let grid_of = |rank| Grid::of_rank(&storage.problem, &storage.partition, rank);
    let grids = Vec::from_iter((0..storage.ranks.count()).map(grid_of));
    let held = held(storage, |row| storage.grid.stores(row));
    let bytes =
        dense(storage, name, &held).restore(storage, source, |rank, row| grids[rank].stores(row), held.len())?;
    Ok(storage.engine.write(storage.buffer(name), 0, 0, &bytes)?)
}

/// The channels of the pool that belong to the state, each with the name of its section.
fn pooled_channels(storage: &Storage) -> impl Iterator<Item = (String, &Buffer, usize)> {
    storage.stores.iter().flat_map(|store| {
        let buffer = storage.buffer(store.name);
        (0..store.saved.min(buffer.channels())).map(move |it| (format!("{}.{it}", store.name.name), buffer, it))
    })
}

/// Turns places in the dense arrays into slots of the pool, and drops the segments that have none.
fn follow_pages(storage: &Storage, held: &mut Held) -> Result<()> {
    let pages = storage.read_words(PAGES)?;
    held.iter_mut().for_each(|(_, place)| *place = pages[*place as usize]);
    held.retain(|&(_, slot)| slot != 0);
    Ok(())
}

/// The list of the pool's segments, and then its channels in the order of those, not of the slots.
pub fn save_pool(storage: &Storage, sink: Sink) -> Result<()> {
    let mut held = held(storage, |row| storage.owns(row));
    follow_pages(storage, &mut held)?;
    let own = held.iter().flat_map(|(segment, _)| segment.to_le_bytes()).collect();
    let mut listed: Vec<u32> = values_of(&storage.ranks.gather(own)?.concat());
    listed.sort_unstable();
    sink("segments", cast_slice(&listed))?;
    for (name, buffer, channel) in pooled_channels(storage) {
        let (bytes, segment_bytes) =
            (storage.engine.read(buffer, channel, 0..buffer.len())?, LANES * buffer.element().bytes());
        BySegment { name: &name, segment_bytes, listed: Some(&listed), held: &held }.save(storage, &bytes, sink)?;
    }
    Ok(())
}

pub fn restore_pool(storage: &mut Storage, source: Source) -> Result<()> {
    let (whole, partition) = (Grid::of(&storage.problem), storage.partition.clone());
    let listed: Vec<u32> = values_of(&shared(storage, source, "segments", 4 * whole.segments())?);
    if !listed.is_sorted_by(|a, b| a < b) || listed.last().is_some_and(|&last| last as usize >= whole.segments()) {
        return Err(misfit("segments"));
    }
    let pooled_halo = |rank| partition.halo(rank).filter(|it| it.depth <= POOLED_DEPTH as usize).map(|it| it.layer);
    let halos = Vec::from_iter((0..partition.ranks()).map(|rank| Vec::from_iter(pooled_halo(rank))));
    let wants = |rank: usize, row: [usize; 3]| {
        partition.owner(row[partition.axis]) == rank || halos[rank].contains(&row[partition.axis])
    };
    let cells = listed.iter().map(|&segment| (segment, whole.position(segment as usize * LANES)));
    let wanted = cells.filter(|&(_, cell)| wants(storage.ranks.rank(), cell));
    let mut held: Held = wanted.map(|(segment, cell)| (segment, (storage.grid.index(cell) / LANES) as u32)).collect();
    storage.reset_counts()?;
    pool::place(storage, held.iter().map(|&(_, place)| place).collect())?;
    follow_pages(storage, &mut held)?;
    for (name, buffer, channel) in pooled_channels(storage) {
        let segment_bytes = LANES * buffer.element().bytes();
        let section = BySegment { name: &name, segment_bytes, listed: Some(&listed), held: &held };
        storage.engine.write(buffer, channel, 0, &section.restore(storage, source, wants, 1 + held.len())?)?;
    }
    Ok(())
}
