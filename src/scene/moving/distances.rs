//! The shape of a moving solid as signed distances on a grid of its own, which moves with it.

use crate::geometry::{Bounds, FAR, Primitive, Vector, by_axis, cell_at, shifted};
use crate::parallel;
use crate::scenario::Fill;
use crate::scene::Zone;

/// Distances are true up to this many cells, and too small beyond.
const BAND: f64 = 3.0;
/// A small solid gets up to four nodes to a cell, as long as it has no more than this many.
const FINE_NODES: f64 = (1 << 19) as f64;
/// At a seam of carvings, the distance is interpolated between the places this many cells to either side.
const SEAM: f64 = 2.0;

/// Places are those at the start, in cells.
#[derive(Debug)]
pub struct Distances {
    pub nodes: [usize; 3],
    pub first: Vector,
    pub spacing: f64,
    /// x fastest. Beyond the grid, its border goes on.
    pub values: Vec<f32>,
    /// Whether the surface ends within the grid.
    is_bounded: bool,
}

/// The solid zones, less the fluid ones after them.
pub struct Carving<'a> {
    pub zones: &'a [Zone],
    pub dimensions: usize,
}

impl Carving<'_> {
    fn by(&self, distance: impl Fn(&Primitive) -> f64) -> f64 {
        self.zones.iter().fold(FAR, |nearest, zone| match zone.paint.fill {
            Fill::Solid => nearest.min(distance(&zone.primitive)),
            _ => nearest.max(-distance(&zone.primitive)),
        })
    }

    pub fn distance(&self, point: Vector) -> f64 {
        self.by(|primitive| primitive.local_distance(point))
    }

    fn is_on_carving(&self, point: Vector) -> bool {
        self.zones
            .iter()
            .any(|zone| zone.paint.fill != Fill::Solid && zone.primitive.local_distance(point).abs() < 1e-3)
    }

    /// A plate gains thickness until no link of the lattice can pass through it.
    fn thickened(&self, point: Vector) -> f64 {
        let (least, here) = ((self.dimensions as f64).sqrt() + 0.05, self.distance(point));
        if here < -0.5 * least || here > BAND + 0.5 * least {
            return here;
        }
        let rise = |axis| if axis < self.dimensions { self.distance(shifted(point, axis, 1e-4)) - here } else { 0.0 };
        let normal = by_axis(rise).normalize_or_zero();
        let is_inside = |depth: f64| self.distance(point - normal * (here + depth)) < 1e-3;
        if here.abs() < 0.01 && [-0.1, 0.1].into_iter().all(|depth| self.distance(point - normal * depth) < 0.0) {
            // Two parts meet here.
            return -0.1;
        }
        if is_inside(least) {
            return here;
        }
        let foot = point - normal * here;
        if !is_inside(2e-3) && self.is_on_carving(foot) {
            // Two carvings meet here, or one is flush with the solid's side. That leaves no plate.
            let [before, behind] = [1.0, -1.0].map(|side| self.distance(foot + side * SEAM * normal));
            return here.max(behind + (before - behind) * (0.5 + 0.5 * here / SEAM).min(1.0));
        }
        let halve = |depth: f64, step: f64| if is_inside(depth + step) { depth + step } else { depth };
        let thickness = (1..7).map(|halvings| least / f64::from(1 << halvings)).fold(0.0, halve);
        here - 0.5 * (least - thickness)
    }
}

impl Distances {
    /// All distances are this much too great, so that a face through the centres of cells leaves them all outside.
    pub const SHRINKAGE: f64 = 2e-3;

    /// The least and the greatest place of a node, for a solid whose surface lies within these bounds.
    fn span(bounds: &Bounds, dimensions: usize) -> [Vector; 2] {
        let of = |corner: Vector| by_axis(|axis| if axis < dimensions { corner[axis] + 0.5 } else { 0.0 });
        [of((bounds.min - BAND - 1.5).floor()), of((bounds.max + BAND + 0.5).ceil())]
    }

    /// The spacing of the nodes, and their number along each axis.
    pub fn layout(bounds: &Bounds, dimensions: usize) -> (f64, Vector) {
        let [first, last] = Self::span(bounds, dimensions);
        let nodes = |spacing: f64| (last - first) / spacing + 1.0;
        let spacing = [0.25, 0.5].into_iter().find(|&it| nodes(it).element_product() <= FINE_NODES).unwrap_or(1.0);
        (spacing, nodes(spacing))
    }

