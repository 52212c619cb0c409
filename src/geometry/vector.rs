//! Vectors, rotations and bounding boxes.

use glam::{DMat3, DVec3};

pub type Vector = DVec3;

/// Farther than any cell, yet safe to add and to square.
pub const FAR: f64 = 1e100;

/// The vector with this component on each axis.
#[inline]
pub fn by_axis(component: impl FnMut(usize) -> f64) -> Vector {
    std::array::from_fn(component).into()
}

/// The length of a vector that is kept as an array.
pub fn magnitude(components: [f64; 3]) -> f64 {
    Vector::from(components).length()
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

#[derive(Clone, Copy, Debug)]
pub struct Rotation(DMat3);

impl Rotation {
    /// Degrees about x, then y, then z. A single angle is about z.
    pub fn new(degrees: &[f64]) -> Self {
        let about = [DMat3::from_rotation_x, DMat3::from_rotation_y, DMat3::from_rotation_z];
        let turns = about[3 - degrees.len()..].iter().zip(degrees).map(|(about, degrees)| about(degrees.to_radians()));
        Self(turns.fold(DMat3::IDENTITY, |so_far, turn| turn * so_far))
    }

    pub fn apply(&self, vector: Vector) -> Vector {
        self.0 * vector
    }

    pub fn undo(&self, vector: Vector) -> Vector {
        self.0.transpose() * vector
    }

    /// The half sizes of the bounds of a rotated box.
    pub fn reach(&self, half_sizes: Vector) -> Vector {
        self.0.abs() * half_sizes
    }
}

/// A box along the axes.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub min: Vector,
    pub max: Vector,
}

impl Bounds {
    pub const EVERYWHERE: Self = Self { min: Vector::splat(-FAR), max: Vector::splat(FAR) };

    pub fn around(center: Vector, half_sizes: Vector) -> Self {
        Self { min: center - half_sizes, max: center + half_sizes }
    }

    pub fn of(points: impl IntoIterator<Item = Vector>) -> Self {
        points.into_iter().fold(Self { min: Vector::splat(FAR), max: Vector::splat(-FAR) }, |bounds, point| Self {
            min: bounds.min.min(point),
            max: bounds.max.max(point),
        })
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub fn center(&self) -> Vector {
        self.min.midpoint(self.max)
    }

    pub fn size(&self) -> Vector {
        self.max - self.min
    }

    pub fn longest_side(&self) -> f64 {
        self.size().max_element().max(0.0)
    }

    /// `None` if the two do not even touch.
    pub fn intersection(&self, other: &Self) -> Option<Self> {
        let (min, max) = (self.min.max(other.min), self.max.min(other.max));
        min.cmple(max).all().then_some(Self { min, max })
    }

    /// Negative inside.
    #[inline]
    pub fn distance(&self, point: Vector) -> f64 {
        let beyond = (self.min - point).max(point - self.max);
        beyond.max(Vector::ZERO).length() + beyond.max_element().min(0.0)
    }

    /// The least and the greatest value of `direction . x` in the box.
    pub fn span(&self, direction: Vector) -> [f64; 2] {
        let (middle, half) = (direction.dot(self.center()), 0.5 * direction.abs().dot(self.size()));
        [middle - half, middle + half]
    }
}

pub type Triangle = [Vector; 3];

/// 1/r, 1/r^2 and 1/r^3 for the root of r^4 = r + 1. Their multiples fill a cube evenly.
pub const SPREAD: [f64; 3] = [0.819_172_513_396_164_4, 0.671_043_606_703_789_2, 0.549_700_477_901_970_2];
