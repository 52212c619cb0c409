//! The constants of a kernel and the places of its buffers. As those are not in the code, it also serves buffers that have grown.

use lbm_gpu_simd::{Binding, LEAD_IN};
use rustc_hash::FxHashMap;

use crate::classes::{Class, Lanes};

/// The numbers are those of resources and channels.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Item {
    Constants(Vec<u32>),
    Channel(usize, u32),
    Stride(usize),
    Length(usize),
    /// For a word, or in every lane.
    IndexBits(usize, Class),
    Trap(usize),
}

impl Item {
    fn words(&self, binding: impl Fn(usize) -> Binding) -> Vec<u32> {
        let wide = |value: usize| vec![value as u32, (value >> 32) as u32];
        match *self {
            Self::Constants(ref words) => words.clone(),
            Self::Channel(resource, channel) => wide(binding(resource).channel::<u8>(channel) as usize),
            Self::Stride(resource) => wide(binding(resource).stride),
            Self::Length(resource) => wide(binding(resource).len as usize),
            Self::IndexBits(resource, Class::Word) => wide(binding(resource).index_bits as usize),
            Self::IndexBits(resource, Class::Vector) => vec![binding(resource).index_bits; BLOCK_BYTES / 4],
            Self::Trap(resource) => wide(binding(resource).start as usize - LEAD_IN),
        }
    }
}

const BLOCK_BYTES: usize = 32;

#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
struct Block(Lanes);

pub struct Table(Vec<Block>);

impl Table {
    pub(crate) fn as_ptr(&self) -> *const u8 {
        self.0.as_ptr().cast()
    }
}

#[derive(Default)]
pub struct Layout {
    offsets: FxHashMap<Item, usize>,
    bytes: usize,
    /// Where the next item of eight bytes goes, unless that is the start of a block.
    next_word: usize,
}

impl Layout {
    /// The item's place in bytes.
    pub fn offset_of(&mut self, item: Item) -> i32 {
        let size = match &item {
            Item::Constants(words) => (4 * words.len()).next_multiple_of(BLOCK_BYTES),
            Item::IndexBits(_, Class::Vector) => BLOCK_BYTES,
            _ => 8,
        };
        let append = || {
            let fits = size < BLOCK_BYTES && !self.next_word.is_multiple_of(BLOCK_BYTES);
            let offset = if fits { self.next_word } else { self.bytes };
            self.bytes += if fits { 0 } else { size.max(BLOCK_BYTES) };
            self.next_word = if size < BLOCK_BYTES { offset + size } else { self.next_word };
            offset
        };
        *self.offsets.entry(item).or_insert_with(append) as i32
    }

    pub fn table(&self, bindings: &[Binding]) -> Table {
        let mut blocks = vec![Block::default(); self.bytes / BLOCK_BYTES];
        for (item, &offset) in &self.offsets {
            for (place, word) in (offset / 4..).zip(item.words(|resource| bindings[resource])) {
                blocks[place / (BLOCK_BYTES / 4)].0[place % (BLOCK_BYTES / 4)] = word;
            }
        }
        Table(blocks)
    }
}
