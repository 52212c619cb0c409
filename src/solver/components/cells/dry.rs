//! The flags that the cells have without any fluid: those of solids, openings, ghost cells and padding.

use std::collections::{BTreeMap, HashMap};

use lbm_gpu_shaders::constants::flags::*;

use crate::geometry::{Vector, block_offset, cell_at};
use crate::problem::{Face, Method, OpeningCell, Port, Problem, Start, WallCell};
use crate::solver::storage::{Grid, LANES};

pub struct DryFlags<'a> {
    problem: &'a Problem,
    grid: Grid,
    start: &'a Start,
    /// By index: the cells that their solid or their place alone do not tell.
    special: BTreeMap<usize, u32>,
}

impl<'a> DryFlags<'a> {
    pub fn new(problem: &'a Problem, grid: Grid, start: &'a Start) -> Self {
        let mut flags = Self { problem, grid, start, special: BTreeMap::new() };
        for &OpeningCell { mut cell, axis, side, wall: index } in &start.openings {
            let port = problem.walls[usize::from(index)].port;
            let admits = matches!(port, Some(Port::Inlet(_) | Port::Basin { .. }));
            if admits && matches!(problem.method, Method::FreeSurface(_)) {
                flags.set(cell, NEAR_INLET);
            }
            cell[axis] = grid.cells[axis] + 1 - side;
            flags.set(cell, if port.is_some_and(Port::is_outlet) { wall(index) ^ SOLID | OUTLET } else { wall(index) });
        }
        for (cell, normal) in if problem.is_linkwise() { HashMap::new() } else { slants(problem, start) } {
            flags.set(cell, flags.at(cell) | slant_bits(normal));
        }
        if problem.is_improved() {
            flags.continue_solids();
        }
        flags
    }

    fn set(&mut self, cell: [usize; 3], flags: u32) {
        if self.grid.stores(cell) {
            self.special.insert(self.grid.index(cell), flags);
        }
    }

    /// For a cell of the box.
    fn at(&self, cell: [usize; 3]) -> u32 {
        let special = self.special.get(&self.grid.index(cell)).copied();
        special.unwrap_or_else(|| wall_or_none(self.start.all_solids[self.problem.index_of(cell)]))
    }

    /// A solid goes on straight through an outflow face.
    fn continue_solids(&mut self) {
        let (cells, faces) = (self.grid.cells, self.problem.faces);
        let sides = (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]);
        for (axis, side) in sides.filter(|&(axis, side)| faces[axis][side] == Face::Outflow) {
            let mut layer = cells;
            layer[axis] = 1;
            for cell in (0..layer.iter().product()).map(|index| cell_at(index, layer)) {
                let [mut inner, mut ghost] = [cell; 2];
                (inner[axis], ghost[axis]) = (side * (cells[axis] - 1), cells[axis] + 1 - side);
                if self.grid.stores(inner) && self.at(inner) & SOLID != 0 {
                    self.set(ghost, self.at(inner));
                }
            }
        }
    }

    /// The indices of the cells that fluid may enter from outside.
    pub fn inlets(&self) -> Vec<usize> {
        self.special.iter().filter(|&(_, &flags)| flags == NEAR_INLET).map(|(&index, _)| index).collect()
    }

    pub fn fill_row(&self, row: usize, flags: &mut [u32]) {
        let (first, [_, y, z]) = (row * flags.len(), self.grid.position(row * flags.len()));
        let mut rest = &mut *flags;
        if y < self.grid.cells[1] && z < self.grid.cells[2] {
            let start = self.problem.index_of([0, y, z]);
            for walls in self.start.all_solids.pieces(start..start + self.grid.cells[0]) {
                let piece = rest.split_off_mut(..walls.len()).unwrap_or_default();
                piece.iter_mut().zip(walls).for_each(|(flags, &index)| *flags = wall_or_none(index));
            }
        }
        let beyond = self.grid.row_len() - rest.len()..;
        rest.iter_mut().zip(beyond).for_each(|(flags, x)| *flags = ghost(self.problem, &self.grid, [x, y, z]));
        self.special.range(first..first + flags.len()).for_each(|(index, &special)| flags[index - first] = special);
    }
}

