//! How much of a small brick a primitive covers.

use std::array::from_fn;

use super::{Primitive, Vector, by_axis, shifted};

/// Curved surfaces are taken as planes in bricks of this size, by the number of dimensions of the brick.
const FINEST: [f64; 4] = [1.0, 1.0 / 64.0, 1.0 / 16.0, 1.0 / 4.0];

/// A box, rectangle or segment along the axes.
#[derive(Clone, Copy)]
pub struct Brick {
    pub center: Vector,
    /// Zero on the axes along which it is flat.
    pub size: Vector,
}

impl Brick {
    pub fn cell(center: Vector, dimensions: usize) -> Self {
        Self { center, size: by_axis(|axis| if axis < dimensions { 1.0 } else { 0.0 }) }
    }

    fn axes(&self) -> impl Iterator<Item = usize> {
        (0..3).filter(|&axis| self.size[axis] > 0.0)
    }

    pub fn is_finest(&self) -> bool {
        self.axes().all(|axis| self.size[axis] <= FINEST[self.axes().count()])
    }

    /// The mean of `value` over the halves, quarters or eighths.
    pub fn mean_of_parts<const N: usize>(&self, value: impl Fn(Self) -> [f64; N]) -> [f64; N] {
        let count = 1 << self.axes().count();
        (0..count).fold([0.0; N], |sum, corner| {
            let center = self.axes().enumerate().fold(self.center, |center, (bit, axis)| {
                shifted(center, axis, self.size[axis] * if corner >> bit & 1 == 0 { -0.25 } else { 0.25 })
            });
            let part = value(Self { center, size: 0.5 * self.size });
            from_fn(|index| sum[index] + part[index] / count as f64)
        })
    }

    /// Whether the primitive covers all or none of the brick, if either is certain.
    pub fn is_covered(&self, primitive: &Primitive) -> Option<bool> {
        if let Some(cover) = primitive.exact_cover(self.center, self.size) {
            return (cover == 0.0 || cover == 1.0).then_some(cover == 1.0);
        }
        let distance = primitive.distance(self.center);
        (distance.abs() >= 0.5 * self.size.length()).then_some(distance < 0.0)
    }

    /// The share that the primitive covers, if its surface is nearly flat here.
    pub fn cover(&self, primitive: &Primitive) -> f64 {
        primitive.exact_cover(self.center, self.size).unwrap_or_else(|| {
            let middle = primitive.distance(self.center);
            let (mut rises, mut mean) = ([0.0; 3], middle);
            for axis in self.axes() {
                let [behind, ahead] =
                    [-0.5, 0.5].map(|side| primitive.distance(shifted(self.center, axis, side * self.size[axis])));
                rises[axis] = (ahead - behind).abs();
                // Simpson's rule gives the mean distance, which accounts for the curvature.
                mean += (ahead + behind - 2.0 * middle) / 6.0;
            }
            share_below_zero(mean, rises)
        })
    }
}

/// The share of a cell's face, normal to `axis` and around `center`, that a primitive covers.
pub fn face_cover(primitive: &Primitive, center: Vector, axis: usize, dimensions: usize) -> f64 {
    fn refine(primitive: &Primitive, brick: Brick) -> f64 {
        let is_exact = primitive.exact_cover(brick.center, brick.size).is_some();
        match brick.is_covered(primitive) {
            Some(is_covered) => f64::from(is_covered),
            None if is_exact || brick.is_finest() => brick.cover(primitive),
            None => brick.mean_of_parts(|part| [refine(primitive, part)])[0],
        }
    }
    let mut face = Brick::cell(center, dimensions);
    face.size[axis] = 0.0;
    refine(primitive, face)
}

/// The share of a cube in which a linear function is negative, from its central value and its rise along each edge
/// (Scardovelli and Zaleski 2000).
fn share_below_zero(middle: f64, mut rises: [f64; 3]) -> f64 {
    let total: f64 = rises.iter().sum();
    if middle.abs() >= 0.5 * total {
        return f64::from(middle < 0.0);
    }
    rises.sort_by(f64::total_cmp);
    let [a, b, c] = rises.map(|rise| rise / total);
    let level = 0.5 - middle.abs() / total;
    let corner = |height: f64| if height > 0.0 { height.powi(3) / (6.0 * a * b * c) } else { 0.0 };
    let smaller = if level >= a + b {
        (level - 0.5 * (a + b)) / c
    } else if level < a {
        corner(level)
    } else {
        (level * (level - a) + a * a / 3.0) / (2.0 * b * c) - corner(level - b) - corner(level - c)
    };
    if middle < 0.0 { 1.0 - smaller } else { smaller }
}
