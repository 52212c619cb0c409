//! The shapes of a scenario on the lattice. Cell `i` spans `i..i + 1`; a 2D domain is the plane z = 0.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::Arc;

use super::implicit::Implicit;
use super::vector::*;
use super::{Frame, Mesh, Model};
use crate::scenario::{Cavities, Formula, MeshShape, Shape, padded};

/// A shape that knows how far each point is from its surface.
#[derive(Clone, Debug)]
pub struct Primitive {
    form: Form,
    pub is_inverted: bool,
}

#[derive(Clone, Debug)]
enum Form {
    Box(Bounds),
    RotatedBox { center: Vector, half_sizes: Vector, rotation: Rotation },
    Sphere { center: Vector, radius: f64 },
    Ellipsoid { center: Vector, radii: Vector, dimensions: usize },
    Cylinder { from: Vector, axis: Vector, height: f64, radius: f64 },
    Wave { up: usize, level: f64, amplitude: f64, wave_vector: Vector },
    Implicit(Arc<Implicit>),
    Mesh(Arc<Mesh>),
}

/// How far a cylinder is lengthened, in cells: beyond the widest interface, with no loss of precision.
const CYLINDER_EXTENSION: f64 = 1000.0;

impl Primitive {
    /// `read` gives the model in a mesh file. Only a solid has cavities.
    pub fn new<E>(
        shape: &Shape,
        frame: &Frame,
        is_solid: bool,
        read: impl FnOnce(&MeshShape) -> Result<Model, E>,
    ) -> Result<Self, E> {
        let cells = |distance: f64| distance / frame.cell_size;
        let form = match shape {
            Shape::Box { min, max, rotate, .. } => {
                let bounds = Bounds { min: frame.point(min), max: frame.point(max) };
                Form::from_box(bounds, rotate.as_deref().unwrap_or_default(), frame)
            }
            Shape::Sphere { center, diameter, .. } => {
                Form::Sphere { center: frame.point(center), radius: cells(diameter / 2.0) }
            }
            Shape::Ellipsoid { center, radii, .. } => Form::Ellipsoid {
                center: frame.point(center),
                radii: padded(radii).map(cells).into(),
                dimensions: frame.dimensions,
            },
            Shape::Cylinder { from, to, diameter, .. } => {
                Form::from_cylinder(frame.point(from), frame.point(to), cells(diameter / 2.0), frame)
            }
            Shape::Wave { level, amplitude, wavelength, direction, .. } => Form::Wave {
                up: frame.dimensions - 1,
                level: cells(*level),
                amplitude: cells(*amplitude),
                wave_vector: Vector::from(padded(direction.as_deref().unwrap_or(&[1.0]))).normalize_or_zero()
                    * (TAU / cells(*wavelength)),
            },
            Shape::Formula { condition, .. } => {
                let formula = Formula::parse(condition, frame.dimensions).expect("validation has parsed it");
                Form::Implicit(Arc::new(Implicit::new(formula, *frame)))
            }
            Shape::Mesh(mesh) => {
                let rotation = Rotation::new(mesh.rotate.as_deref().unwrap_or_default());
                let offset = frame.point(mesh.translate.as_deref().unwrap_or_default());
                let place = |vertex: Vector| rotation.apply(vertex * cells(mesh.scale.unwrap_or(1.0))) + offset;
                let placed = Mesh::new(&read(mesh)?, place, frame.dimensions, mesh.below == Some(true));
                Form::Mesh(Arc::new(if is_solid && !mesh.invert {
                    placed.with_cavities(frame.domain(), frame.dimensions, mesh.cavities == Some(Cavities::Solid))
                } else {
                    placed
                }))
            }
        };
        Ok(Self { form, is_inverted: shape.is_inverted() })
    }

    /// Negative inside. It changes by at most 1 over a distance of 1, so no surface is nearer than it says.
    pub fn distance(&self, point: Vector) -> f64 {
        self.form.distance(point, self.is_inverted)
    }

    pub fn contains(&self, point: Vector) -> bool {
        match &self.form {
            Form::Mesh(mesh) => mesh.encloses(point) != self.is_inverted,
            _ => self.distance(point) < 0.0,
        }
    }

