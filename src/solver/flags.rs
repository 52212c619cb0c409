//! The flag words and the table of walls at the start. shaders/common/{flags,walls}.wgsl describe them.

use super::grid::{Grid, LANES};
use crate::setup::{Face, Inlet, Problem, Start};

pub const WET: u32 = 1;
pub const FULL: u32 = 2;
pub const SOLID: u32 = 4;
pub const OUTLET: u32 = 8;
pub const NEAR_INLET: u32 = 64;

fn wall(index: u8) -> u32 {
    SOLID | u32::from(index) << 24
}

/// The flags of solids, ghost cells and padding, and `fluid(cell)` for the other cells of the box.
pub fn initial(problem: &Problem, grid: &Grid, start: &Start, fluid: impl Fn(usize) -> u32) -> Vec<u32> {
    let mut flags = grid.spread(|cell| if start.solid[cell] == 0 { fluid(cell) } else { wall(start.solid[cell]) });
    for (segment, lanes) in flags.chunks_mut(LANES).enumerate() {
        for (lane, word) in lanes.iter_mut().enumerate().skip(grid.box_range(segment).len()) {
            *word = ghost(problem, grid, grid.position(segment * LANES + lane));
        }
    }
    for &Inlet { mut cell, axis, side, wall: index } in &start.inlets {
        cell[axis] = grid.cells[axis] + 1 - side;
        flags[grid.index(cell)] = wall(index);
    }
    flags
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

/// Five values to a wall: the velocity, the cosine of the contact angle, and whether it has one.
pub fn wall_table(problem: &Problem) -> Vec<f64> {
    let mut table = vec![0.0; 5 * 256];
    for (row, wall) in table.chunks_mut(5).zip(&problem.walls).skip(1) {
        row[..3].copy_from_slice(&wall.velocity);
        if let Some(angle) = wall.contact_angle {
            row[3..].copy_from_slice(&[angle.cos(), 1.0]);
        }
    }
    table
}

/// The volume that the inlets bring in each step.
pub fn inflow_rate(problem: &Problem, start: &Start) -> f64 {
    let inward = |inlet: &Inlet| problem.walls[usize::from(inlet.wall)].velocity[inlet.axis] * [1.0, -1.0][inlet.side];
    start.inlets.iter().map(inward).sum()
}
