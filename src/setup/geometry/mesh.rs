//! The signed distance to a triangle mesh, through a tree of bounding boxes.

use std::fmt;

use super::vector::*;
use super::{Model, Winding};

const LEAF_TRIANGLES: usize = 4;
/// No edge of a designed part lies along this direction, so a ray passes through none.
const RAY: Vector = Vector::new(0.912_870_929_2, 0.351_364_184_7, 0.207_879_576_4);
/// In 2D the mesh is stretched along z to this many times its width, so that only its cut is ever near.
const STRETCH: f64 = 100.0;

/// An open surface is a plate of twice this thickness, in cells.
const SKIN: f64 = 1e-3;
/// The solid under a terrain ends this many cells below the domain.
const BEDROCK: f64 = 200.0;

type Corners = [Vector; 3];

pub struct Mesh {
    shells: Tree,
    seams: Option<Tree>,
    winding: Winding,
    sheets: Option<Tree>,
    /// That of a bridged mesh keeps any fin that was taken for a hole.
    skin: f64,
    outline: Bounds,
    pub bridged_holes: usize,
}

impl fmt::Debug for Mesh {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Mesh of {} closed triangles", self.shells.triangles.len())
    }
}

impl Mesh {
    /// `place` moves a vertex onto the lattice. With `fills_below`, all that lies under the sheets is inside.
    pub fn new(model: &Model, place: impl Fn(Vector) -> Vector, dimensions: usize, fills_below: bool) -> Self {
        let placed = |corner: [f32; 3]| place(corner.map(f64::from).into());
        let outline = Bounds::of(model.shells.iter().chain(&model.sheets).flatten().copied().map(placed));
        let [width, depth, height] = outline.size().to_array();
        let stretch = STRETCH * width.max(depth) / height.max(1.0 / FAR);
        let on_lattice = |corner: [f32; 3]| match placed(corner) {
            point if dimensions == 2 => point.with_z((point.z - outline.center().z) * stretch),
            point => point,
        };
        let [mut shells, seams, mut sheets] = [&model.shells, &model.seams, &model.sheets]
            .map(|triangles| triangles.iter().map(|corners| corners.map(on_lattice)).collect::<Vec<Corners>>());
        let outline = Bounds::of(shells.iter().chain(&sheets).flatten().copied());
        let mut winding = model.winding;
        if fills_below {
            let up = dimensions - 1;
            let sunk = |point: Vector| shifted(point, up, outline.min[up].min(0.0) - BEDROCK - point[up]);
            for [a, b] in model.rim.iter().map(|ends| ends.map(on_lattice)) {
                shells.extend([[a, b, sunk(b)], [a, sunk(b), sunk(a)], [sunk(a), sunk(b), sunk(outline.center())]]);
            }
            shells.append(&mut sheets);
            winding = Winding::Mixed;
        }
        Self {
            shells: Tree::new(shells),
            seams: (!seams.is_empty()).then(|| Tree::new(seams)),
            winding,
            sheets: (!sheets.is_empty()).then(|| Tree::new(sheets)),
            skin: if model.bridged_holes > 0 { SKIN } else { 0.0 },
            outline,
            bridged_holes: model.bridged_holes,
        }
    }

    /// Of the triangles of the file.
    pub fn outline(&self) -> Bounds {
        self.outline
    }

    pub fn bounds(&self) -> Bounds {
        let shells = self.shells.bounds();
        let sheets =
            self.sheets.as_ref().map(|tree| Bounds::around(tree.bounds().center(), 0.5 * tree.bounds().size() + SKIN));
        sheets.map_or(shells, |sheets| Bounds { min: shells.min.min(sheets.min), max: shells.max.max(sheets.max) })
    }

    pub fn has_inside(&self) -> bool {
        !self.shells.triangles.is_empty()
    }

    pub fn has_sheets(&self) -> bool {
        self.sheets.is_some()
    }

    /// Negative inside. Sheets are walls whether the closed parts are inverted or not.
    pub fn distance(&self, point: Vector, is_inverted: bool) -> f64 {
        let sign = if self.encloses(point) == is_inverted { 1.0 } else { -1.0 };
        let to_shells = sign * self.shells.distance(point) - self.skin;
        self.sheets.as_ref().map_or(to_shells, |sheets| to_shells.min(sheets.distance(point) - SKIN))
    }

    /// Without the sheets.
    pub fn encloses(&self, point: Vector) -> bool {
        if self.shells.bounds().distance(point) > 0.0 {
            return false;
        }
        let crossings: i32 =
            self.seams.iter().chain([&self.shells]).map(|tree| tree.crossings(0, &tree.triangles, point)).sum();
        if self.winding == Winding::Consistent { crossings != 0 } else { crossings % 2 != 0 }
    }
}

struct Tree {
    triangles: Vec<Corners>,
    /// A binary heap: node `n` splits its triangles in half, between nodes `2n + 1` and `2n + 2`.
    boxes: Vec<Bounds>,
}

impl Tree {
    fn new(mut triangles: Vec<Corners>) -> Self {
        let mut boxes = vec![Bounds::EVERYWHERE; 2 * triangles.len().div_ceil(LEAF_TRIANGLES).next_power_of_two()];
        build(&mut boxes, 0, &mut triangles);
        Self { triangles, boxes }
    }

    fn bounds(&self) -> Bounds {
        self.boxes[0]
    }

    fn distance(&self, point: Vector) -> f64 {
        self.nearest(0, &self.triangles, point, FAR * FAR).sqrt()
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