fn wall(index: u8) -> u32 {
    SOLID | u32::from(index) << WALL_SHIFT
}

fn wall_or_none(index: u8) -> u32 {
    if index == 0 { 0 } else { wall(index) }
}

/// For the solid cells at walls that slant to the grid: the sum of the normals of the cells beside them, on either side.
fn slants(problem: &Problem, start: &Start) -> HashMap<[usize; 3], Vector> {
    let mut sums = HashMap::new();
    for cell in start.wall_cells.iter().filter(|cell| cell.is_cut()) {
        let normal = Vector::from(cell.normal.map(f64::from));
        let is_slanted = normal.abs().max_element() < WallCell::ALIGNED;
        for step in (0..27).filter(|&place| is_slanted && cell.shares[place] != 0).map(block_offset) {
            let along = |axis: usize| match (cell.cell[axis] as isize + step[axis], problem.cells[axis] as isize) {
                (next, count) if problem.faces[axis][0] == Face::Periodic => next.rem_euclid(count) as usize,
                (next, count) => next.clamp(0, count - 1) as usize,
            };
            let end = std::array::from_fn(along);
            if start.all_solids[problem.index_of(end)] != 0 {
                let sum: &mut Vector = sums.entry(end).or_default();
                *sum += normal * sum.dot(normal).signum();
            }
        }
    }
    sums
}

fn slant_bits(normal: Vector) -> u32 {
    let folded = normal * normal.z.signum() / normal.abs().element_sum() * f64::from(SLANT_STEPS);
    let [x, y] = [folded.x, folded.y].map(|part| u32::from((part.round() as i8).cast_unsigned()));
    (x | y << 8) << SLANT_SHIFT
}

/// Where faces meet, a wall wins over an outlet. Nothing reads what lies beyond a mirror but as solid.
fn ghost(problem: &Problem, grid: &Grid, at: [usize; 3]) -> u32 {
    if at[0] >= grid.size[0] {
        return SOLID;
    }
    let beyond = |axis: usize| at[axis].checked_sub(grid.cells[axis]).map(|layer| problem.faces[axis][1 - layer]);
    (0..3).filter_map(beyond).fold(OUTLET, |flags, face| match face {
        Face::Wall(index) => wall(index),
        Face::Mirror if flags == OUTLET => SOLID,
        _ => flags,
    })
}

/// Marks the solid cells whose fluid neighbours are not all connected through faces within the cell's block.
pub fn mark_two_sided(grid: &Grid, flags: &mut [u32]) {
    // A block is 27 bits, x fastest. These are the cells that have a next one along each axis, and the step to it.
    const AXES: [(u32, u32); 3] = [(0o333_333_333, 1), (0o077_077_077, 3), (0o000_777_777, 9)];
    for segment in 0..grid.segments() {
        for index in (segment * LANES..).take(grid.box_range(segment).len()) {
            if flags[index] & SOLID == 0 {
                continue;
            }
            let at = grid.position(index);
            let [xs, ys, zs] =
                [0, 1, 2].map(|axis| [grid.size[axis] - 1, 0, 1].map(|by| (at[axis] + by) % grid.size[axis]));
            let is_fluid =
                |bit: &usize| flags[grid.index([xs[bit % 3], ys[bit / 3 % 3], zs[bit / 9]])] & (SOLID | OUTLET) == 0;
            let fluid: u32 = (0..27).filter(is_fluid).map(|bit| 1 << bit).sum();
            let (mut reached, mut before) = (fluid & fluid.wrapping_neg(), 0);
            while reached != before {
                before = reached;
                for (inner, step) in AXES {
                    reached |= ((reached & inner) << step | (reached >> step) & inner) & fluid;
                }
            }
            flags[index] |= if reached == fluid { 0 } else { TWO_SIDED };
        }
    }
}
