//! Which cells are solid.
//!
//! A cell is solid if its centre is. A plate thinner than a cell would then leak, so where a link between two fluid
//! centres passes through a solid, and no steps along the axes lead round it, the nearer of the two is solid as well.

use std::array::from_fn;

use super::bricks::Painter;
use crate::geometry::{Vector, block_offset, by_axis, shifted};
use crate::problem::Face;
use crate::scenario::Fill;
use crate::scene::{Scene, Stack};
use crate::sparse::Sparse;

/// Centres are sampled this far aside, so that a box whose faces pass through centres keeps its volume.
const NUDGE: Vector = Vector::new(1.0e-6, 1.3e-6, 1.7e-6);
/// The thinnest plate that is found, in cells.
const THINNEST: f64 = 1e-4;
const ROUND_OFF: f64 = 1e-9;
/// A link and half a link more.
const MARGIN: f64 = 2.7;

pub struct Solids<'a> {
    scene: &'a Scene,
    is_periodic: [bool; 3],
}

/// A point and its distance from the solids.
#[derive(Clone, Copy)]
struct Sample {
    point: Vector,
    distance: f64,
}

impl Sample {
    fn new(stack: &Stack, point: Vector) -> Self {
        Self { point, distance: stack.solid_distance(point).0 }
    }
}

impl<'a> Solids<'a> {
    pub fn new(scene: &'a Scene, faces: &[[Face; 2]; 3]) -> Self {
        Self { scene, is_periodic: from_fn(|axis| axis < scene.frame.dimensions && faces[axis][0] == Face::Periodic) }
    }

    pub fn paint(&self) -> Sparse<u8> {
        let is_uniform = |stack: &Stack| stack.zones.is_empty() || !stack.has(Fill::Solid);
        let uniform =
            |stack: &Stack| (is_uniform(stack) && self.scene.arrays.solid.is_none()).then_some(stack.base.wall);
        let each = |stack: &Stack, cell| self.wall_at(stack, cell);
        Painter { scene: self.scene, margin: MARGIN, uniform, each }.paint()
    }

    /// The index of the cell's wall, or 0 if it is fluid.
    pub fn wall_at(&self, stack: &Stack, cell: [usize; 3]) -> u8 {
        if let Some(wall) = self.scene.array_wall_at(cell) {
            return wall;
        }
        let nudge = by_axis(|axis| if axis < self.scene.frame.dimensions { NUDGE[axis] } else { 0.0 });
        let point = self.scene.center(cell) + nudge;
        let (distance, wall) = stack.solid_distance(point);
        let here = Sample { point, distance };
        if distance < 0.0 || (distance < 1.0 && self.must_seal(stack, cell, here)) { wall } else { 0 }
    }

    fn must_seal(&self, stack: &Stack, cell: [usize; 3], here: Sample) -> bool {
        (0..27).filter(|&link| link != 13).any(|link| {
            let step = block_offset(link);
            let leaves = |axis: usize| cell[axis].wrapping_add_signed(step[axis]) >= self.scene.cells[axis];
            let offset = by_axis(|axis| step[axis] as f64);
            // The cell across a periodic face sees other shapes, so it cannot be left to seal the link.
            let wraps = (0..3).any(leaves);
            if (0..3).any(|axis| leaves(axis) && !self.is_periodic[axis])
                || (!wraps && here.distance > 0.5 * offset.length())
            {
                return false;
            }
            let there = Sample::new(stack, here.point + offset);
            let lead = there.distance - here.distance;
            let is_nearer = if lead.abs() > ROUND_OFF { lead > 0.0 } else { link > 13 };
            there.distance >= 0.0
                && (is_nearer || wraps)
                && is_blocked(stack, here, there)
                && !has_detour(stack, here, offset)
        })
    }
}

/// Whether the segment between two points in the fluid passes through a solid.
fn is_blocked(stack: &Stack, from: Sample, to: Sample) -> bool {
    let span = (to.point - from.point).length();
    if from.distance + to.distance >= span || span < THINNEST {
        return false;
    }
    let middle = Sample::new(stack, from.point.midpoint(to.point));
    let runs_beside_plane = (2.0 * middle.distance - from.distance - to.distance).abs() < ROUND_OFF;
    middle.distance < -ROUND_OFF
        || (!runs_beside_plane && (is_blocked(stack, from, middle) || is_blocked(stack, middle, to)))
}

/// Whether free steps along the axes add up to `offset`.
fn has_detour(stack: &Stack, from: Sample, offset: Vector) -> bool {
    offset == Vector::ZERO
        || (0..3).filter(|&axis| offset[axis] != 0.0).any(|axis| {
            let next = Sample::new(stack, shifted(from.point, axis, offset[axis]));
            next.distance >= 0.0
                && !is_blocked(stack, from, next)
                && has_detour(stack, next, shifted(offset, axis, -offset[axis]))
        })
}
