//! Each cell's flags and fill level. shaders/common/flags.wgsl describes the flags.

use std::collections::HashMap;

use lbm_gpu_shaders::buffers::{CELL_FLAGS, FILLS, NEXT_FILLS};
use lbm_gpu_shaders::constants::flags::*;

use super::Component;
use crate::Result;
use crate::engine::BufferName;
use crate::geometry::{Vector, block_offset, cell_at};
use crate::problem::{Face, Method, OpeningCell, Port, Problem, Start, WallCell};
use crate::solver::storage::halo::{Field, Selection};
use crate::solver::storage::sections::{self, Sink, Source};
use crate::solver::storage::{Grid, LANES, Storage};

pub struct Cells {
    saved: &'static [BufferName],
}

impl Cells {
    pub fn new(storage: &mut Storage, start: &Start) -> Result<Self> {
        let (problem, grid) = (&storage.problem, storage.grid);
        if matches!(problem.method, Method::FreeSurface(_)) {
            let mut flags = initial(problem, &grid, start, |cell| if start.fill[cell] > 0.0 { WET } else { 0 });
            let admits =
                |wall: u8| matches!(problem.walls[usize::from(wall)].port, Some(Port::Inlet(_) | Port::Basin { .. }));
            for opening in start.openings.iter().filter(|opening| admits(opening.wall) && grid.stores(opening.cell)) {
                flags[grid.index(opening.cell)] |= WET | NEAR_INLET;
            }
            return Self::write(storage, start, flags, &[CELL_FLAGS, FILLS]);
        }
        let mut flags = initial(problem, &grid, start, |_| WET | FULL);
        mark_two_sided(&grid, &mut flags);
        // Only bodies change the phase field's flags.
        Self::write(storage, start, flags, &[CELL_FLAGS, FILLS, NEXT_FILLS][usize::from(start.moving.is_none())..])
    }

    fn write(storage: &mut Storage, start: &Start, flags: Vec<u32>, saved: &'static [BufferName]) -> Result<Self> {
        storage.allocate_words(CELL_FLAGS, &flags)?;
        drop(flags);
        storage.allocate(FILLS, storage.grid.len())?;
        storage.write_reals(FILLS, 0, &storage.grid.spread(|cell| start.fill[cell])).map(|()| Self { saved })
    }
}

impl Component for Cells {
    fn save(&self, storage: &Storage, sink: Sink) -> Result<()> {
        self.saved.iter().try_for_each(|&name| sections::save_dense(storage, name, sink))
    }

    fn restore(&mut self, storage: &mut Storage, _step: u64, source: Source) -> Result<()> {
        self.saved.iter().try_for_each(|&name| sections::restore_dense(storage, name, source))
    }
}

pub fn flags(depth: usize, selection: Selection) -> Field {
    Field::dense(CELL_FLAGS).to(depth, selection)
}

pub fn fills(depth: usize, selection: Selection) -> Field {
    Field::dense(FILLS).to(depth, selection)
}

fn wall(index: u8) -> u32 {
    SOLID | u32::from(index) << WALL_SHIFT
}

/// The flags of solids, ghost cells and padding, and `fluid(cell)` for the other cells of the box.
fn initial(problem: &Problem, grid: &Grid, start: &Start, fluid: impl Fn(usize) -> u32) -> Vec<u32> {
    let mut flags = grid.spread(|cell| if start.solid[cell] == 0 { fluid(cell) } else { wall(start.solid[cell]) });
    for (segment, lanes) in flags.chunks_mut(LANES).enumerate() {
        for (lane, word) in lanes.iter_mut().enumerate().skip(grid.box_range(segment).len()) {
            *word = ghost(problem, grid, grid.position(segment * LANES + lane));
        }
    }
    for &OpeningCell { mut cell, axis, side, wall: index } in &start.openings {
        cell[axis] = grid.cells[axis] + 1 - side;
        let is_outlet = problem.walls[usize::from(index)].port.is_some_and(Port::is_outlet);
        if grid.stores(cell) {
            flags[grid.index(cell)] = if is_outlet { wall(index) ^ SOLID | OUTLET } else { wall(index) };
        }
    }
    if !problem.is_linkwise() {
        let stored = slants(problem, start).into_iter().filter(|(cell, _)| grid.stores(*cell));
        stored.for_each(|(cell, normal)| flags[grid.index(cell)] |= slant_bits(normal));
    }
    if problem.is_improved() {
        continue_solids(problem, grid, &mut flags);
    }
    flags
}

/// A solid goes on straight through an outflow face.
fn continue_solids(problem: &Problem, grid: &Grid, flags: &mut [u32]) {
    let faces = (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]);
    for (axis, side) in faces.filter(|&(axis, side)| problem.faces[axis][side] == Face::Outflow) {
        let mut layer = grid.cells;
        layer[axis] = 1;
        for cell in (0..layer.iter().product()).map(|index| cell_at(index, layer)) {
            let [mut inner, mut ghost] = [cell; 2];
            (inner[axis], ghost[axis]) = (side * (grid.cells[axis] - 1), grid.cells[axis] + 1 - side);
            if grid.stores(inner) && grid.stores(ghost) && flags[grid.index(inner)] & SOLID != 0 {
                flags[grid.index(ghost)] = flags[grid.index(inner)];
            }
        }
    }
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
fn mark_two_sided(grid: &Grid, flags: &mut [u32]) {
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
            let is_fluid = |bit: &usize| flags[grid.index([xs[bit % 3], ys[bit / 3 % 3], zs[bit / 9]])] & WET != 0;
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