    /// The distance, but true near a sloping wave or a formula's surface, where [`Self::distance`] is too small.
    pub fn local_distance(&self, point: Vector) -> f64 {
        match &self.form {
            Form::Wave { amplitude, wave_vector, .. } => {
                let steepest = amplitude * wave_vector.length();
                self.distance(point) * steepest.hypot(1.0) / (steepest * wave_vector.dot(point).sin()).hypot(1.0)
            }
            Form::Implicit(shape) => shape.distance(point) * if self.is_inverted { -1.0 } else { 1.0 },
            _ => self.distance(point),
        }
    }

    pub fn mesh(&self) -> Option<&Mesh> {
        if let Form::Mesh(mesh) = &self.form { Some(mesh) } else { None }
    }

    pub fn is_round(&self) -> bool {
        matches!(self.form, Form::Sphere { .. } | Form::Ellipsoid { .. })
    }

    pub fn is_box(&self) -> bool {
        matches!(self.form, Form::Box(_) | Form::RotatedBox { .. })
    }

    pub fn is_formula(&self) -> bool {
        matches!(self.form, Form::Implicit(_))
    }

    /// A point, in the file's units, where the formula has given no number so far.
    pub fn flaw(&self) -> Option<Vector> {
        if let Form::Implicit(shape) = &self.form { shape.flaw.get().copied() } else { None }
    }

    /// Points out of the primitive.
    pub fn normal(&self, point: Vector, dimensions: usize) -> Vector {
        let across =
            |axis| self.local_distance(shifted(point, axis, 1e-3)) - self.local_distance(shifted(point, axis, -1e-3));
        by_axis(|axis| if axis < dimensions { across(axis) } else { 0.0 }).normalize_or_zero()
    }

    /// The share of a brick that lies inside, for the one shape where a product gives it exactly.
    pub fn exact_cover(&self, center: Vector, size: Vector) -> Option<f64> {
        let Form::Box(bounds) = &self.form else { return None };
        let along = |axis: usize| {
            let below = |face: f64| ((face - center[axis]) / size[axis] + 0.5).clamp(0.0, 1.0);
            below(bounds.max[axis]) - below(bounds.min[axis])
        };
        let cover: f64 = (0..3).filter(|&axis| size[axis] > 0.0).map(along).product();
        Some(if self.is_inverted { 1.0 - cover } else { cover })
    }

    /// Contains the primitive.
    pub fn bounds(&self) -> Bounds {
        if self.is_inverted { Bounds::EVERYWHERE } else { self.outline() }
    }

    /// Contains the shape as it is before any inversion.
    pub fn outline(&self) -> Bounds {
        match &self.form {
            Form::Box(bounds) => *bounds,
            Form::RotatedBox { center, half_sizes, rotation } => Bounds::around(*center, rotation.reach(*half_sizes)),
            Form::Sphere { center, radius } => Bounds::around(*center, Vector::splat(*radius)),
            Form::Ellipsoid { center, radii, .. } => Bounds::around(*center, *radii),
            Form::Cylinder { from, axis, height, radius } => {
                let reach = axis.map(|part| 0.5 * height * part.abs() + radius * (1.0 - part * part).max(0.0).sqrt());
                Bounds::around(*from + *axis * (0.5 * height), reach)
            }
            Form::Wave { up, level, amplitude, .. } => Bounds {
                min: Vector::splat(-FAR),
                max: by_axis(|axis| if axis == *up { level + amplitude.abs() } else { FAR }),
            },
            Form::Implicit(_) => Bounds::EVERYWHERE,
            Form::Mesh(mesh) => mesh.bounds(),
        }
    }

    /// The least width of the shape before any inversion, along the given axes. A box counts only within `domain`.
    pub fn thickness(&self, domain: &Bounds, axes: impl Iterator<Item = usize>) -> f64 {
        let least = |sizes: Vector| axes.map(|axis| sizes[axis]).fold(FAR, f64::min);
        match &self.form {
            Form::Box(Bounds { min, max }) => least(by_axis(|axis| {
                let (low, high) = (min[axis].max(0.0), max[axis].min(domain.max[axis]));
                if high - low < domain.max[axis] { high - low } else { FAR }
            })),
            Form::RotatedBox { half_sizes, .. } => 2.0 * least(*half_sizes),
            Form::Cylinder { radius, .. } => least(self.outline().size()).min(2.0 * radius),
            _ => least(self.outline().size()),
        }
    }
}

