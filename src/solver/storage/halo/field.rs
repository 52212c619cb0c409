//! What an exchange carries, and the kernel that packs it. Each component names the fields of its own buffers.

use std::collections::BTreeMap;

use lbm_gpu_shaders::buffers::{self, PARCEL_REALS, PARCEL_WORDS};
use lbm_gpu_shaders::kernels::halo::array;
use lbm_gpu_shaders::scalars::{IS_POOLED, PARCEL_VALUES, SEGMENT_ELEMENTS, UNPACKS};

use super::Selection;
use crate::Result;
use crate::engine::{Assignment, Buffer, BufferName, Element, Extent, Kernel, KernelName, Passes, Region};
use crate::solver::storage::{LANES, Script, Storage};

#[derive(Clone, Debug)]
pub struct Field {
    /// The kernels that pack and unpack it.
    pub kernels: [KernelName; 2],
    /// The buffer that it travels in, and its values for each cell.
    parcel: BufferName,
    values: usize,
    /// That which the kernels of halo/array take.
    array: Option<BufferName>,
    scalars: Vec<Assignment>,
    /// Of the nearest and the farthest layer.
    pub depths: [usize; 2],
    pub(super) selection: Selection,
}

impl Field {
    /// For all of the halo's first layer.
    pub fn new(kernel: KernelName, parcel: BufferName, values: usize) -> Self {
        let (array, scalars) = Default::default();
        Self { kernels: [kernel; 2], parcel, values, array, scalars, depths: [1, 1], selection: Selection::All }
    }

    /// A buffer with so many elements for each segment of the grid.
    pub fn by_segment(name: BufferName, elements: usize) -> Self {
        let is_real = name.layouts.iter().any(|(_, element, _)| matches!(element, Element::F32 | Element::F64));
        let field =
            if is_real { Self::new(array::REALS, PARCEL_REALS, 1) } else { Self::new(array::WORDS, PARCEL_WORDS, 1) };
        Self { array: Some(name), ..field }.with(IS_POOLED.is(false)).with(SEGMENT_ELEMENTS.is(elements))
    }

    /// A buffer with one value for each cell of the grid.
    pub fn by_cell(name: BufferName) -> Self {
        Self::by_segment(name, LANES)
    }

    /// A buffer with one value for each cell of the pool.
    pub fn pooled(name: BufferName) -> Self {
        Self::by_cell(name).with(IS_POOLED.is(true)).to(1, Selection::Stored)
    }

    pub fn with(mut self, scalar: Assignment) -> Self {
        self.scalars.push(scalar);
        self
    }

    /// For these segments of the layers to this depth.
    pub fn to(self, depth: usize, selection: Selection) -> Self {
        Self { depths: [1, depth], selection, ..self }
    }

    /// With the buffers as the script sees them now.
    pub(super) fn packer(&self, script: &Script, unpacks: bool) -> Result<Packer> {
        let (storage, mut context) = (script.storage, script.context.clone());
        if let Some(array) = self.array.and_then(|name| script.context.bound(name)) {
            context
                .bind(if self.parcel == PARCEL_REALS { buffers::CARRIED_REALS } else { buffers::CARRIED_WORDS }, array);
        }
        for &scalar in self.scalars.iter().chain(&[UNPACKS.is(unpacks), PARCEL_VALUES.is(self.values)]) {
            context.assign(scalar);
        }
        let kernel = storage.engine.kernel(self.kernels[usize::from(unpacks)], &context)?;
        Ok(Packer {
            kernel,
            parcel: storage.buffer(self.parcel).clone(),
            invocations: LANES,
            elements: self.values * LANES,
        })
    }
}

/// A kernel that fills a parcel for a list of segments, or empties it.
pub(super) struct Packer {
    pub kernel: Kernel,
    pub parcel: Buffer,
    /// For each segment.
    pub invocations: usize,
    pub elements: usize,
}

impl Packer {
    pub fn segment_bytes(&self) -> usize {
        self.elements * self.parcel.element().bytes()
    }

    /// The most segments at a time.
    fn capacity(&self, storage: &Storage) -> usize {
        (self.parcel.len() / self.elements).min(storage.buffer(buffers::PARCEL_LIST).len() - 1)
    }

    /// From this element of the parcel on.
    fn run(&self, storage: &Storage, list: &[u32], start: usize) -> Result<()> {
        storage.write_words(buffers::PARCEL_LIST, 0, &[&[start as u32], list].concat())?;
        let mut passes = Passes::default();
        passes.over(&Extent::Fixed((list.len() * self.invocations) as u32), &self.kernel);
        Ok(storage.engine.run(&passes)?)
    }

    pub fn unpack(&self, storage: &Storage, list: &[u32], bytes: &[u8]) -> Result<()> {
        let capacity = self.capacity(storage);
        list.chunks(capacity).zip(bytes.chunks(capacity * self.segment_bytes())).try_for_each(|(part, bytes)| {
            storage.engine.write(&self.parcel, 0, 0, bytes)?;
            self.run(storage, part, 0)
        })
    }
}

/// For each peer, what its lists give, one after the other. The host waits for the device only when the parcels are full.
pub(super) fn pack<'a>(
    storage: &Storage,
    lists: impl IntoIterator<Item = (usize, &'a Packer, &'a [u32])>,
) -> Result<BTreeMap<usize, Vec<u8>>> {
    let (mut messages, mut packed, mut used) = (BTreeMap::<usize, Vec<u8>>::new(), Vec::new(), 0);
    let mut read = |packed: Vec<(usize, Region)>| -> Result<()> {
        let (peers, regions): (Vec<usize>, Vec<Region>) = packed.into_iter().unzip();
        let parts = if regions.is_empty() { Vec::new() } else { storage.engine.read_all(&regions)? };
        peers.into_iter().zip(parts).for_each(|(peer, bytes)| messages.entry(peer).or_default().extend(bytes));
        Ok(())
    };
    for (peer, packer, list) in lists {
        for part in list.chunks(packer.capacity(storage)) {
            let len = part.len() * packer.elements;
            if used + len > packer.parcel.len() {
                read(std::mem::take(&mut packed))?;
                used = 0;
            }
            packer.run(storage, part, used)?;
            packed.push((peer, Region { buffer: &packer.parcel, channel: 0, elements: used..used + len }));
            used += len;
        }
    }
    read(packed).map(|()| messages)
}
