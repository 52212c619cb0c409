//! What a solver starts from, in lattice units.

use super::signal::Field;
use super::{Drives, OpeningCell, Slab};
use crate::Result;
use crate::geometry::{Primitive, Vector};
use crate::scene::moving::Moving;
use crate::sparse::Sparse;

/// The state at step 0. Each list has one entry to a cell of the slab, x fastest, then y, then z.
#[derive(Clone, Debug, Default)]
pub struct Start {
    pub slab: Slab,
    /// `solid` for the whole box.
    pub all_solids: Sparse<u8>,
    /// The index in [`super::Problem::walls`] of the solid in the cell, or 0 for fluid.
    pub solid: Sparse<u8>,
    /// The liquid fraction: the overlap for the free surface, the tanh profile for the phase field.
    pub fill: Sparse<f32>,
    /// Hydrostatic pressure of the liquid above the atmosphere's, at the cell's centre. It is continued linearly
    /// into the gas around and within a resting pool, and is 0 in and around liquid that rests on nothing.
    pub pressure: Sparse<f32>,
    /// The index in `velocities` of the cell's velocity.
    pub motion: Sparse<u8>,
    /// In the file's units. Entry 0 is rest.
    pub velocities: Vec<Field>,
    /// A velocity that they have goes before those.
    pub arrays: std::sync::Arc<crate::scenario::Arrays>,
    pub openings: Vec<OpeningCell>,
    pub drives: Drives,
    /// Inlets feed a vessel of real gas that neither an outlet nor the atmosphere reaches. The lattice leaves its common pressure out.
    pub is_closed: bool,
    /// In the order of the cells: those of the slab, and the cut ones of the whole box.
    pub wall_cells: Vec<WallCell>,
    /// Those of the whole box, by wall and then in the order of the cells.
    pub loaded_cells: Vec<LoadedCell>,
    /// The shapes that are kept on the finest level, in cells. Without any, the levels follow the flow.
    pub fine: Vec<Primitive>,
    /// The other lists are as if these were not there.
    pub moving: Option<Moving>,
}

impl Start {
    /// Of the cell with this index in the slab, and this position.
    pub fn velocity(&self, index: usize, cell: [usize; 3]) -> Result<Vector> {
        let (field, Drives { cell_size, time_step, .. }) =
            (&self.velocities[usize::from(self.motion[index])], &self.drives);
        if let Some(given) = &self.arrays.velocity {
            let given = given[self.slab.index_in_box(cell)];
            let part = |axis: usize| if axis < self.drives.dimensions { f64::from(given[axis]) } else { 0.0 };
            return Ok(Vector::from([0, 1, 2].map(part)) / (cell_size / time_step));
        }
        let centre = || Vector::from(cell.map(|index| index as f64 + 0.5)) * *cell_size;
        let velocity = field.as_constant().map_or_else(|| field.at(centre(), 0.0), |velocity| Ok(velocity.into()))?;
        Ok(velocity / (cell_size / time_step))
    }
}

/// A fluid cell beside a resting solid whose load is measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LoadedCell {
    pub cell: [usize; 3],
    pub wall: u8,
    /// Its share of the volume that the true solid has beyond the solid cells.
    pub excess_volume: f32,
}

/// A fluid cell at a wall that needs more than a bounce-back half-way along its links.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WallCell {
    pub cell: [usize; 3],
    /// The index in [`super::Problem::walls`] of the nearest wall, its distance, and its normal into the fluid.
    pub wall: u8,
    pub distance: f32,
    pub normal: [f32; 3],
    /// For the link to each cell of the block, x fastest: the share of it that lies in the fluid, in
    /// [`WallCell::WHOLE_LINK`]. It is 0 for a link that meets no such wall.
    pub shares: [u8; 27],
    /// For the links to other wall cells, in the same order: how much more than its flux each carries, in
    /// [`WallCell::WHOLE_APERTURE`].
    pub excess_apertures: [i16; 27],
    /// The neighbour whose speed sets the friction, if not the cell itself: its place in the block, and in the box.
    pub sample: Option<(u8, [usize; 3])>,
    /// If its walls lie along the grid and no link has an excess aperture: by axis, whether the next cell and the one before
    /// are so too, and let the fluid slide alike.
    pub flat_neighbours: Option<[[bool; 2]; 3]>,
}

impl WallCell {
    pub const WHOLE_LINK: u8 = 254;
    pub const WHOLE_APERTURE: i16 = 4096;
    /// The cosine between a normal and an axis from which a wall counts as aligned with the grid.
    pub const ALIGNED: f64 = 0.9999;

    pub fn is_flat(&self) -> bool {
        self.flat_neighbours.is_some()
    }

    pub fn is_uneven(&self) -> bool {
        self.excess_apertures != [0; 27]
    }

    /// Whether the wall lies anywhere but on the faces of the cell.
    pub fn is_cut(&self) -> bool {
        self.shares.iter().any(|&share| share != 0 && share != Self::WHOLE_LINK / 2)
    }
}
