//! Vectors, rotations and bounding boxes.

use std::array::from_fn;

pub type Vector = [f64; 3];

/// Farther than any cell, yet safe to add and to square.
pub const FAR: f64 = 1e100;

#[inline]
pub fn add(a: Vector, b: Vector) -> Vector {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

#[inline]
pub fn sub(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline]
pub fn scale(vector: Vector, factor: f64) -> Vector {
    [vector[0] * factor, vector[1] * factor, vector[2] * factor]
}

#[inline]
pub fn midpoint(a: Vector, b: Vector) -> Vector {
    scale(add(a, b), 0.5)
}

#[inline]
pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
pub fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline]
pub fn length(vector: Vector) -> f64 {
    dot(vector, vector).sqrt()
}

/// The zero vector stays zero.
pub fn unit(vector: Vector) -> Vector {
    scale(vector, 1.0 / length(vector).max(1.0 / FAR))
}

/// `point`, moved along one axis.
#[inline]
pub fn shifted(mut point: Vector, axis: usize, distance: f64) -> Vector {
    point[axis] += distance;
    point
}

/// The axis of the component of the greatest magnitude.
pub fn dominant_axis(vector: Vector) -> usize {
    (0..3).max_by(|&a, &b| vector[a].abs().total_cmp(&vector[b].abs())).unwrap_or_default()
}

/// The images of the three axes.
#[derive(Clone, Copy, Debug)]
pub struct Rotation([Vector; 3]);

impl Rotation {
    /// Degrees about x, then y, then z. A single angle is about z.
    pub fn new(degrees: &[f64]) -> Self {
        let turn = |mut vector: Vector, (axis, degrees): (usize, &f64)| {
            let (sine, cosine) = degrees.to_radians().sin_cos();
            let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
            (vector[u], vector[v]) = (cosine * vector[u] - sine * vector[v], sine * vector[u] + cosine * vector[v]);
            vector
        };
        Self(from_fn(|axis| (3 - degrees.len()..3).zip(degrees).fold(shifted([0.0; 3], axis, 1.0), turn)))
    }

    pub fn apply(&self, vector: Vector) -> Vector {
        from_fn(|axis| dot(self.0.map(|image| image[axis]), vector))
    }

    pub fn undo(&self, vector: Vector) -> Vector {
        self.0.map(|image| dot(image, vector))
    }

    /// The half sizes of the bounds of a rotated box.
    pub fn reach(&self, half_sizes: Vector) -> Vector {
        from_fn(|axis| dot(self.0.map(|image| image[axis].abs()), half_sizes))
    }
}

/// A box along the axes.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub min: Vector,
    pub max: Vector,
}

impl Bounds {
    pub const EVERYWHERE: Self = Self { min: [-FAR; 3], max: [FAR; 3] };

    pub fn around(center: Vector, half_sizes: Vector) -> Self {
        Self { min: sub(center, half_sizes), max: add(center, half_sizes) }
    }

    pub fn of(points: impl IntoIterator<Item = Vector>) -> Self {
        points.into_iter().fold(Self { min: [FAR; 3], max: [-FAR; 3] }, |bounds, point| Self {
            min: from_fn(|axis| bounds.min[axis].min(point[axis])),
            max: from_fn(|axis| bounds.max[axis].max(point[axis])),
        })
    }

    pub fn center(&self) -> Vector {
        midpoint(self.min, self.max)
    }

    pub fn size(&self) -> Vector {
        sub(self.max, self.min)
    }

    pub fn longest_side(&self) -> f64 {
        self.size().into_iter().fold(0.0, f64::max)
    }

    /// `None` if the two do not even touch.
    pub fn intersection(&self, other: &Self) -> Option<Self> {
        let min: Vector = from_fn(|axis| self.min[axis].max(other.min[axis]));
        let max: Vector = from_fn(|axis| self.max[axis].min(other.max[axis]));
        (0..3).all(|axis| min[axis] <= max[axis]).then_some(Self { min, max })
    }

    /// Negative inside.
    #[inline]
    pub fn distance(&self, point: Vector) -> f64 {
        let beyond = |axis: usize| (self.min[axis] - point[axis]).max(point[axis] - self.max[axis]);
        let (x, y, z) = (beyond(0), beyond(1), beyond(2));
        length([x.max(0.0), y.max(0.0), z.max(0.0)]) + x.max(y).max(z).min(0.0)
    }

    /// The least and the greatest value of `direction . x` in the box.
    pub fn span(&self, direction: Vector) -> [f64; 2] {
        let (middle, half) = (dot(direction, self.center()), 0.5 * dot(direction.map(f64::abs), self.size()));
        [middle - half, middle + half]
    }
}

/// The corners, as a mesh file has them.
pub type Triangle = [[f32; 3]; 3];
