//! The cells of a face that an opening takes.

use std::ops::Range;

use super::paint::Solids;
use crate::Result;
use crate::geometry::{Bounds, FAR, Primitive, Vector, face_cover};
use crate::problem::{Face, OpeningCell};
use crate::scenario::{Loaded, Shape};
use crate::scene::Scene;
use crate::scene::placing::place;

/// An opening of more cells than this is sampled while planning. Its staircase then has its area to 0.1%.
const MAX_SURVEYED_CELLS: usize = 1 << 20;
/// The values of an opening are looked at in about this many of its cells while planning.
const SAMPLES: usize = 64;

#[derive(Clone, Debug)]
pub struct Footprint {
    pub axis: usize,
    pub side: usize,
    /// The whole face if there is none.
    pub primitive: Option<Primitive>,
    /// The share of the opening that solids cover.
    pub blocked: f64,
    /// Of the rest, in faces of cells. Round an axis, it is that of half the opening.
    pub area: f64,
    /// The area of the whole cells that stand for it, and the bounds of their faces' centres.
    pub area_of_cells: f64,
    pub span: Bounds,
    /// Some of those centres.
    pub samples: Vec<Vector>,
    /// Where the primitive is cut, along `axis`.
    plane: f64,
    /// The least cover that makes a cell part of the opening.
    threshold: f64,
}

/// A box that is flat on the face, or ends on it, meets it.
fn thickened(mut shape: Shape, axis: usize, cell_size: f64) -> Shape {
    if let Shape::Box { min, max, .. } = &mut shape {
        min[axis] -= 0.25 * cell_size;
        max[axis] += 0.25 * cell_size;
    }
    shape
}

/// A primitive whose flat end lies on the face is cut just behind that end.
fn cutting_plane(primitive: &Primitive, axis: usize, face: f64) -> f64 {
    let Bounds { min, max } = primitive.outline();
    let ends_on_face = |end: Vector| f64::from((end[axis] - face).abs() < 1e-3);
    face + 0.1 * (ends_on_face(min) - ends_on_face(max))
}

impl Footprint {
    /// That of the boundary at `key`.
    pub fn new(
        loaded: &Loaded,
        key: &str,
        shape: Option<&Shape>,
        [axis, side]: [usize; 2],
        scene: &Scene,
        faces: &[[Face; 2]; 3],
    ) -> Result<Self> {
        let is_round = matches!(shape, Some(Shape::Sphere { .. } | Shape::Ellipsoid { .. }));
        let shape = shape.map(|shape| thickened(shape.clone(), axis, scene.frame.cell_size));
        let primitive =
            shape.map(|shape| place(loaded, &shape, &format!("{key}.shape"), &scene.frame, false)).transpose()?;
        let face = side as f64 * scene.frame.size[axis];
        let plane =
            primitive.as_ref().filter(|_| !is_round).map_or(face, |primitive| cutting_plane(primitive, axis, face));
        let (blocked, area, area_of_cells, threshold, samples) = Default::default();
        let mut footprint = Self {
            axis,
            side,
            primitive,
            blocked,
            area,
            area_of_cells,
            span: Bounds::EVERYWHERE,
            samples,
            plane,
            threshold,
        };
        footprint.fit(scene, faces).map_err(|cause| loaded.error(key, cause))?;
        Ok(footprint)
    }

    /// The part of the face that holds the opening, in cells.
    pub fn bounds(&self, scene: &Scene) -> Option<Bounds> {
        let mut face = Bounds { min: Vector::ZERO, max: scene.frame.size };
        (face.min[self.axis], face.max[self.axis]) = (self.plane, self.plane);
        face.intersection(&self.primitive.as_ref().map_or(Bounds::EVERYWHERE, Primitive::bounds))
    }

