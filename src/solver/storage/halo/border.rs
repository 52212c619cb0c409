//! The segments that travel between a rank and its peers. Both ends list them in the same order.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lbm_gpu_shaders::constants::survey::{AT_OUTLET, AT_SURFACE, IS_STORED};

use crate::solver::partition::{HaloLayer, Partition};
use crate::solver::storage::Grid;

/// The mark of the survey before the last.
const WAS_AT_SURFACE: u8 = 0x80;

/// The segments that an exchange carries, by what their owner has found in them at its last survey.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Selection {
    All,
    /// Those with a slot in the pool.
    Stored,
    /// Those that the surface is in, or has just left.
    Surface,
    AtOutlet,
}

/// For each peer that has any: the entries of `parcel_list`.
pub type Listing = Vec<(usize, Vec<u32>)>;

/// What goes to one peer, or comes from it.
struct Lane {
    /// Of each layer, the nearest first.
    depths: Vec<usize>,
    entries: Vec<u32>,
    marks: Vec<u8>,
}

/// One direction of a rank's exchanges.
pub struct Border {
    layer_segments: usize,
    by_peer: BTreeMap<usize, Lane>,
    /// Since the last survey.
    listings: BTreeMap<([usize; 2], Selection), Arc<Listing>>,
}

/// The own layers that other ranks store, and the others' that this rank does.
pub struct Halo([Mutex<Border>; 2]);

impl Halo {
    pub fn new(grid: &Grid, partition: &Partition, rank: usize) -> Self {
        let wanted = (0..partition.ranks()).flat_map(|peer| partition.halo(peer).map(move |layer| (peer, layer)));
        let sent = wanted.filter(|(_, halo)| partition.owner(halo.layer) == rank);
        let received = partition.halo(rank).map(|halo| (partition.owner(halo.layer), halo));
        Self([Border::new(grid, partition.axis, sent), Border::new(grid, partition.axis, received)].map(Mutex::new))
    }

    /// That of what is sent, and that of what is received.
    pub(super) fn borders(&self) -> [MutexGuard<'_, Border>; 2] {
        self.0.each_ref().map(|border| border.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Border {
    fn new(grid: &Grid, axis: usize, layers: impl Iterator<Item = (usize, HaloLayer)>) -> Self {
        let (layer_segments, mut by_peer) = (grid.layer_segments(axis), BTreeMap::new());
        for (peer, HaloLayer { layer, depth, is_below }) in layers {
            let lane =
                by_peer.entry(peer).or_insert(Lane { depths: Vec::new(), entries: Vec::new(), marks: Vec::new() });
            let segments = (0..layer_segments).map(|at| grid.segment_in_layer(axis, layer, at));
            lane.depths.push(depth);
            lane.entries.extend(segments.map(|segment| 2 * segment as u32 + u32::from(is_below)));
            lane.marks.resize(lane.entries.len(), 0);
        }
        Self { layer_segments, by_peer, listings: BTreeMap::new() }
    }

    /// Takes a survey of the nearest layers.
    pub fn mark(&mut self, peer: usize, marks: &[u8]) {
        self.listings.retain(|&(_, selection), _| selection == Selection::All);
        for (known, new) in self.by_peer.get_mut(&peer).into_iter().flat_map(|lane| lane.marks.iter_mut().zip(marks)) {
            *known = new | if *known & AT_SURFACE as u8 != 0 { WAS_AT_SURFACE } else { 0 };
        }
    }

    /// `depths` has the nearest and the farthest layer.
    pub fn listing(&mut self, depths: [usize; 2], selection: Selection) -> Arc<Listing> {
        let wanted = match selection {
            Selection::All => 0,
            Selection::Stored => IS_STORED as u8,
            Selection::Surface => AT_SURFACE as u8 | WAS_AT_SURFACE,
            Selection::AtOutlet => AT_OUTLET as u8,
        };
        let list = |(&peer, lane): (&usize, &Lane)| {
            let before = |end: usize| self.layer_segments * lane.depths.partition_point(|&depth| depth < end);
            let within = before(depths[0])..before(depths[1] + 1);
            let entries = lane.entries[within.clone()].iter().zip(&lane.marks[within]);
            let selected = entries.filter(|(_, marks)| selection == Selection::All || *marks & wanted != 0);
            Some((peer, Vec::from_iter(selected.map(|(entry, _)| *entry)))).filter(|(_, list)| !list.is_empty())
        };
        let listing = || Arc::new(self.by_peer.iter().filter_map(list).collect());
        self.listings.entry((depths, selection)).or_insert_with(listing).clone()
    }
}
