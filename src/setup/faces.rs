//! The faces of the box and their inlets.

use std::ops::Range;

use super::geometry::{Body, Bounds, FAR, Vector, face_cover};
use super::paint::Solids;
use super::scene::{Scene, Walls, place};
use super::{Face, Inlet, Wall};
use crate::Result;
use crate::scenario::{BoundaryKind, Loaded, Shape, padded};

/// An inlet of more cells than this is sampled while planning. Its staircase then has its area to 0.1%.
const MAX_SURVEYED_CELLS: usize = 1 << 20;

/// Where liquid enters through one face.
#[derive(Clone, Debug)]
pub struct Opening {
    pub key: String,
    pub axis: usize,
    pub side: usize,
    /// The whole face if there is none.
    pub body: Option<Body>,
    /// As the file gives it.
    pub velocity: [f64; 3],
    /// The share of the opening that solids cover.
    pub blocked: f64,
    /// Of the rest, in faces of cells.
    pub area: f64,
    /// Where the body is cut, along `axis`.
    plane: f64,
    /// The least cover that makes a cell part of the inlet.
    threshold: f64,
    wall: u8,
}

pub fn faces(loaded: &Loaded, scene: &Scene, walls: &mut Walls) -> Result<([[Face; 2]; 3], Vec<Opening>)> {
    let boundaries = &loaded.scenario.domain.boundaries;
    let mut faces = [[Face::Periodic; 2]; 3];
    let mut openings = Vec::new();
    for (axis, side) in (0..scene.frame.dimensions).flat_map(|axis| [(axis, 0), (axis, 1)]) {
        let entry = boundaries.entry(axis, side).map(|(key, boundary)| (key, boundary.details()));
        let (key, details) = entry.unwrap_or_else(|| ("domain".into(), Default::default()));
        let velocity = padded(details.velocity.as_deref().unwrap_or_default());
        let mut wall_face = |velocity| {
            let index = walls.index(None, walls.wall(details.contact_angle, velocity));
            index.map(Face::Wall).map_err(|cause| loaded.error(&key, cause))
        };
        faces[axis][side] = match details.kind {
            BoundaryKind::Periodic => Face::Periodic,
            BoundaryKind::FreeSlip | BoundaryKind::Symmetry => Face::Mirror,
            BoundaryKind::Outflow => Face::Outflow,
            BoundaryKind::NoSlip => wall_face(velocity)?,
            BoundaryKind::Inflow => wall_face([0.0; 3])?,
        };
        if details.kind == BoundaryKind::Inflow {
            let is_round = matches!(details.shape, Some(Shape::Sphere { .. } | Shape::Ellipsoid { .. }));
            let body = details.shape.map(|shape| {
                place(loaded, &thickened(shape, axis, scene.frame.cell_size), &format!("{key}.shape"), &scene.frame)
            });
            let body = body.transpose()?;
            let face = side as f64 * scene.frame.size[axis];
            let plane = body.as_ref().filter(|_| !is_round).map_or(face, |body| cutting_plane(body, axis, face));
            openings.push(Opening {
                key,
                axis,
                side,
                body,
                velocity,
                blocked: 0.0,
                area: 0.0,
                plane,
                threshold: 0.5,
                wall: 0,
            });
        }
    }
    for opening in &mut openings {
        let wall = opening.fit(scene, &faces).and_then(|wall| walls.index(None, wall));
        opening.wall = wall.map_err(|cause| loaded.error(&opening.key, cause))?;
    }
    Ok((faces, openings))
}

/// A box that is flat on the face, or ends on it, meets it.
fn thickened(mut shape: Shape, axis: usize, cell_size: f64) -> Shape {
    if let Shape::Box { min, max, .. } = &mut shape {
        min[axis] -= 0.25 * cell_size;
        max[axis] += 0.25 * cell_size;
    }
    shape
}

/// A body whose flat end lies on the face is cut just behind that end.
fn cutting_plane(body: &Body, axis: usize, face: f64) -> f64 {
    let Bounds { min, max } = body.outline();
    let ends_on_face = |end: Vector| f64::from((end[axis] - face).abs() < 1e-3);
    face + 0.1 * (ends_on_face(min) - ends_on_face(max))
}

impl Opening {
    /// The part of the face that holds the opening, in cells.
    pub fn bounds(&self, scene: &Scene) -> Option<Bounds> {
        let mut face = Bounds { min: Vector::ZERO, max: scene.frame.size };
        (face.min[self.axis], face.max[self.axis]) = (self.plane, self.plane);
        face.intersection(&self.body.as_ref().map_or(Bounds::EVERYWHERE, Body::bounds))
    }

    /// The least width of its shape, in cells.
    pub fn width(&self, scene: &Scene) -> f64 {
        let across = (0..scene.frame.dimensions).filter(|&axis| axis != self.axis);
        self.body.as_ref().map_or(FAR, |body| body.thickness(&scene.frame.domain(), across))
    }

    pub fn inlets(&self, scene: &Scene, is_fluid: impl Fn([usize; 3]) -> bool) -> impl Iterator<Item = Inlet> {
        let cells = self.covers(scene, 1).filter(move |&(cell, cover)| cover >= self.threshold && is_fluid(cell));
        cells.map(|(cell, _)| Inlet { cell, axis: self.axis, side: self.side, wall: self.wall })
    }

    /// The wall whose velocity carries, through whole cells, what the file's carries through the true shape.
    fn fit(&mut self, scene: &Scene, faces: &[[Face; 2]; 3]) -> std::result::Result<Wall, &'static str> {
        let count: usize = self.ranges(scene).iter().map(Range::len).product();
        let excess = count as f64 / MAX_SURVEYED_CELLS as f64;
        let stride = if excess > 1.0 { excess.ceil() as usize } else { 1 };
        let (solids, stack) = (Solids::new(scene, faces), scene.stack());
        let (mut whole, mut open) = (0.0, Vec::new());
        for (cell, cover) in self.covers(scene, stride) {
            whole += cover;
            if solids.wall_at(&stack, cell) == 0 {
                open.push(cover);
            }
        }
        if whole < 1e-6 {
            return Err("the inlet's shape does not meet this face");
        }
        let area: f64 = open.iter().sum();
        if area < 0.01 * whole {
            return Err("the inlet is buried in a solid, so no liquid can enter; move it, or paint gas in front of it");
        }
        self.blocked = 1.0 - area / whole;
        self.area = area * stride as f64;
        // An inlet narrower than a cell takes the cells that it covers most.
        self.threshold = open.iter().copied().fold(0.0, f64::max).min(0.5) * (1.0 - 1e-6);
        let cells = open.iter().filter(|&&cover| cover >= self.threshold).count();
        Ok(Wall {
            contact_angle: None,
            velocity: self.velocity.map(|part| part * (area / cells as f64)),
            is_inlet: true,
        })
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
            let Some(body) = &self.body else { return 1.0 };
            let mut point = scene.center(cell);
            point[self.axis] = self.plane;
            face_cover(body, point, self.axis, scene.frame.dimensions)
        };
        cells.map(move |cell| (cell, cover(cell))).filter(|&(_, cover)| cover > 0.0)
    }
}
