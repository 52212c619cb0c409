//! The host's view of a level's links.

use std::collections::BTreeMap;

use super::tiles::Tiles;
use crate::geometry::cell_at;
use crate::problem::Face;

pub type Velocity = [isize; 3];

/// In the order of `DIRECTION`.
pub fn velocities(dimensions: usize) -> Vec<Velocity> {
    let along = |steps: &[(usize, isize)]| {
        std::array::from_fn(|axis| steps.iter().filter(|it| it.0 == axis).map(|it| it.1).sum())
    };
    let faces = (0..dimensions).flat_map(|axis| [1, -1].map(|sign| along(&[(axis, sign)])));
    let planes = [(0, 1), (0, 2), (1, 2)].into_iter().filter(|&(_, b)| b < dimensions);
    let edges = planes.flat_map(|(a, b)| [(1, 1), (-1, -1), (-1, 1), (1, -1)].map(|(s, t)| along(&[(a, s), (b, t)])));
    [[0; 3]].into_iter().chain(faces).chain(edges).collect()
}

/// A cell with the velocity of one of its links. Links are sorted by that first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Link {
    pub velocity: Velocity,
    pub cell: [usize; 3],
}

impl Link {
    /// Where a population that is sent along it arrives, with its velocity there.
    pub fn next(self, cells: [usize; 3], faces: &[[Face; 2]; 3]) -> Self {
        let mut next = self;
        for axis in 0..3 {
            let (face, to) = (
                faces[axis][usize::from(self.velocity[axis] > 0)],
                self.cell[axis].wrapping_add_signed(self.velocity[axis]),
            );
            match face {
                _ if to < cells[axis] => next.cell[axis] = to,
                Face::Periodic => next.cell[axis] = to.wrapping_add(cells[axis]) % cells[axis],
                Face::Mirror => next.velocity[axis] *= -1,
                Face::Wall(_) | Face::Outflow => return self.reversed(),
            }
        }
        next
    }

    pub fn reversed(self) -> Self {
        Self { velocity: self.velocity.map(|part| -part), ..self }
    }
}

/// The links of a level that lead to a coarser one, by velocity.
pub fn to_coarser(tiles: &Tiles, levels: &[u8], level: usize, cells: [usize; 3]) -> Vec<Link> {
    let mut coarsest = levels.to_vec();
    tiles.widen(&mut coarsest);
    let rim = (0..levels.len()).filter(|&tile| usize::from(levels[tile]) == level && coarsest[tile] > levels[tile]);
    let (rim, shape) = (Vec::from_iter(rim.map(|tile| tiles.position(tile))), tiles.shape(level));
    let within = Vec::from_iter((0..shape.iter().product()).map(|number| cell_at(number, shape)));
    let mut links = Vec::new();
    for velocity in velocities(tiles.dimensions).into_iter().skip(1) {
        // The cells of a tile, by the axes along which their link leaves it. Each such group leads to one tile.
        let mut groups = BTreeMap::<[bool; 3], Vec<[usize; 3]>>::new();
        for &place in &within {
            let leaves = std::array::from_fn(|axis| place[axis].wrapping_add_signed(velocity[axis]) >= shape[axis]);
            groups.entry(leaves).or_default().push(place);
        }
        groups.remove(&[false; 3]);
        for (tile, places) in rim.iter().flat_map(|tile| groups.values().map(move |places| (tile, places))) {
            let link = |place: &[usize; 3]| Link {
                velocity,
                cell: std::array::from_fn(|axis| tile[axis] * shape[axis] + place[axis]),
            };
            if usize::from(levels[tiles.holding(level, link(&places[0]).next(cells, &tiles.faces).cell)]) > level {
                links.extend(places.iter().map(link));
            }
        }
    }
    links
}
