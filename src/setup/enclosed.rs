//! Which gas is enclosed at the start, and which is the atmosphere.

use std::collections::BTreeMap;

use super::connected::Pieces;
use crate::geometry::{Vector, by_axis, cell_at, cell_centre, depth_at};
use crate::problem::{Face, Problem};
use crate::scenario::Fill;
use crate::scene::Scene;

/// A plan looks at about this many points.
const SAMPLES: f64 = 32768.0;

/// What fills the box, on a grid that may be coarser than the lattice.
pub struct Contents {
    cells: [usize; 3],
    /// In cells of the lattice.
    spacing: Vector,
    has_axis: bool,
    fills: Vec<Fill>,
}

/// A connected body of gas, in cells of the lattice.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pocket {
    pub is_atmosphere: bool,
    pub volume: f64,
    pub centre: Vector,
    /// The areas of its faces to liquid, of those among them that lie under the liquid, and of its faces to walls.
    pub surface: f64,
    pub roof: f64,
    pub walls: f64,
}

impl Contents {
    pub fn sampled(scene: &Scene) -> Self {
        let (size, stack) = (Vector::from(scene.cells.map(|count| count as f64)), scene.stack());
        let mut cells = scene.cells;
        while cells.iter().map(|&count| count as f64).product::<f64>() > SAMPLES {
            let longest = (0..3).max_by_key(|&axis| cells[axis]).unwrap_or_default();
            cells[longest] = cells[longest].div_ceil(2);
        }
        let spacing = by_axis(|axis| size[axis] / cells[axis] as f64);
        let fill = |index| scene.paint_at(&stack, scene.center(cell_at(index, cells)) * spacing).fill;
        Self { cells, spacing, has_axis: scene.frame.has_axis, fills: (0..cells.iter().product()).map(fill).collect() }
    }

    pub fn of_cells(problem: &Problem, fills: Vec<Fill>) -> Self {
        Self { cells: problem.cells, spacing: Vector::ONE, has_axis: problem.has_axis, fills }
    }

    pub fn volume_of(&self, fill: Fill) -> f64 {
        let cells = self.fills.iter().enumerate().filter(|&(_, &it)| it == fill);
        cells.map(|(index, _)| self.volume_at((index % self.cells[0]) as f64 + 0.5)).sum()
    }

    /// That of a cell whose centre lies so many cells along x.
    fn volume_at(&self, x: f64) -> f64 {
        self.spacing.element_product() * depth_at(self.has_axis, x * self.spacing.x)
    }

    /// `is_open` tells whether gas at this point of a face is the atmosphere. `up` is a face too: its axis, and 1 for the upper side.
    pub fn pockets(
        &self,
        faces: &[[Face; 2]; 3],
        up: [usize; 2],
        is_open: impl Fn(Vector, [usize; 2]) -> bool,
    ) -> Vec<Pocket> {
        let cells @ [nx, ny, _] = self.cells;
        let periodic = faces.map(|[face, _]| face == Face::Periodic);
        let mut pockets = BTreeMap::<usize, Pocket>::new();
        for run in Pieces::find(cells, periodic, |index| self.fills[index] == Fill::Gas).runs() {
            let pocket = pockets.entry(run.piece).or_default();
            for cell in run.x.clone().map(|x| [x, run.y, run.z]) {
                let centre = Vector::from(cell_centre(cell[0] + nx * (cell[1] + ny * cell[2]), cells)) * self.spacing;
                let volume = self.volume_at(cell[0] as f64 + 0.5);
                pocket.volume += volume;
                pocket.centre += (centre - pocket.centre) * (volume / pocket.volume);
                for face @ [axis, side] in (0..6).map(|number| [number / 2, number % 2]) {
                    let mut other = cell;
                    other[axis] = (cell[axis] + [cells[axis] - 1, 1][side]) % cells[axis];
                    let is_outermost = cell[axis] == side * (cells[axis] - 1);
                    pocket.is_atmosphere = pocket.is_atmosphere || (is_outermost && is_open(centre, face));
                    let middle = cell[0] as f64 + if axis == 0 { side as f64 } else { 0.5 };
                    let (area, [x, y, z]) = (self.volume_at(middle) / self.spacing[axis], other);
                    match if is_outermost && !periodic[axis] { Fill::Solid } else { self.fills[x + nx * (y + ny * z)] }
                    {
                        Fill::Liquid => {
                            pocket.surface += area;
                            pocket.roof += if face == up { area } else { 0.0 };
                        }
                        Fill::Solid => pocket.walls += area,
                        Fill::Gas => {}
                    }
                }
            }
        }
        pockets.into_values().collect()
    }

    /// Whether there is liquid, and no gas touches it.
    pub fn is_flooded(&self) -> bool {
        let pockets = || self.pockets(&[[Face::Mirror; 2]; 3], [0, 0], |_, _| false);
        self.fills.contains(&Fill::Liquid) && pockets().iter().all(|pocket| pocket.surface == 0.0)
    }
}
