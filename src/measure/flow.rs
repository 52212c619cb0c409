//! Reading any window of the whole domain, and no more cells than it holds.

use std::ops::Range;

use super::Domain;
use crate::Result;
use crate::fields::without_trace;
use crate::solver::{CellBox, Sample, Solver};
use crate::sparse::Sparse;

/// The cells that are read at a time, which keeps the copy in lattice units small.
pub(super) const SLAB_CELLS: usize = 1 << 20;
/// So few cells of a row are quicker to look up than the whole row's pages.
const SHORT_ROW: usize = 32;

/// A box of cells that may reach beyond the faces of the simulated box.
pub type Window = [Range<isize>; 3];

/// What the measures look at.
pub struct Flow<'a> {
    pub solver: &'a mut dyn Solver,
    pub domain: &'a Domain,
    /// The wall index of each simulated cell; 0 is fluid.
    pub solid: &'a Sparse<u8>,
    /// Above so many layers of the box there is only the free surface's gas. It has a pressure only if it `has_bubbles`.
    pub wet_layers: usize,
    pub has_bubbles: bool,
}

/// The liquid fraction in a plane, the first of its axes fastest; `None` in solids.
pub(super) struct Cut {
    pub axes: [usize; 2],
    pub cells: [usize; 2],
    pub fill: Vec<Option<f32>>,
}

impl Flow<'_> {
    /// The liquid fraction in a window, x fastest.
    pub fn fill(&mut self, window: &Window) -> Result<Vec<f32>> {
        gather(self.domain, window, |cells| self.solver.fill(cells), |fill, _| fill)
    }

    /// How many of a window's layers at the top are known to hold no liquid.
    pub fn dry_layers(&self, window: &Window) -> usize {
        let up = self.domain.up();
        let is_dry = |&layer: &isize| self.domain.resolve(up, layer).0 >= self.wet_layers;
        window[up].clone().rev().take_while(is_dry).count()
    }

    /// The flow in a window, x fastest.
    pub fn samples(&mut self, window: &Window) -> Result<Vec<Sample>> {
        let reflect = |sample: Sample, mirrored: [bool; 3]| Sample {
            velocity: std::array::from_fn(|axis| sample.velocity[axis] * if mirrored[axis] { -1.0 } else { 1.0 }),
            ..sample
        };
        gather(self.domain, window, |cells| self.solver.sample(cells), reflect)
    }

    /// Which cells of a window are solid, x fastest.
    pub fn solids(&self, window: &Window) -> Vec<bool> {
        let [xs, ys, zs] = resolve(self.domain, window);
        let mut solids = vec![false; xs.len() * ys.len() * zs.len()];
        let rows = zs.iter().flat_map(|&(z, _)| ys.iter().map(move |&(y, _)| self.domain.index([0, y, z])));
        for (row, solids) in rows.zip(solids.chunks_mut(xs.len().max(1))) {
            // Most rows have none, which their pages tell sooner than their cells.
            let has_any = |piece: &[u8]| piece.iter().fold(0, |any, wall| any | wall) != 0;
            if xs.len() < SHORT_ROW || self.solid.pieces(row..row + self.domain.cells[0]).any(has_any) {
                solids.iter_mut().zip(&xs).for_each(|(solid, &(x, _))| *solid = self.solid[row + x] != 0);
            }
        }
        solids
    }

    /// The whole domain in 2D. In 3D, the plane with this normal axis and position, between two layers of cells.
    pub(super) fn section(&mut self, plane: Option<(usize, f64)>) -> Result<Cut> {
        let (normal, position) = plane.filter(|_| self.domain.dimensions == 3).unwrap_or((2, 0.5));
        let (lower, weight) = Domain::bracket(position);
        let whole = self.domain.whole();
        let mut layer = |index: isize| -> Result<Vec<Option<f32>>> {
            let mut window = whole.clone();
            window[normal] = index..index + 1;
            let cells = self.solids(&window).into_iter().zip(self.fill(&window)?);
            Ok(cells.map(|(solid, fill)| (!solid).then_some(fill)).collect())
        };
        let mut fill = layer(lower)?;
        if weight > 0.0 {
            for (near, far) in fill.iter_mut().zip(layer(lower + 1)?) {
                *near = near.zip(far).map(|(near, far)| near + weight as f32 * (far - near)).or(*near).or(far);
            }
        }
        let axes = [[1, 2], [0, 2], [0, 1]][normal];
        Ok(Cut { axes, cells: axes.map(|axis| whole[axis].len()), fill })
    }

    /// The liquid fraction of every simulated cell. It is exactly 0 or 1 in the bulk, which then takes no memory.
    pub fn whole_box(&mut self) -> Result<Sparse<f32>> {
        let (mut whole, cells) = (Sparse::default(), self.domain.cells.map(|count| 0..count as isize));
        for slab in slabs(&cells, self.domain.up(), SLAB_CELLS, 1) {
            whole.extend(&Vec::from_iter(self.fill(&slab)?.into_iter().map(without_trace)));
        }
        Ok(whole)
    }
}

