//! The spaces that a mesh seals off, found by flooding a grid of nodes around it.
//!
//! That serves for a hollow part, and for parts that overlap to close a space. The nodes are the centres of the cells,
//! unless that would make too many.

use std::array::from_fn;

use crate::geometry::{Bounds, Triangle, Vector, block_offset, by_axis, cell_at};

const MOST_NODES: f64 = (1 << 24) as f64;
/// Keeps the nodes off the surfaces that pass through the centres of cells.
const NUDGE: Vector = Vector::new(1.0e-6, 1.3e-6, 1.7e-6);

/// The bits of a node. The first three say that a surface lies between it and the next node along that axis.
const SEEN: u8 = 1 << 3;
const SEALED: u8 = 1 << 4;

pub struct Cavities {
    first: Vector,
    spacing: f64,
    nodes: [usize; 3],
    bits: Vec<u8>,
    /// Around all of them.
    pub bounds: Bounds,
}

/// What the search asks of a mesh.
pub trait Surface {
    fn triangles(&self) -> impl Iterator<Item = Triangle>;
    fn is_solid_at(&self, point: Vector) -> bool;
    fn separates(&self, from: Vector, to: Vector) -> bool;
}

impl Cavities {
    /// Those that lie wholly within the bounds, if there are any.
    pub fn find(surface: &impl Surface, within: Bounds, dimensions: usize) -> Option<Self> {
        let flat = |vector: Vector| by_axis(|axis| if axis < dimensions { vector[axis] } else { 0.0 });
        let count: f64 = (within.size() + 4.0).to_array()[..dimensions].iter().product();
        let spacing = (count / MOST_NODES).powf(1.0 / dimensions as f64).max(1.0);
        let first = flat((within.min - spacing).floor() - 0.5 + NUDGE);
        let nodes = flat(((within.max - first) / spacing).ceil() + 1.0).to_array().map(|last| last as usize + 1);
        let mut grid = Self { first, spacing, nodes, bits: vec![0; nodes.iter().product()], bounds: Bounds::of([]) };
        surface.triangles().for_each(|triangle| (0..dimensions).for_each(|axis| grid.block(triangle, axis)));
        for seed in 0..grid.bits.len() {
            if grid.bits[seed] & SEEN != 0 {
                continue;
            }
            let (members, is_open) = grid.flood(seed, dimensions);
            // The grid also cuts off a few nodes in each sharp crevice, but those can see out.
            let sees_out = |&node: &u32| {
                let (from, reach) = (grid.place(node as usize), 2.0 * within.size().length());
                let directions = (0..27).map(|link| flat(by_axis(|axis| block_offset(link)[axis] as f64)));
                directions.filter(|way| *way != Vector::ZERO).any(|way| !surface.separates(from, from + reach * way))
            };
            let is_sealed = !is_open
                && members.len() >= 1 << dimensions
                && !surface.is_solid_at(grid.place(seed))
                && !members.iter().step_by(members.len().div_ceil(16)).any(sees_out);
            for &node in members.iter().filter(|_| is_sealed) {
                grid.bits[node as usize] |= SEALED;
                let place = grid.place(node as usize);
                grid.bounds =
                    Bounds { min: grid.bounds.min.min(place - spacing), max: grid.bounds.max.max(place + spacing) };
            }
        }
        grid.bounds.min.cmple(grid.bounds.max).all().then_some(grid)
    }

    pub fn contain(&self, point: Vector, surface: &impl Surface) -> bool {
        if self.bounds.distance(point) > 0.0 {
            return false;
        }
        let lowest = ((point - self.first) / self.spacing).floor();
        let mut around: [usize; 8] = from_fn(|corner| {
            self.index(from_fn(|axis| (lowest[axis] as usize + (corner >> axis & 1)).min(self.nodes[axis] - 1)))
        });
        let is_sealed = |node: &usize| self.bits[*node] & SEALED != 0;
        if around.iter().all(is_sealed) || !around.iter().any(is_sealed) {
            return is_sealed(&around[0]);
        }
        around.sort_by(|&a, &b| self.place(a).distance(point).total_cmp(&self.place(b).distance(point)));
        around.iter().find(|&&node| !surface.separates(point, self.place(node))).is_some_and(is_sealed)
    }

    fn index(&self, [x, y, z]: [usize; 3]) -> usize {
        x + self.nodes[0] * (y + self.nodes[1] * z)
    }

    fn place(&self, node: usize) -> Vector {
        self.first + self.spacing * Vector::from(cell_at(node, self.nodes).map(|index| index as f64))
    }

    /// Marks the links along an axis that pass through a triangle.
    fn block(&mut self, triangle: Triangle, axis: usize) {
        let corners = triangle.map(|corner| (corner - self.first) / self.spacing);
        let (Bounds { min, max }, [u, v]) = (Bounds::of(corners), [(axis + 1) % 3, (axis + 2) % 3]);
        let lines = |at: usize| min[at].ceil() as usize..((max[at].floor() + 1.0) as usize).min(self.nodes[at]);
        let [columns, rows] = [lines(u), lines(v)];
        for (j, i) in rows.flat_map(|j| columns.clone().map(move |i| (j, i))) {
            let [a, b, c] = corners.map(|corner| glam::DVec2::new(corner[u] - i as f64, corner[v] - j as f64));
            let weights = Vector::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
            let along = weights.dot(corners.map(|corner| corner[axis]).into()) / weights.element_sum();
            let is_hit = weights.min_element() >= 0.0 || weights.max_element() <= 0.0;
            if is_hit && (0.0..self.nodes[axis] as f64).contains(&along) {
                let mut node = [0; 3];
                (node[axis], node[u], node[v]) = (along as usize, i, j);
                let index = self.index(node);
                self.bits[index] |= 1 << axis;
            }
        }
    }

    /// The nodes that free links join to this one, and whether they reach the border of the grid.
    fn flood(&mut self, seed: usize, dimensions: usize) -> (Vec<u32>, bool) {
        let (mut members, mut done, mut is_open) = (vec![seed as u32], 0, false);
        self.bits[seed] |= SEEN;
        while let Some(node) = members.get(done).map(|&node| node as usize) {
            let at = cell_at(node, self.nodes);
            for (axis, stride) in
                [1, self.nodes[0], self.nodes[0] * self.nodes[1]].into_iter().enumerate().take(dimensions)
            {
                let lower = (at[axis] > 0).then(|| (node - stride, node - stride));
                let upper = (at[axis] + 1 < self.nodes[axis]).then_some((node + stride, node));
                is_open |= lower.and(upper).is_none();
                for (next, link) in lower.into_iter().chain(upper) {
                    if self.bits[link] & 1 << axis == 0 && self.bits[next] & SEEN == 0 {
                        self.bits[next] |= SEEN;
                        members.push(next as u32);
                    }
                }
            }
            done += 1;
        }
        (members, is_open)
    }
}
