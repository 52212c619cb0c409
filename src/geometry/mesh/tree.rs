//! Distances to triangles and rays through them, by way of parry's tree of bounding boxes.

use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy, BvhNode};

use crate::geometry::{Bounds, FAR, Triangle, Vector};

/// No edge of a designed part lies along this direction, so a ray passes through none.
const RAY: Vector = Vector::new(0.912_870_929_2, 0.351_364_184_7, 0.207_879_576_4);

pub struct Tree {
    triangles: Vec<Triangle>,
    boxes: Bvh,
    bounds: Bounds,
}

fn bounds_of(node: &BvhNode) -> Bounds {
    Bounds { min: node.mins().to_array().into(), max: node.maxs().to_array().into() }
}

impl Tree {
    pub fn new(triangles: Vec<Triangle>) -> Self {
        let boxed = |Bounds { min, max }| Aabb::new(min.to_array().into(), max.to_array().into());
        let leaves = triangles.iter().map(|&corners| boxed(Bounds::of(corners))).enumerate();
        let bounds = Bounds::of(triangles.as_flattened().iter().copied());
        Self { boxes: Bvh::from_iter(BvhBuildStrategy::Binned, leaves), bounds, triangles }
    }

    pub fn triangles(&self) -> &[Triangle] {
        &self.triangles
    }

    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    pub fn distance(&self, point: Vector) -> f64 {
        let to_box = |node: &BvhNode, _| {
            let Bounds { min, max } = bounds_of(node);
            (min - point).max(point - max).max(Vector::ZERO).length_squared()
        };
        let to_leaf = |leaf: u32, best| Some(squared_distance(&self.triangles[leaf as usize], point, best));
        self.boxes.find_best(FAR * FAR, to_box, to_leaf).map_or(FAR, |(_, squared)| squared.sqrt())
    }

    /// How much more often a ray from `point` leaves through the triangles than it enters.
    pub fn crossings(&self, point: Vector) -> i32 {
        self.along(point, RAY, FAR).map(|corners| crossing(corners, point, RAY)).sum()
    }

    /// Whether a triangle lies between two points. One that is only touched counts too.
    pub fn separates(&self, from: Vector, to: Vector) -> bool {
        self.along(from, to - from, 1.0).any(|corners| {
            let [a, b, c] = corners.map(|corner| corner - from);
            let (sides, normal) = (sides([a, b, c], to - from), (b - a).cross(c - a));
            let is_within = sides.min_element() >= 0.0 || sides.max_element() <= 0.0;
            is_within && (0.0..=1.0).contains(&(a.dot(normal) / (to - from).dot(normal)))
        })
    }

    /// The triangles whose boxes a ray meets, up to so many times its direction.
    fn along(&self, from: Vector, direction: Vector, reach: f64) -> impl Iterator<Item = &Triangle> {
        let slowness = direction.recip();
        let is_met = move |node: &BvhNode| {
            let Bounds { min, max } = bounds_of(node);
            let [low, high] = [min - 1e-9, max + 1e-9].map(|corner| (corner - from) * slowness);
            low.min(high).max_element().max(0.0) <= low.max(high).min_element().min(reach)
        };
        self.boxes.leaves(is_met).map(|leaf| &self.triangles[leaf as usize])
    }
}

/// The squared distance to a triangle, if that is less than `best`.
fn squared_distance(corners: &Triangle, point: Vector, mut best: f64) -> f64 {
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

/// On which side of each edge a line through the origin passes. Two triangles get exactly opposite values for the edge
/// that they share, so no line slips between them.
fn sides([a, b, c]: Triangle, direction: Vector) -> Vector {
    Vector::new(a.cross(b).dot(direction), b.cross(c).dot(direction), c.cross(a).dot(direction))
}

/// 1 or -1, by the way the triangle faces, if the ray hits it.
fn crossing(corners: &Triangle, from: Vector, direction: Vector) -> i32 {
    let [a, b, c] = corners.map(|corner| corner - from);
    let sides = sides([a, b, c], direction).extend(a.cross(b).dot(c));
    i32::from(sides.min_element() > 0.0) - i32::from(sides.max_element() < 0.0)
}
