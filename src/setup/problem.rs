//! What a solver is given. Everything is in lattice units: cells, steps and a liquid of density 1.
//!
//! Vectors always have three components. In 2D the grid is `[nx, ny, 1]`, y points up and z is periodic.

use crate::scenario::{Curvature, Precision};

/// The equations to solve, without the state to start from.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub dimensions: usize,
    pub cells: [usize; 3],
    /// By axis, then lower and upper.
    pub faces: [[Face; 2]; 3],
    /// Indexed by [`Start::solid`] and [`Face::Wall`]. Entry 0 is unused; there are at most 256.
    pub walls: Vec<Wall>,
    pub precision: Precision,
    /// Kinematic, of the liquid.
    pub viscosity: f64,
    pub surface_tension: f64,
    pub gravity: Gravity,
    /// The Smagorinsky constant; 0 turns the subgrid model off.
    pub smagorinsky: f64,
    pub method: Method,
}

impl Problem {
    /// A float, as a grid that is too big for any device must still be counted.
    pub fn cell_count(&self) -> f64 {
        self.cells.iter().map(|&count| count as f64).product()
    }
}

/// What lies beyond a face of the box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Face {
    Periodic,
    /// Free slip or symmetry, which are the same to a solver.
    Mirror,
    /// A no-slip wall with this index in [`Problem::walls`]. It may have inlets: see [`Start::inlets`].
    Wall(u8),
    /// Open to the atmosphere.
    Outflow,
}

pub fn has_outflow(faces: &[[Face; 2]; 3]) -> bool {
    faces.as_flattened().contains(&Face::Outflow)
}

/// The surface of a solid, of a face or of an inlet.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wall {
    /// In radians, through the liquid. `None` is a neutral wall with no wetting model.
    pub contact_angle: Option<f64>,
    /// Along the face for a moving wall, into the box for an inlet, zero for a solid.
    pub velocity: [f64; 3],
    pub is_inlet: bool,
}

/// The acceleration of free fall: `steady` plus a sum of sines.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Gravity {
    pub steady: [f64; 3],
    pub oscillations: Vec<Oscillation>,
}

/// `amplitude sin(angular_frequency step + phase)`, before step `until`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Oscillation {
    pub amplitude: [f64; 3],
    pub angular_frequency: f64,
    pub phase: f64,
    pub until: f64,
}

impl Gravity {
    pub fn at(&self, step: f64) -> [f64; 3] {
        self.oscillations.iter().filter(|wave| step < wave.until).fold(self.steady, |sum, wave| {
            let sine = (wave.angular_frequency * step + wave.phase).sin();
            std::array::from_fn(|axis| sum[axis] + wave.amplitude[axis] * sine)
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Method {
    FreeSurface(FreeSurface),
    PhaseField(PhaseField),
}

/// The free-surface model. The switches between `bubbles` and `regularized` tell `improved` numerics from `paper`.
#[derive(Clone, Debug, PartialEq)]
pub struct FreeSurface {
    pub curvature: Curvature,
    /// Enclosed gas keeps its own pressure.
    pub bubbles: bool,
    /// The finite-difference curvature has the divisor that makes it exact.
    pub consistent_curvature: bool,
    /// Mass that has no neighbour to go to is shared over the whole surface, not dropped.
    pub conserve_mass: bool,
    /// The gas pressure acts where the surface lies within a cell.
    pub subcell_pressure: bool,
    /// Fill levels move along the surface at the speed of the flow.
    pub consistent_flux: bool,
    /// The pieces of a bubble each get a pressure of their own.
    pub bubbles_split: bool,
    /// A bubble starts at the pressure of the liquid around it.
    pub balanced_bubbles: bool,
    /// The moments that carry no physics relax at the rate that keeps walls in their place.
    pub two_rates: bool,
    /// The collision damps the moments that carry no physics, instead of relaxing all at one rate.
    pub regularized: bool,
    /// The geometric scheme moves the surface only every few steps.
    pub subcycling: bool,
}

impl FreeSurface {
    /// The geometric scheme does both things, and the link-wise one neither.
    pub fn is_geometric(&self) -> bool {
        self.subcell_pressure && self.consistent_flux
    }
}

/// The phase-field model. Every switch is off with `paper` numerics and on with `improved`.
#[derive(Clone, Debug, PartialEq)]
pub struct PhaseField {
    pub gas_density: f64,
    /// Kinematic.
    pub gas_viscosity: f64,
    pub mobility: f64,
    pub interface_width: f64,
    /// The viscous force has its full strength.
    pub consistent_viscous_force: bool,
    /// Density and viscosity stay between those of the two fluids when phi overshoots.
    pub bounded_properties: bool,
    /// Phi moves on the smaller lattice (D3Q15 in 3D), with the velocity of the same step.
    pub compact_phase_lattice: bool,
    /// Surface tension is a stress along phi's level sets, not the gradient of a chemical potential.
    pub geometric_tension: bool,
    /// The lattice leaves out the pressure of each enclosed body of gas.
    pub balanced_pressure: bool,
}

/// The state at step 0. Each list has one entry to a cell, x fastest, then y, then z.
#[derive(Clone, Debug, Default)]
pub struct Start {
    /// The index in [`Problem::walls`] of the solid in the cell, or 0 for fluid.
    pub solid: Vec<u8>,
    /// The liquid fraction: the overlap for the free surface, the tanh profile for the phase field.
    pub fill: Vec<f32>,
    /// Hydrostatic pressure of the liquid above the atmosphere's, at the cell's centre. It is continued linearly
    /// into the gas around and within a resting body, and is 0 in and around liquid that rests on nothing.
    pub pressure: Vec<f32>,
    /// The index in `velocities` of the cell's velocity.
    pub motion: Vec<u8>,
    /// Entry 0 is rest.
    pub velocities: Vec<[f64; 3]>,
    pub inlets: Vec<Inlet>,
}

/// A fluid cell that liquid enters through a face of the box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Inlet {
    pub cell: [usize; 3],
    pub axis: usize,
    /// 0 for the lower face, 1 for the upper.
    pub side: usize,
    /// The index in [`Problem::walls`], which holds the velocity.
    pub wall: u8,
}
