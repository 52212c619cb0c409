//! All that a scenario puts on the lattice.

use std::sync::Arc;

use super::moving::MovingSolid;
use super::{Paint, Stack, Zone};
use crate::geometry::{Bounds, Frame, Primitive, Vector, by_axis, cell_at};
use crate::problem::signal::Field;
use crate::scenario::{Arrays, Fill};

#[derive(Clone, Debug)]
pub struct Scene {
    pub frame: Frame,
    pub cells: [usize; 3],
    pub background: Fill,
    /// One to a region.
    pub zones: Vec<Zone>,
    /// The first is wall 1, and so on. A stack leaves their zones out.
    pub moving: Arc<[MovingSolid]>,
    pub cavities: Vec<Cavity>,
    /// Those of `grid.fine`.
    pub fine: Vec<Primitive>,
    /// Entry 0 is rest.
    pub velocities: Vec<Field>,
    /// They lie over the zones. Their solid has the wall with this index.
    pub arrays: Arc<Arrays>,
    pub(super) array_wall: u8,
}

impl Scene {
    pub fn stack(&self) -> Stack<'_> {
        let zones = self.zones.iter().filter(|zone| !self.moves(zone)).collect();
        Stack { base: Paint { fill: self.background, wall: 0, motion: 0 }, zones }
    }

    pub fn moves(&self, zone: &Zone) -> bool {
        (1..=self.moving.len()).contains(&zone.paint.wall.into())
    }

    /// The same with all solids at rest where they start.
    pub fn frozen(&self) -> Self {
        Self { moving: Arc::default(), ..self.clone() }
    }

    /// The same grid and walls with other paint.
    pub fn repainted(&self, background: Fill, zones: Vec<Zone>) -> Self {
        Self { background, zones, cavities: Vec::new(), ..self.clone() }
    }

    /// The wall that the array of solids puts in a cell.
    pub fn array_wall_at(&self, [x, y, z]: [usize; 3]) -> Option<u8> {
        self.arrays.solid.as_ref()?[x + self.cells[0] * (y + self.cells[1] * z)].then_some(self.array_wall)
    }

    /// What the stack and the arrays leave at a point.
    pub fn paint_at(&self, stack: &Stack, point: Vector) -> Paint {
        let in_cavity = self.cavities.iter().rev().find_map(|cavity| cavity.paint_at(point));
        let paint = in_cavity.unwrap_or_else(|| stack.paint_at(point));
        let cell @ [x, y, z] = [0, 1, 2].map(|axis| (point[axis] as usize).min(self.cells[axis] - 1));
        match (self.array_wall_at(cell), &self.arrays.fill) {
            (Some(wall), _) => Paint { fill: Fill::Solid, wall, motion: 0 },
            (_, Some(fill)) if paint.fill != Fill::Solid => {
                let is_liquid = fill[x + self.cells[0] * (y + self.cells[1] * z)] > 0.5;
                Paint { fill: if is_liquid { Fill::Liquid } else { Fill::Gas }, ..paint }
            }
            _ => paint,
        }
    }

    /// Around the cells that the array of fill levels gives to a fluid.
    pub fn array_bounds(&self, fluid: Fill) -> Option<Bounds> {
        let levels = self.arrays.fill.as_ref()?.iter().enumerate();
        let cells = levels.filter(|(_, fill)| (**fill > 0.5) == (fluid == Fill::Liquid));
        let boxes = cells.map(|(index, _)| Bounds::around(self.center(cell_at(index, self.cells)), Vector::splat(0.5)));
        boxes.reduce(|a, b| Bounds { min: a.min.min(b.min), max: a.max.max(b.max) })
    }

    pub fn center(&self, cell: [usize; 3]) -> Vector {
        by_axis(|axis| if axis < self.frame.dimensions { cell[axis] as f64 + 0.5 } else { 0.0 })
    }
}

/// A space that a solid mesh seals off.
#[derive(Clone, Debug)]
pub struct Cavity {
    /// That of the mesh.
    pub region: usize,
    pub(super) primitive: Primitive,
    pub(super) bounds: Bounds,
    /// Painted in place of the whole scene there.
    pub scene: Scene,
}

impl Cavity {
    pub fn paint_at(&self, point: Vector) -> Option<Paint> {
        self.contains(point).then(|| self.scene.stack().paint_at(point))
    }

    pub(super) fn contains(&self, point: Vector) -> bool {
        self.primitive.mesh().is_some_and(|mesh| mesh.seals_off(point))
    }
}
