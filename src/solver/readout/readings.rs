//! What can be read of the flow.

use std::ops::Range;

use crate::scene::moving::Pose;
use crate::solver::Tally;

/// A box of cells, by axis.
pub type CellBox = [Range<usize>; 3];

/// The flow in one cell. Where no fluid is simulated, the velocity is 0 and the pressure is that of the gas.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sample {
    pub fill: f32,
    /// Above the atmosphere's.
    pub pressure: f32,
    pub velocity: [f32; 3],
    /// That of the free surface's liquid on the lattice, and 1 in the phase field. It is 0 where no fluid is simulated.
    pub density: f32,
    /// That which computes the cell. The finest is 0.
    pub level: u8,
}

impl Sample {
    /// Not in solids, nor in the gas of the free-surface model.
    pub fn is_simulated(&self) -> bool {
        self.density != 0.0
    }
}

/// A solid that moves. Once it has left the box, all but its pose is NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BodyReading {
    pub center: [f64; 3],
    pub velocity: [f64; 3],
    /// In radians about x, then y, then z, with all whole turns.
    pub angles: [f64; 3],
    /// That which its cells have.
    pub pose: Pose,
}

/// Sums over the simulated box. Cell j spans j to j + 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Totals {
    /// The conserved amount of liquid.
    pub liquid_mass: f64,
    /// What has been moved by anything but a flux between neighbours, since step 0.
    pub redistributed: f64,
    /// Liquid mass that has entered through inlets, and left through outlets, since step 0. Either may be negative.
    pub inflow: f64,
    pub outflow: f64,
    pub liquid: Phase,
    pub gas: Phase,
    /// Of the cells that collide.
    pub max_speed: f64,
    pub kinetic_energy: f64,
    /// Of the liquid, less that of the gas that it displaces. It is 0 at the origin.
    pub potential_energy: f64,
    /// What the liquid stores by its compression: the sum of (rho - 1)^2 / 6.
    pub elastic_energy: f64,
    /// From the gradient of the fill level, to about 1%.
    pub surface_area: f64,
    /// The liquid in drops and sheets so thin that no cell beside it is full.
    pub unresolved_volume: f64,
    /// Above so many layers along the last axis, no fluid is simulated.
    pub wet_layers: usize,
    /// The cells that a step updates now.
    pub wet_cells: u64,
    /// Those that the passes of the free surface treat.
    pub interface_cells: u64,
    /// For each layer of cells across the [`crate::solver::layer_axis`].
    pub by_layer: Vec<Tally>,
    /// The worst cell, if any state is not finite or far out of bounds.
    pub fault: Option<Fault>,
    /// The root mean square of the liquid's relative change in density.
    pub compression: f64,
}

impl Totals {
    /// In the units of a step that is so many of the lattice's.
    pub fn for_steps_of(mut self, substeps: u64) -> Self {
        let factor = substeps as f64;
        let speeds = self.liquid.velocity.iter_mut().chain(&mut self.gas.velocity).chain([&mut self.max_speed]);
        speeds.for_each(|speed| *speed *= factor);
        for energy in [&mut self.kinetic_energy, &mut self.potential_energy, &mut self.elastic_energy] {
            *energy *= factor * factor;
        }
        self
    }
}

/// One of the two fluids.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Phase {
    pub volume: f64,
    pub centroid: [f64; 3],
    /// The mean over its volume. For the gas of the free-surface model it follows from the motion of the surface.
    pub velocity: [f64; 3],
}

/// Where the flow has diverged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fault {
    pub cell: [usize; 3],
    /// May be infinite or not a number.
    pub speed: f64,
}