    /// The least width of its shape, in cells.
    pub fn width(&self, scene: &Scene) -> f64 {
        let across = (0..scene.frame.dimensions).filter(|&axis| axis != self.axis);
        self.primitive.as_ref().map_or(FAR, |primitive| primitive.thickness(&scene.frame.domain(), across))
    }

    pub fn cells(&self, scene: &Scene, wall: u8) -> impl Iterator<Item = OpeningCell> {
        let cells = self.covers(scene, 1).filter(|&(_, cover)| cover >= self.threshold);
        cells.map(move |(cell, _)| OpeningCell { cell, axis: self.axis, side: self.side, wall })
    }

    fn fit(&mut self, scene: &Scene, faces: &[[Face; 2]; 3]) -> std::result::Result<(), &'static str> {
        let count: usize = self.ranges(scene).iter().map(Range::len).product();
        let stride = count.div_ceil(MAX_SURVEYED_CELLS).max(1);
        let (solids, stack) = (Solids::new(scene, faces), scene.stack());
        let (mut whole, mut open) = (0.0, Vec::new());
        let (axis, side) = (self.axis, self.side);
        let centre = |cell| OpeningCell { cell, axis, side, wall: 0 }.face(scene.frame.dimensions);
        let depth = |cell| scene.frame.depth_at(centre(cell).x);
        for (cell, cover) in self.covers(scene, stride) {
            whole += cover * depth(cell);
            if solids.wall_at(&stack, cell) == 0 {
                open.push((cell, cover));
            }
        }
        if whole < 1e-6 {
            return Err("the opening's shape does not meet this face");
        }
        let area: f64 = open.iter().map(|&(cell, cover)| cover * depth(cell)).sum();
        if area == 0.0 || (self.primitive.is_some() && area < 0.01 * whole) {
            return Err("the opening is buried in a solid, so nothing can pass; move it, or paint gas in front of it");
        }
        (self.blocked, self.area) = (1.0 - area / whole, area * stride as f64);
        // An opening narrower than a cell takes the cells that it covers most.
        self.threshold = open.iter().map(|&(_, cover)| cover).fold(0.0, f64::max).min(0.5) * (1.0 - 1e-6);
        open.retain(|&(_, cover)| cover >= self.threshold);
        self.area_of_cells = open.iter().map(|&(cell, _)| depth(cell)).sum::<f64>() * stride as f64;
        let centres = open.iter().map(|&(cell, _)| centre(cell));
        self.span = Bounds::of(centres.clone());
        // An odd stride does not keep to one side of rows of an even length.
        self.samples = centres.step_by((open.len() / SAMPLES) | 1).collect();
        Ok(())
    }

    fn ranges(&self, scene: &Scene) -> [Range<usize>; 3] {
        let Some(Bounds { min, max }) = self.bounds(scene) else { return [0..0, 0..0, 0..0] };
        std::array::from_fn(|axis| {
            let last = scene.cells[axis] - 1;
            match axis == self.axis {
                true => self.side * last..self.side * last + 1,
                false => min[axis] as usize..(max[axis] as usize).min(last) + 1,
            }
        })
    }

    /// The cells that the opening touches, with the share of their face that it covers.
    fn covers(&self, scene: &Scene, stride: usize) -> impl Iterator<Item = ([usize; 3], f64)> {
        let ranges = self.ranges(scene);
        let [nx, ny, nz] = ranges.clone().map(|range| range.len());
        let cells = (0..nx * ny * nz).step_by(stride).map(move |index| {
            [ranges[0].start + index % nx, ranges[1].start + index / nx % ny, ranges[2].start + index / (nx * ny)]
        });
        let cover = move |cell| {
            let Some(primitive) = &self.primitive else { return 1.0 };
            let mut point = scene.center(cell);
            point[self.axis] = self.plane;
            face_cover(primitive, point, self.axis, scene.frame.dimensions)
        };
        cells.map(move |cell| (cell, cover(cell))).filter(|&(_, cover)| cover > 0.0)
    }
}
