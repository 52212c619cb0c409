//! The free-surface solver's own arrays, from the blocks that it saves.

use std::collections::BTreeMap;

use super::case::Run;
use crate::problem::Face;

const WET: u32 = 1;
const FULL: u32 = 2;
const SOLID_OR_OUTLET: u32 = 12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Gas,
    Interface,
    Liquid,
    Wall,
}

pub struct State {
    pub blocks: BTreeMap<String, Vec<u8>>,
    cells: [usize; 3],
    periodic: [bool; 3],
}

impl State {
    pub fn of(run: &mut Run) -> Self {
        let blocks = run.saved();
        Self { blocks, cells: run.problem.cells, periodic: run.problem.faces.map(|faces| faces[0] == Face::Periodic) }
    }

    fn word(&self, block: &str, index: usize) -> u32 {
        u32::from_le_bytes(self.blocks[block].as_chunks().0[index])
    }

    fn index(&self, [x, y, z]: [usize; 3]) -> usize {
        let size = |axis: usize| self.cells[axis] + if self.periodic[axis] { 0 } else { 2 };
        x + size(0).next_multiple_of(16) * (y + size(1) * z)
    }

    pub fn cells(&self) -> impl Iterator<Item = [usize; 3]> + use<> {
        let [nx, ny, nz] = self.cells;
        (0..nx * ny * nz).map(move |cell| [cell % nx, cell / nx % ny, cell / (nx * ny)])
    }

    /// The cells of the box at a squared distance from 1 to `reach`.
    pub fn neighbours(&self, cell: [usize; 3], reach: i32) -> Vec<[usize; 3]> {
        let offsets = (0..27).map(|entry| [entry % 3 - 1, entry / 3 % 3 - 1, entry / 9 - 1]);
        let moved = |offset: [i32; 3]| {
            let along = |axis: usize| {
                let (at, count) = (cell[axis] as i32 + offset[axis], self.cells[axis] as i32);
                (self.periodic[axis] || (0..count).contains(&at)).then(|| at.rem_euclid(count) as usize)
            };
            Some([along(0)?, along(1)?, along(2)?])
        };
        offsets.filter(|offset| (1..=reach).contains(&offset.iter().map(|c| c * c).sum())).filter_map(moved).collect()
    }

    pub fn kind(&self, cell: [usize; 3]) -> Kind {
        match self.word("cell_flags", self.index(cell)) {
            flags if flags & SOLID_OR_OUTLET != 0 => Kind::Wall,
            flags if flags & FULL != 0 => Kind::Liquid,
            flags if flags & WET != 0 => Kind::Interface,
            _ => Kind::Gas,
        }
    }

    pub fn fill(&self, cell: [usize; 3]) -> f64 {
        f32::from_bits(self.word("fills", self.index(cell))).into()
    }

    pub fn label(&self, cell: [usize; 3]) -> u32 {
        self.word("labels", self.index(cell))
    }

    /// Only the link-wise scheme saves it.
    pub fn curvature(&self, cell: [usize; 3]) -> f64 {
        let (index, segments) = (self.index(cell), self.blocks["segments"].as_chunks().0);
        let place = segments.binary_search_by_key(&(index as u32 / 16), |&bytes| u32::from_le_bytes(bytes)).unwrap();
        f32::from_bits(self.word("curvature.0", place * 16 + index % 16)).into()
    }

    /// The mass and the volume of each bubble, by its label.
    pub fn bubbles(&self) -> BTreeMap<u32, (f64, f64)> {
        let amounts = self.blocks["bubbles"].as_chunks().0.iter().map(|&bytes| i64::from_le_bytes(bytes) as f64);
        let amounts: Vec<f64> = amounts.map(|quanta| quanta / f64::from(1 << 24)).collect();
        (0..)
            .zip(amounts.chunks(2))
            .skip(1)
            .filter(|(_, row)| row[1] != 0.0)
            .map(|(at, row)| (at, (row[0], row[1])))
            .collect()
    }
}
