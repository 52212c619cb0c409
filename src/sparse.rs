//! A list with a value for each cell of a grid, whose memory goes with the surfaces in it and not with its volume.

use std::ops::{Index, IndexMut};

use crate::parallel;

/// The values in a page. All pages that are full of one value share their storage.
const PAGE: usize = 32;
/// So many values with a shared page are remembered.
const MOST_SHARED: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct Sparse<T> {
    len: usize,
    /// By page, its place in `stored`.
    pages: Vec<u32>,
    stored: Vec<[T; PAGE]>,
    is_shared: Vec<bool>,
    shared: Vec<(T, u32)>,
}

impl<T: Copy + PartialEq> Sparse<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn extend(&mut self, mut values: &[T]) {
        while let ([first, rest @ ..], false) = (values, self.len.is_multiple_of(PAGE)) {
            let index = self.len;
            (self[index], self.len, values) = (*first, index + 1, rest);
        }
        for chunk in values.chunks(PAGE) {
            let mut page = [chunk[0]; PAGE];
            page[..chunk.len()].copy_from_slice(chunk);
            let is_uniform = page.iter().fold(true, |all, value| all & (*value == page[0]));
            let place = if is_uniform { self.shared_page(page[0]) } else { self.store(page, false) };
            self.pages.push(place);
        }
        self.len += values.len();
    }

    fn store(&mut self, page: [T; PAGE], is_shared: bool) -> u32 {
        self.stored.push(page);
        self.is_shared.push(is_shared);
        self.stored.len() as u32 - 1
    }

    fn shared_page(&mut self, value: T) -> u32 {
        if let Some(&(_, place)) = self.shared.iter().find(|(known, _)| *known == value) {
            return place;
        }
        let place = self.store([value; PAGE], true);
        self.shared.truncate(MOST_SHARED - 1);
        self.shared.insert(0, (value, place));
        place
    }

    /// The values of these indices, in pieces.
    pub fn pieces(&self, indices: std::ops::Range<usize>) -> impl Iterator<Item = &[T]> {
        (indices.start / PAGE..indices.end.div_ceil(PAGE)).map(move |page| {
            let within = indices.start.saturating_sub(page * PAGE)..PAGE.min(indices.end - page * PAGE);
            &self.stored[self.pages[page] as usize][within]
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = T> {
        self.pieces(0..self.len).flatten().copied()
    }
}

impl<T: Copy + Default + PartialEq + Send> Sparse<T> {
    /// `fill` is given the number and the values of each of so many rows of this length.
    pub fn from_rows(len: usize, rows: usize, fill: impl Fn(usize, &mut [T]) + Sync) -> Self {
        const VALUES_AT_ONCE: usize = 1 << 18;
        let (mut sparse, mut values, step) = (Self::default(), Vec::new(), VALUES_AT_ONCE.div_ceil(len));
        for first in (0..rows).step_by(step) {
            values.resize(step.min(rows - first) * len, T::default());
            parallel::for_chunks(&mut values, len, |row, values| fill(first + row, values));
            sparse.extend(&values);
        }
        sparse
    }
}

impl<T: Copy + Default + PartialEq> From<&[T]> for Sparse<T> {
    fn from(values: &[T]) -> Self {
        let mut sparse = Self::default();
        sparse.extend(values);
        sparse
    }
}

impl<T> Index<usize> for Sparse<T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        &self.stored[self.pages[index / PAGE] as usize][index % PAGE]
    }
}

impl<T: Copy + PartialEq> IndexMut<usize> for Sparse<T> {
    fn index_mut(&mut self, index: usize) -> &mut T {
        let mut place = self.pages[index / PAGE];
        if self.is_shared[place as usize] {
            place = self.store(self.stored[place as usize], false);
            self.pages[index / PAGE] = place;
        }
        &mut self.stored[place as usize][index % PAGE]
    }
}