fn resolve(domain: &Domain, window: &Window) -> [Vec<(usize, bool)>; 3] {
    std::array::from_fn(|axis| window[axis].clone().map(|index| domain.resolve(axis, index)).collect())
}

/// A stretch of consecutive simulated cells, and for each window position that it serves: that position, the cell's
/// offset in the stretch and whether it is mirrored.
type Stretch = (Range<usize>, Vec<(usize, usize, bool)>);

fn stretches(sources: &[(usize, bool)]) -> Vec<Stretch> {
    let mut order: Vec<usize> = (0..sources.len()).collect();
    order.sort_by_key(|&position| sources[position].0);
    order
        .chunk_by(|&a, &b| sources[b].0 <= sources[a].0 + 1)
        .map(|group| {
            let cells = sources[group[0]].0..sources[group[group.len() - 1]].0 + 1;
            let uses = group.iter().map(|&at| (at, sources[at].0 - cells.start, sources[at].1)).collect();
            (cells, uses)
        })
        .collect()
}

fn gather<T: Copy + Default>(
    domain: &Domain,
    window: &Window,
    mut read: impl FnMut(&CellBox) -> Result<Vec<T>>,
    reflect: impl Fn(T, [bool; 3]) -> T,
) -> Result<Vec<T>> {
    if (0..3).all(|axis| window[axis].start >= 0 && window[axis].end <= domain.cells[axis] as isize) {
        return read(&window.clone().map(|range| range.start as usize..range.end as usize));
    }
    let [nx, ny, nz] = window.clone().map(|range| range.len());
    let [xs, ys, zs] = resolve(domain, window).map(|sources| stretches(&sources));
    let mut values = vec![T::default(); nx * ny * nz];
    for (z_cells, z_uses) in &zs {
        for (y_cells, y_uses) in &ys {
            for (x_cells, x_uses) in &xs {
                let block = read(&[x_cells.clone(), y_cells.clone(), z_cells.clone()])?;
                for &(z, k, flip_z) in z_uses {
                    for &(y, j, flip_y) in y_uses {
                        let from = &block[x_cells.len() * (j + y_cells.len() * k)..];
                        let to = &mut values[nx * (y + ny * z)..];
                        for &(x, i, flip_x) in x_uses {
                            to[x] = reflect(from[i], [flip_x, flip_y, flip_z]);
                        }
                    }
                }
            }
        }
    }
    Ok(values)
}

/// Cuts a window across this axis into slabs of about so many cells, whose layers are a multiple of `whole_layers`.
pub fn slabs(window: &Window, axis: usize, cells: usize, whole_layers: usize) -> Vec<Window> {
    let layer_cells = window.iter().map(Range::len).product::<usize>() / window[axis].len().max(1);
    let layers = (cells / layer_cells.max(1)).max(1).next_multiple_of(whole_layers);
    let slab = |first: isize| {
        let mut slab = window.clone();
        slab[axis] = first..window[axis].end.min(first + layers as isize);
        slab
    };
    window[axis].clone().step_by(layers).map(slab).collect()
}
