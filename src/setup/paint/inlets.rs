//! The fluid in front of an inlet that brings the other one.

use std::collections::HashSet;

use super::fill::profile;
use crate::problem::{Face, OpeningCell, Port, Problem};
use crate::scenario::Phase;
use crate::sparse::Sparse;

/// In widths of the interface. The profile has fallen to 6e-6 there.
const REACH: f64 = 3.0;

/// `width` is that of a phase field's interface. The free surface needs only a first bubble at each inlet of gas.
pub fn prime(
    fill: &mut Sparse<f32>,
    solid: &Sparse<u8>,
    problem: &Problem,
    openings: &[OpeningCell],
    width: Option<f64>,
) {
    for cells in openings.chunk_by(|a, b| a.wall == b.wall) {
        match (problem.walls[usize::from(cells[0].wall)].port, width) {
            (Some(Port::Inlet(fluid)), Some(width)) => lay_interface(fill, solid, problem, cells, fluid, width),
            (Some(Port::Inlet(Phase::Gas)), None) => cells.iter().for_each(|it| fill[problem.index_of(it.cell)] = 0.0),
            _ => {}
        }
    }
}

/// Gives phi the profile of a surface through the inlet's cells. Liquid that met pure gas would make a step in the
/// density, whose force blows the gas up within a few steps.
fn lay_interface(
    fill: &mut Sparse<f32>,
    solid: &Sparse<u8>,
    problem: &Problem,
    inlets: &[OpeningCell],
    fluid: Phase,
    width: f64,
) {
    let reach = (REACH * width).ceil() as isize;
    let cells: HashSet<_> = inlets.iter().map(|inlet| inlet.cell).collect();
    for inlet in inlets {
        let is_inlet = |axis: usize, by: isize| {
            let offset = std::array::from_fn(|along| if along == axis { by } else { 0 });
            shifted(problem, inlet.cell, offset).is_none_or(|cell| cells.contains(&cell))
        };
        // Along the face, only the cells at the rim are nearest to anything.
        let [xs, ys, zs] = [0, 1, 2].map(|axis| {
            let extent =
                |by| if axis < problem.dimensions && (axis == inlet.axis || !is_inlet(axis, by)) { reach } else { 0 };
            -extent(-1)..=extent(1)
        });
        for z in zs {
            for (y, x) in ys.clone().flat_map(|y| xs.clone().map(move |x| (y, x))) {
                let Some(cell) = shifted(problem, inlet.cell, [x, y, z]) else { continue };
                let index = problem.index_of(cell);
                if solid[index] == 0 {
                    let distance = ((x * x + y * y + z * z) as f64).sqrt();
                    fill[index] = match fluid {
                        Phase::Liquid => fill[index].max(profile(distance, width) as f32),
                        Phase::Gas => fill[index].min(profile(-distance, width) as f32),
                    };
                }
            }
        }
    }
}

/// None beyond a face that is not periodic.
pub(super) fn shifted(problem: &Problem, mut cell: [usize; 3], offset: [isize; 3]) -> Option<[usize; 3]> {
    for axis in 0..3 {
        let (at, len) = (cell[axis] as isize + offset[axis], problem.cells[axis] as isize);
        if !(0..len).contains(&at) && problem.faces[axis][0] != Face::Periodic {
            return None;
        }
        cell[axis] = at.rem_euclid(len) as usize;
    }
    Some(cell)
}
