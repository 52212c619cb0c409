//! The apertures at walls: how much more than their own flux the links between wall cells carry.
//!
//! A flow along the true wall goes into the faces of some solid cells, and comes out of others. For a cell that is the flow
//! times a vector, its leak. The links to its neighbours take that up if the sum of `a 6 w c` over them has the leak's part
//! along the wall. The least such excess apertures `a` come from conjugate gradients.

use crate::geometry::{Vector, block_offset, by_axis};
use crate::parallel;
use crate::problem::{Method, Problem, WallCell};

/// The weight of an excess aperture's square against that of the leak that is left. Leaks then cancel over about thirty cells.
const RESTRAINT: f64 = 0.0003;
/// Through a wider link, the sound would cross a cell in less than a step.
const MOST_EXCESS: f64 = 2.0;
const MOST_ROUNDS: usize = 400;
/// Less than one step of a stored excess can take up.
const LEAST_LEAK: f64 = 1e-5;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq)]
enum Flow {
    /// The speed rises in proportion to the distance from the wall.
    NoSlip,
    Slip,
}

struct Network<'a> {
    cells: &'a [WallCell],
    /// By cell: 0 along the axis of its inlet, as the flow that seems to leak there comes in through that. Else 1.
    within: Vec<Vector>,
    /// By cell and by place in its block: the wall cell at the end of a link along a face or an edge.
    neighbours: Vec<[u32; 27]>,
    /// 6 w c by place.
    links: [Vector; 27],
}

/// `end` gives the cell that a link leads to, if it stays within the box. `is_at_inlet` takes a cell and an axis.
pub fn find(
    cells: &mut [WallCell],
    problem: &Problem,
    end: impl Fn([usize; 3], usize) -> Option<[usize; 3]> + Sync,
    is_at_inlet: impl Fn([usize; 3], usize) -> bool,
) {
    let weights = match (problem.dimensions, &problem.method) {
        (2, _) => [0.0, 2.0 / 3.0, 1.0 / 6.0, 0.0],
        (_, Method::FreeSurface(_)) => [0.0, 1.0 / 3.0, 1.0 / 6.0, 0.0],
        (_, Method::PhaseField(_)) => [0.0, 4.0 / 9.0, 1.0 / 9.0, 1.0 / 36.0],
    };
    let links = std::array::from_fn(|place| step(place) * weights[step(place).length_squared() as usize]);
    let neighbour = |cell: &WallCell, place: usize| {
        let is_link = (1.0..3.0).contains(&step(place).length_squared()) && (problem.dimensions == 3 || place / 9 == 1);
        let other = problem.index_of(end(cell.cell, place).filter(|_| is_link)?);
        cells
            .binary_search_by_key(&other, |it| problem.index_of(it.cell))
            .ok()
            .filter(|&index| !(cell.is_flat() && cells[index].is_flat()))
            .map(|index| index as u32)
    };
    let of_cell = |cell| std::array::from_fn(|place| neighbour(cell, place).unwrap_or(NONE));
    let within = cells.iter().map(|cell| by_axis(|axis| f64::from(!is_at_inlet(cell.cell, axis)))).collect();
    let network =
        Network { cells, within, neighbours: parallel::map(cells.len(), |cell| of_cell(&cells[cell])), links };
    let slides = |cell: &WallCell| problem.friction_law || problem.walls[usize::from(cell.wall)].slips;
    let slides = Vec::from_iter(cells.iter().map(slides));
    let [without_slip, with_slip] = [(Flow::NoSlip, false), (Flow::Slip, true)].map(|(flow, is_sliding)| {
        if slides.contains(&is_sliding) { network.excess_apertures(flow) } else { Vec::new() }
    });
    let neighbours = network.neighbours;
    for (index, cell) in cells.iter_mut().enumerate() {
        let is_sliding = |place: usize| slides[index] || slides.get(neighbours[index][place] as usize) == Some(&true);
        let either = |place| if is_sliding(place) { with_slip[index][place] } else { without_slip[index][place] };
        cell.excess_apertures = std::array::from_fn(either);
    }
}

