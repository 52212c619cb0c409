//! A shape that is given by a condition.

use std::sync::OnceLock;

use super::Frame;
use super::vector::*;
use crate::scenario::Formula;

/// The step of the differences, in cells.
const STEP: f64 = 1e-3;

#[derive(Debug)]
pub struct Implicit {
    formula: Formula,
    frame: Frame,
    /// A point of the domain, in the file's units, where the formula has turned out to be no number.
    pub flaw: OnceLock<Vector>,
}

impl Implicit {
    /// Nothing is known of the formula farther than this many cells from a point.
    pub const SIGHT: f64 = 2.0;

    pub fn new(formula: Formula, frame: Frame) -> Self {
        Self { formula, frame, flaw: OnceLock::new() }
    }

    /// The difference of the condition's two sides over its gradient, which near the surface is the signed distance.
    pub fn distance(&self, point: Vector) -> f64 {
        let gap_at = |point: Vector| self.formula.gap((point * self.frame.cell_size).into());
        let gap = gap_at(point);
        if gap.is_nan() {
            let is_inside =
                (0..self.frame.dimensions).all(|axis| 0.0 < point[axis] && point[axis] < self.frame.size[axis]);
            if is_inside {
                self.flaw.get_or_init(|| point * self.frame.cell_size);
            }
            return FAR;
        }
        let rise =
            by_axis(|axis| if axis < self.frame.dimensions { gap_at(shifted(point, axis, STEP)) - gap } else { 0.0 });
        let distance = gap * STEP / rise.length();
        if distance.is_finite() { distance.clamp(-FAR, FAR) } else { FAR.copysign(gap) }
    }
}
