//! Vectors of six components, a linear part and then an angular one, and the matrices between them.

use std::array::from_fn;

use glam::DMat3;

use crate::geometry::Vector;

/// A velocity and an angular velocity, or a force and a torque.
pub type Six = [f64; 6];
pub type Matrix = [Six; 6];

pub fn joined([linear, angular]: [Vector; 2]) -> Six {
    from_fn(|row| if row < 3 { linear[row] } else { angular[row - 3] })
}

pub fn parts(six: Six) -> [Vector; 2] {
    [Vector::from_slice(&six[..3]), Vector::from_slice(&six[3..])]
}

pub fn dot(a: Six, b: Six) -> f64 {
    (0..6).map(|row| a[row] * b[row]).sum()
}

/// a + factor b
pub fn plus(a: Six, factor: f64, b: Six) -> Six {
    from_fn(|row| a[row] + factor * b[row])
}

pub fn times(matrix: &Matrix, six: Six) -> Six {
    matrix.map(|row| dot(row, six))
}

/// a + factor b
pub fn sum(a: &Matrix, factor: f64, b: &Matrix) -> Matrix {
    from_fn(|row| plus(a[row], factor, b[row]))
}

/// In the free rows and columns, the inertia that is that of the greater in each of the directions that the two share.
///
/// It is (a + b + |a - b|) / 2. Heron's rule finds the root of the square, and comes from above.
pub fn greater(a: &Matrix, b: &Matrix, free: [bool; 6]) -> Matrix {
    let (both, difference) = (sum(a, 1.0, b), sum(a, -1.0, b));
    let root = (0..5).fold(both, |root, _| {
        let inverse = inverse(&root, free);
        from_fn(|row| plus(root[row], 1.0, times(&difference, times(&inverse, difference[row]))).map(|it| 0.5 * it))
    });
    sum(&both, 1.0, &root).map(|row| row.map(|it| 0.5 * it))
}

/// That of a mass with this first moment and this tensor of inertia, both about the centre.
pub fn inertia(mass: f64, moment: Vector, tensor: DMat3) -> Matrix {
    from_fn(|row| {
        let [velocity, spin] = parts(from_fn(|column| f64::from(column == row)));
        joined([mass * velocity + spin.cross(moment), tensor * spin + moment.cross(velocity)])
    })
}

/// The tensor of inertia of points whose squares r r add up to this.
pub fn tensor_of(squares: DMat3) -> DMat3 {
    DMat3::IDENTITY * (squares.x_axis.x + squares.y_axis.y + squares.z_axis.z) - squares
}

/// Inverts the free rows and columns of a positive definite matrix. The others are 0.
pub fn inverse(matrix: &Matrix, free: [bool; 6]) -> Matrix {
    let kept = |row: usize, column: usize, value: f64| if free[row] && free[column] { value } else { 0.0 };
    let mut left: Matrix = from_fn(|row| from_fn(|column| kept(row, column, matrix[row][column])));
    let mut right: Matrix = from_fn(|row| from_fn(|column| kept(row, column, f64::from(row == column))));
    for pivot in (0..6).filter(|&row| free[row]) {
        let scale = 1.0 / left[pivot][pivot];
        (left[pivot], right[pivot]) = (plus([0.0; 6], scale, left[pivot]), plus([0.0; 6], scale, right[pivot]));
        for row in (0..6).filter(|&row| row != pivot) {
            let factor = -left[row][pivot];
            (left[row], right[row]) = (plus(left[row], factor, left[pivot]), plus(right[row], factor, right[pivot]));
        }
    }
    right
}

/// No point within this radius of the centre is faster with the twist.
pub fn speed_within(twist: Six, radius: f64) -> f64 {
    let [velocity, spin] = parts(twist);
    velocity.length() + spin.length() * radius
}