    pub fn new(zones: &[Zone], bounds: &Bounds, dimensions: usize) -> Self {
        let ([first, _], (spacing, nodes)) = (Self::span(bounds, dimensions), Self::layout(bounds, dimensions));
        let nodes = nodes.to_array().map(|count| count as usize);
        let (carving, mut values) = (Carving { zones, dimensions }, vec![0.0; nodes.iter().product()]);
        let fill_row = |(row, values): (usize, &mut [f32])| {
            let mut far = 0.0_f64;
            for (x, value) in values.iter_mut().enumerate() {
                let node = Vector::from([x, row % nodes[1], row / nodes[1]].map(|index| index as f64));
                let point = first + spacing * node;
                far -= spacing.copysign(far);
                if far.abs() <= BAND + 1.0 {
                    far = carving.by(|primitive| primitive.distance(point));
                }
                let distance = if far.abs() > BAND + 1.0 { far } else { carving.thickened(point) };
                *value = (distance + Self::SHRINKAGE).clamp(-BAND, BAND) as f32;
            }
        };
        parallel::for_chunks(&mut values, nodes[0], |number, row| fill_row((number, row)));
        let is_border = |index: usize| {
            let node = cell_at(index, nodes);
            (0..dimensions).any(|axis| node[axis] == 0 || node[axis] + 1 == nodes[axis])
        };
        let is_bounded = (0..values.len()).filter(|&index| is_border(index)).all(|index| values[index] == values[0]);
        let mut distances = Self { nodes, first, spacing, values, is_bounded };
        distances.extend_beyond_band(spacing / (dimensions as f64).sqrt());
        distances
    }

    /// `step` is the least that a distance can grow from node to node along an axis.
    fn extend_beyond_band(&mut self, step: f64) {
        let is_far = |value: f32| value.abs() >= BAND as f32;
        self.values.iter_mut().filter(|value| is_far(**value)).for_each(|value| *value *= 1e6);
        let [nx, ny, _] = self.nodes;
        for (count, stride) in self.nodes.into_iter().zip([1, nx, nx * ny]) {
            for slab in self.values.chunks_mut(count * stride) {
                let forth = (stride..slab.len()).map(|index| (index, index - stride));
                for (index, before) in forth.clone().chain(forth.rev().map(|(later, earlier)| (earlier, later))) {
                    let reached = (slab[before].abs() + step as f32).max(BAND as f32);
                    slab[index] = slab[index].abs().min(reached).copysign(slab[index]);
                }
            }
        }
    }

    fn last(&self) -> Vector {
        Vector::from(self.nodes.map(|count| (count - 1) as f64))
    }

    pub fn middle(&self) -> Vector {
        self.first + 0.5 * self.spacing * self.last()
    }

    /// Whether the solid surrounds its grid, as a vessel does.
    pub fn is_hollow(&self) -> bool {
        self.is_bounded && self.values[0] < 0.0
    }

    /// Negative inside. It is what shaders/bodies/locate finds, and goes on growing away from the grid.
    pub fn at(&self, point: Vector) -> f64 {
        let free_place = (point - self.first) / self.spacing;
        let place = free_place.clamp(Vector::ZERO, self.last());
        let corner = place.floor().min(self.last() - 1.0).max(Vector::ZERO);
        let (share, [nx, ny, nz]) = (place - corner, self.nodes);
        let first = corner.x as usize + nx * (corner.y as usize + ny * corner.z as usize);
        let mix = |[low, high]: [f64; 2], share: f64| low + share * (high - low);
        let row = |start: usize| mix([start, start + 1].map(|index| self.values[index].into()), share.x);
        let plane = |start: usize| mix([start, start + nx].map(row), share.y);
        let value = if nz == 1 { plane(first) } else { mix([first, first + nx * ny].map(plane), share.z) };
        let beyond = if self.is_bounded { self.spacing * (free_place - place).length() } else { 0.0 };
        if beyond > 0.0 { (value * value + beyond * beyond).sqrt().copysign(value) } else { value }
    }
}
