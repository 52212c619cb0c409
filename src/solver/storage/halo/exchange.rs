//! The exchanges between ranks.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

use lbm_gpu_shaders::{buffers, kernels, scalars};

use super::border::Listing;
use super::field::{Packer, pack};
use super::{Field, Halo, Selection, relay};
use crate::Result;
use crate::engine::{DeviceKind, KernelName, values_of};
use crate::solver::partition::STENCIL_DEPTH;
use crate::solver::storage::{LANES, Over, Script, Storage};

/// The values that are packed at a time. Each time is a read-back, which is dear on an adapter.
const NATIVE_PARCEL: usize = 1 << 18;
const ADAPTER_PARCEL: usize = 1 << 24;
/// An exchange seldom has more values for a cell of a layer, and no field has.
const MOST_VALUES: usize = 54;

pub fn open(storage: &mut Storage) -> Result<()> {
    if storage.halo.is_some() {
        let most = if storage.engine.info().kind == DeviceKind::Native { NATIVE_PARCEL } else { ADAPTER_PARCEL };
        let values = most.min(2 * storage.layer_segments() * LANES * MOST_VALUES);
        storage.allocate(buffers::PARCEL_LIST, 1 + values / LANES)?;
        storage.allocate(buffers::PARCEL_WORDS, values)?;
        storage.allocate(buffers::PARCEL_REALS, values)?;
    }
    relay::open(storage)
}

fn halo_of(storage: &Storage) -> &Halo {
    storage.halo.as_ref().expect("only a rank with a halo has actions")
}

/// The segments to send, and those to receive.
fn listings(storage: &Storage, depths: [usize; 2], selection: Selection) -> [Arc<Listing>; 2] {
    halo_of(storage).borders().map(|mut border| border.listing(depths, selection))
}

fn packers(script: &mut Script, fields: &[Field], unpacks: bool) -> Vec<(Field, Packer)> {
    let needed = if script.storage.halo.is_some() { fields } else { &[] };
    needed.iter().filter_map(|field| Some((field.clone(), script.attempt(|it| field.packer(it, unpacks))?))).collect()
}

/// A listing's lists, each with its peer and this packer.
fn lists<'a>(listing: &'a Listing, packer: &'a Packer) -> impl Iterator<Item = (usize, &'a Packer, &'a [u32])> {
    listing.iter().map(move |(peer, list)| (*peer, packer, &list[..]))
}

/// Each peer gets all the fields in one message.
fn send(script: &mut Script, fields: &[Field]) {
    let packers = packers(script, fields, false);
    script.together(move |storage| {
        let listed = packers.iter().map(|(field, packer)| (listings(storage, field.depths, field.selection), packer));
        let (listed, mut expected) = (Vec::from_iter(listed), BTreeMap::<usize, usize>::new());
        for (peer, packer, list) in listed.iter().flat_map(|([_, received], packer)| lists(received, packer)) {
            *expected.entry(peer).or_default() += list.len() * packer.segment_bytes();
        }
        expected.into_iter().for_each(|(peer, bytes)| storage.ranks.expect(peer, bytes));
        let messages = pack(storage, listed.iter().flat_map(|([sent, _], packer)| lists(sent, packer)))?;
        messages.into_iter().for_each(|(peer, bytes)| storage.ranks.send(peer, bytes));
        Ok(())
    });
}

fn receive(script: &mut Script, fields: &[Field]) {
    let unpackers = packers(script, fields, true);
    script.together(move |storage| {
        // By peer: its message, and how much of that has been unpacked.
        let mut messages = BTreeMap::new();
        for (field, unpacker) in &unpackers {
            for (peer, list) in listings(storage, field.depths, field.selection)[1].iter() {
                let (bytes, used) = match messages.entry(*peer) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert((storage.ranks.receive(*peer)?, 0)),
                };
                let start = std::mem::replace(used, *used + list.len() * unpacker.segment_bytes());
                unpacker.unpack(storage, list, &bytes[start..*used])?;
            }
        }
        Ok(())
    });
}

/// Brings the owners' values into the halo.
pub fn exchange(script: &mut Script, fields: &[Field]) {
    send(script, fields);
    receive(script, fields);
}

/// Adds a collision of the pool. The rim comes first, and its fields travel while the interior collides.
pub fn sweep(script: &mut Script, kernel: KernelName, fields: &[Field]) {
    let storage = script.storage;
    if storage.halo.is_some() {
        let rim = fields.iter().map(|field| field.depths[1]).max().unwrap_or(1);
        script.context.set(scalars::RIM_LAYERS, rim).set(scalars::SWEEPS_RIM, true);
        script.over(Over::Count((2 * rim).min(storage.own_layers()) * storage.layer_segments() * LANES), kernel);
        script.context.set(scalars::SWEEPS_RIM, false);
    }
    send(script, fields);
    script.over(Over::Pool, kernel);
    receive(script, fields);
}

/// Tells both ends of each border which of its segments hold liquid, and which the surface. It comes after every change
/// of those, and before the exchanges that select by them.
pub fn survey(script: &mut Script) {
    let marking = Field::new(kernels::halo::SURVEY, buffers::PARCEL_WORDS, 1);
    let Some((_, packer)) = packers(script, &[marking], false).pop() else { return };
    let packer = Packer { invocations: 1, elements: 1, ..packer };
    script.together(move |storage| {
        let [sent, received] = listings(storage, [1, STENCIL_DEPTH], Selection::All);
        for (peer, words) in pack(storage, lists(&sent, &packer))? {
            let marks: Vec<u8> = words.into_iter().step_by(4).collect();
            halo_of(storage).borders()[0].mark(peer, &marks);
            storage.ranks.send(peer, marks);
        }
        for (peer, _) in received.iter() {
            let marks = storage.ranks.receive(*peer)?;
            halo_of(storage).borders()[1].mark(*peer, &marks);
        }
        Ok(())
    });
}

/// For the cells of the halo where a field of words is not 0: their owner, its word there, and the word here. Each
/// comes once.
pub fn differences(script: &mut Script, field: Field) -> impl Fn(&Storage) -> Result<Vec<[u32; 3]>> + Send + use<> {
    let packers = packers(script, &[field], false);
    move |storage: &Storage| {
        let (field, packer) = &packers[0];
        let [sent, received] = listings(storage, field.depths, field.selection);
        pack(storage, lists(&sent, packer))?.into_iter().for_each(|(peer, bytes)| storage.ranks.send(peer, bytes));
        let mut pairs = Vec::new();
        for (peer, own) in pack(storage, lists(&received, packer))? {
            let [theirs, own] = [storage.ranks.receive(peer)?, own].map(|it| values_of(&it));
            let differing = theirs.into_iter().zip(own).filter(|&words| words != (0, 0));
            pairs.extend(differing.map(|(theirs, own)| [peer as u32, theirs, own]));
            pairs.dedup();
        }
        pairs.sort_unstable();
        pairs.dedup();
        Ok(pairs)
    }
}