fn step(place: usize) -> Vector {
    block_offset(place).map(|by| by as f64).into()
}

impl Network<'_> {
    fn ends(&self, cell: usize) -> impl Iterator<Item = (usize, usize)> {
        let ends = self.neighbours[cell].into_iter().enumerate();
        ends.filter(|(_, other)| *other != NONE).map(|(place, other)| (place, other as usize))
    }

    fn normal(&self, cell: usize) -> Vector {
        self.cells[cell].normal.map(f64::from).into()
    }

    /// The flux on a link, over the flow.
    fn flux(&self, flow: Flow, cell: usize, (place, other): (usize, usize)) -> Vector {
        let distance = 0.5 * f64::from(self.cells[cell].distance + self.cells[other].distance);
        self.links[place] * if flow == Flow::NoSlip { distance } else { 1.0 }
    }

    fn leak(&self, flow: Flow, cell: usize) -> Vector {
        if self.cells[cell].is_flat() {
            return Vector::ZERO;
        }
        let normal = self.normal(cell);
        let blocked = self.cells[cell].shares.into_iter().enumerate().filter(|(_, share)| *share != 0);
        let through = blocked.map(|(place, share)| {
            let middle = (0.5 - f64::from(share) / f64::from(WallCell::WHOLE_LINK)) * step(place).dot(normal);
            self.links[place] * if flow == Flow::NoSlip { middle } else { 1.0 }
        });
        (self.within[cell] * through.sum::<Vector>()).reject_from_normalized(normal)
    }

    /// The excess that goes with these leaks left.
    fn excess(&self, flow: Flow, left: &[Vector], cell: usize, end: (usize, usize)) -> f64 {
        self.flux(flow, cell, end).dot(left[cell] - left[end.1]) / RESTRAINT
    }

    /// The leaks that are left.
    fn solve(&self, flow: Flow) -> Vec<Vector> {
        let dot = |a: &[Vector], b: &[Vector]| a.iter().zip(b).map(|(a, b)| a.dot(*b)).sum::<f64>();
        let mut residual: Vec<Vector> = parallel::map(self.cells.len(), |cell| self.leak(flow, cell));
        let (mut left, mut search, mut size) =
            (vec![Vector::ZERO; residual.len()], residual.clone(), dot(&residual, &residual));
        for _ in 0..MOST_ROUNDS {
            if residual.iter().all(|part| part.length() < LEAST_LEAK) {
                break;
            }
            let image = |cell: usize| {
                let taken =
                    self.ends(cell).map(|end| self.excess(flow, &search, cell, end) * self.flux(flow, cell, end));
                search[cell] + taken.sum::<Vector>().reject_from_normalized(self.normal(cell))
            };
            let image: Vec<Vector> = parallel::map(self.cells.len(), image);
            let length = size / dot(&search, &image);
            for cell in 0..left.len() {
                left[cell] += length * search[cell];
                residual[cell] -= length * image[cell];
            }
            let before = std::mem::replace(&mut size, dot(&residual, &residual));
            search
                .iter_mut()
                .zip(&residual)
                .for_each(|(search, residual)| *search = *residual + *search * (size / before));
        }
        left
    }

    fn excess_apertures(&self, flow: Flow) -> Vec<[i16; 27]> {
        let left = self.solve(flow);
        let of_cell = |cell: usize| {
            let mut excess_apertures = [0; 27];
            for end in self.ends(cell) {
                // Below -1, a link would carry mass against its flow.
                let excess = self.excess(flow, &left, cell, end).clamp(-1.0, MOST_EXCESS);
                excess_apertures[end.0] = (excess * f64::from(WallCell::WHOLE_APERTURE)).round() as i16;
            }
            excess_apertures
        };
        parallel::map(self.cells.len(), of_cell)
    }
}