impl Form {
    fn from_box(bounds: Bounds, degrees: &[f64], frame: &Frame) -> Self {
        if degrees.iter().all(|&angle| angle == 0.0) {
            let ends: [_; 3] = from_fn(|axis| frame.extend(axis, bounds.min[axis], bounds.max[axis], FAR));
            return Self::Box(Bounds { min: by_axis(|axis| ends[axis].0), max: by_axis(|axis| ends[axis].1) });
        }
        let half_sizes = by_axis(|axis| if axis < frame.dimensions { 0.5 * bounds.size()[axis] } else { FAR });
        Self::RotatedBox { center: bounds.center(), half_sizes, rotation: Rotation::new(degrees) }
    }

    fn from_cylinder(mut from: Vector, mut to: Vector, radius: f64, frame: &Frame) -> Self {
        let along = dominant_axis(to - from);
        if (0..3).all(|axis| axis == along || from[axis] == to[axis]) {
            let (low, high) = (from[along].min(to[along]), from[along].max(to[along]));
            (from[along], to[along]) = frame.extend(along, low, high, CYLINDER_EXTENSION);
        }
        Self::Cylinder { from, axis: (to - from).normalize_or_zero(), height: (to - from).length(), radius }
    }

    fn distance(&self, point: Vector, is_inverted: bool) -> f64 {
        let distance = match self {
            Self::Box(bounds) => bounds.distance(point),
            Self::RotatedBox { center, half_sizes, rotation } => {
                Bounds::around(Vector::ZERO, *half_sizes).distance(rotation.undo(point - *center))
            }
            Self::Sphere { center, radius } => (point - *center).length() - radius,
            Self::Ellipsoid { center, radii, dimensions } => {
                ellipsoid_distance(point - *center, &radii.to_array()[..*dimensions])
            }
            Self::Cylinder { from, axis, height, radius } => {
                let offset = point - *from;
                let along = offset.dot(*axis);
                let across = (offset - *axis * along).length();
                let side_view = Bounds { min: Vector::new(0.0, -FAR, -FAR), max: Vector::new(*height, *radius, FAR) };
                side_view.distance(Vector::new(along, across, 0.0))
            }
            Self::Wave { up, level, amplitude, wave_vector } => {
                let steepest = amplitude * wave_vector.length();
                (point[*up] - level - amplitude * wave_vector.dot(point).cos()) / (1.0 + steepest * steepest).sqrt()
            }
            Self::Implicit(shape) => shape.distance(point).clamp(-Implicit::SIGHT, Implicit::SIGHT),
            Self::Mesh(mesh) => return mesh.distance(point, is_inverted),
        };
        if is_inverted { -distance } else { distance }
    }
}

/// The nearest point is x_i = r_i^2 p_i/(t + r_i^2), where t solves |x/r| = 1.
/// Newton's method on 1/|x/r|, which is nearly linear in t, rises to that root from below.
fn ellipsoid_distance(point: Vector, radii: &[f64]) -> f64 {
    let least = radii.iter().copied().fold(FAR, f64::min);
    // On a plane of symmetry the root may be a pole; a point just beside the plane has none.
    let point = point.to_array().map(|part| part.abs().max(1e-9 * least));
    let axes = || radii.iter().zip(point).map(|(radius, part)| (radius * part, radius * radius - least * least, part));
    // t + least^2
    let mut root = axes().map(|(product, excess, _)| product - excess).fold(0.0, f64::max);
    for _ in 0..64 {
        let (squared, slope) = axes().fold((0.0, 0.0), |(squared, slope), (product, excess, _)| {
            let term = (product / (root + excess)).powi(2);
            (squared + term, slope + term / (root + excess))
        });
        let step = (squared.sqrt() - 1.0) * squared / slope;
        root += step;
        if step <= 1e-12 * root {
            break;
        }
    }
    (root - least * least) * axes().map(|(_, excess, part)| (part / (root + excess)).powi(2)).sum::<f64>().sqrt()
}
