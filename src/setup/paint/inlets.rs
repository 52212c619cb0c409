//! What inlets need at the start: the fluid in front of them, a rim, and the vessel that they feed.

use std::collections::{BTreeSet, HashSet};

use super::fill::profile;
use crate::geometry::block_offset;
use crate::problem::{Face, OpeningCell, Port, Problem};
use crate::scenario::Phase;
use crate::setup::connected::Pieces;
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

/// Turns the outlet around an inlet into a wall of one cell, like that of a tap. The links at the inlet's edge would else carry no flow.
pub fn add_rim(cells: &mut Vec<OpeningCell>, problem: &Problem, inlet: u8, rim: u8) {
    let Some(&OpeningCell { axis, side, .. }) = cells.iter().find(|it| it.wall == inlet) else { return };
    let steps = || (0..27).map(block_offset).filter(|step| step[axis] == 0);
    let of_inlet = cells.iter().filter(|it| it.wall == inlet);
    let mut around =
        BTreeSet::from_iter(of_inlet.flat_map(|it| steps().filter_map(|step| shifted(problem, it.cell, step))));
    for it in cells.iter_mut().filter(|it| (it.axis, it.side) == (axis, side)) {
        if around.remove(&it.cell) && problem.walls[usize::from(it.wall)].port.is_some_and(Port::is_outlet) {
            it.wall = rim;
        }
    }
    if problem.faces[axis][side] == Face::Outflow {
        cells.extend(around.into_iter().map(|cell| OpeningCell { cell, axis, side, wall: rim }));
    }
}

/// Whether there are inlets, no outlets, and no way from an inlet to the atmosphere at the top of the box.
pub fn feed_closed_vessel(problem: &Problem, solid: &Sparse<u8>, fill: &Sparse<f32>, openings: &[OpeningCell]) -> bool {
    if problem.has_outlets() || !problem.ports().any(|port| matches!(port, Port::Inlet(_))) {
        return false;
    }
    let pieces =
        Pieces::find(problem.cells, problem.faces.map(|[face, _]| face == Face::Periodic), |at| solid[at] == 0);
    let (fed, (axis, top)) =
        (HashSet::<usize>::from_iter(openings.iter().filter_map(|it| pieces.at(it.cell))), problem.top());
    let runs = pieces.runs().iter().filter(|run| fed.contains(&run.piece));
    let mut cells = runs.flat_map(|run| run.x.clone().map(|x| [x, run.y, run.z]));
    problem.is_sealed || !cells.any(|cell| cell[axis] == top && fill[problem.index_of(cell)] < 0.5)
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
