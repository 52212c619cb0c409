//! The phase field's interface in front of a dry inlet.

use std::collections::HashSet;

use super::fill::profile;
use crate::setup::{Face, Inlet, Problem};

/// In widths of the interface. The profile has fallen to 6e-6 there.
const REACH: f64 = 3.0;

/// Raises phi to the profile of a surface through the inlets' cells. Liquid that met pure gas would make a step in the
/// density, whose force blows the gas up within a few steps.
pub fn prime(fill: &mut [f32], solid: &[u8], problem: &Problem, inlets: &[Inlet], width: f64) {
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
                let Some([i, j, k]) = shifted(problem, inlet.cell, [x, y, z]) else { continue };
                let index = i + problem.cells[0] * (j + problem.cells[1] * k);
                if solid[index] == 0 {
                    let distance = ((x * x + y * y + z * z) as f64).sqrt();
                    fill[index] = fill[index].max(profile(distance, width) as f32);
                }
            }
        }
    }
}

/// None beyond a face that is not periodic.
fn shifted(problem: &Problem, mut cell: [usize; 3], offset: [isize; 3]) -> Option<[usize; 3]> {
    for axis in 0..3 {
        let (at, len) = (cell[axis] as isize + offset[axis], problem.cells[axis] as isize);
        if !(0..len).contains(&at) && problem.faces[axis][0] != Face::Periodic {
            return None;
        }
        cell[axis] = at.rem_euclid(len) as usize;
    }
    Some(cell)
}
