//! The signed distance to a closed triangle mesh, through a tree of bounding boxes.

use std::fmt;

use super::Winding;
use super::stl::Model;
use super::vector::*;

const LEAF_TRIANGLES: usize = 4;
/// No edge of a designed part lies along this direction, so a ray passes through none.
const RAY: Vector = Vector::new(0.912_870_929_2, 0.351_364_184_7, 0.207_879_576_4);
/// In 2D the mesh is stretched along z to this many times its width, so that only its cut is ever near.
const STRETCH: f64 = 100.0;

type Corners = [Vector; 3];

pub struct Mesh {
    triangles: Vec<Corners>,
    /// A binary heap: node `n` splits its triangles in half, between nodes `2n + 1` and `2n + 2`.
    boxes: Vec<Bounds>,
    winding: Winding,
}

impl fmt::Debug for Mesh {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Mesh of {} triangles", self.triangles.len())
    }
}

impl Mesh {
    /// `place` moves a vertex onto the lattice.
    pub fn new(model: &Model, place: impl Fn(Vector) -> Vector, dimensions: usize) -> Self {
        let placed = model.triangles.iter().map(|corners| corners.map(|corner| place(corner.map(f64::from).into())));
        let mut triangles: Vec<Corners> = placed.collect();
        if dimensions == 2 {
            let bounds = Bounds::of(triangles.as_flattened().iter().copied());
            let [width, depth, height] = bounds.size().to_array();
            let factor = STRETCH * width.max(depth) / height.max(1.0 / FAR);
            for corner in triangles.as_flattened_mut() {
                corner[2] = (corner[2] - bounds.center()[2]) * factor;
            }
        }
        let mut boxes = vec![Bounds::EVERYWHERE; 2 * triangles.len().div_ceil(LEAF_TRIANGLES).next_power_of_two()];
        build(&mut boxes, 0, &mut triangles);
        Self { triangles, boxes, winding: model.winding }
    }

    pub fn bounds(&self) -> Bounds {
        self.boxes[0]
    }

    /// Negative inside.
    pub fn distance(&self, point: Vector) -> f64 {
        let distance = self.nearest(0, &self.triangles, point, FAR * FAR).sqrt();
        if self.contains(point) { -distance } else { distance }
    }

    pub fn contains(&self, point: Vector) -> bool {
        if self.bounds().distance(point) > 0.0 {
            return false;
        }
        let crossings = self.crossings(0, &self.triangles, point);
        if self.winding == Winding::Consistent { crossings != 0 } else { crossings % 2 != 0 }
    }

    /// The squared distance to the nearest triangle of a node, if that is less than `best`.
    fn nearest(&self, node: usize, triangles: &[Corners], point: Vector, mut best: f64) -> f64 {
        if triangles.len() <= LEAF_TRIANGLES {
            return triangles.iter().fold(best, |best, corners| squared_distance(corners, point, best));
        }
        let mut halves = children(node, triangles);
        let mut gaps = [self.boxes[halves[0].0].distance(point), self.boxes[halves[1].0].distance(point)];
        if gaps[1] < gaps[0] {
            halves.swap(0, 1);
            gaps.swap(0, 1);
        }
        for (gap, (child, half)) in gaps.into_iter().zip(halves) {
            if gap <= 0.0 || gap * gap < best {
                best = self.nearest(child, half, point, best);
            }
        }
        best
    }

    /// How much more often the ray from `point` leaves through the triangles of a node than it enters.
    fn crossings(&self, node: usize, triangles: &[Corners], point: Vector) -> i32 {
        let Bounds { min, max } = self.boxes[node];
        let reached = |corner: Vector| (0..3).map(move |axis| (corner[axis] - point[axis]) * RAY[axis].recip());
        if reached(min).fold(0.0, f64::max) > reached(max).fold(FAR, f64::min) + 1e-9 {
            0
        } else if triangles.len() <= LEAF_TRIANGLES {
            triangles.iter().map(|corners| crossing(corners, point)).sum()
        } else {
            children(node, triangles).into_iter().map(|(child, half)| self.crossings(child, half, point)).sum()
        }
    }
}

fn children(node: usize, triangles: &[Corners]) -> [(usize, &[Corners]); 2] {
    let (first, second) = triangles.split_at(triangles.len() / 2);
    [(2 * node + 1, first), (2 * node + 2, second)]
}

fn build(boxes: &mut [Bounds], node: usize, triangles: &mut [Corners]) {
    boxes[node] = Bounds::of(triangles.as_flattened().iter().copied());
    if triangles.len() > LEAF_TRIANGLES {
        let center = |[a, b, c]: &Corners| *a + *b + *c;
        let axis = dominant_axis(Bounds::of(triangles.iter().map(center)).size());
        let half = triangles.len() / 2;
        triangles.select_nth_unstable_by(half, |a, b| center(a)[axis].total_cmp(&center(b)[axis]));
        let (first, second) = triangles.split_at_mut(half);
        build(boxes, 2 * node + 1, first);
        build(boxes, 2 * node + 2, second);
    }
}

/// The squared distance to a triangle, if that is less than `best`.
fn squared_distance(corners: &Corners, point: Vector, mut best: f64) -> f64 {
    let (a, b, c) = (corners[0] - point, corners[1] - point, corners[2] - point);
    let normal = (b - a).cross(c - a);
    let to_plane = a.dot(normal).powi(2) / normal.dot(normal);
    if to_plane >= best {
        return best;
    }
    let mut is_over_face = true;
    for (from, to) in [(a, b), (b, c), (c, a)] {
        if from.cross(to).dot(normal) <= 0.0 {
            let edge = to - from;
            let nearest = from + edge * (-from.dot(edge) / edge.dot(edge)).clamp(0.0, 1.0);
            (best, is_over_face) = (best.min(nearest.dot(nearest)), false);
        }
    }
    if is_over_face { best.min(to_plane) } else { best }
}

/// 1 or -1, by the way the triangle faces, if the ray from `point` hits it.
fn crossing(corners: &Corners, point: Vector) -> i32 {
    let (a, b, c) = (corners[0] - point, corners[1] - point, corners[2] - point);
    // Two triangles get exactly opposite values for the edge that they share, so no ray slips between them.
    let sides = [a.cross(b).dot(RAY), b.cross(c).dot(RAY), c.cross(a).dot(RAY), a.cross(b).dot(c)];
    i32::from(sides.iter().all(|&side| side > 0.0)) - i32::from(sides.iter().all(|&side| side < 0.0))
}
