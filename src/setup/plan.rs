//! Everything that follows from a scenario without touching a cell.

use std::collections::BTreeMap;

use super::{Problem, Report, Start, Units};
use crate::scenario::{Interval, Loaded, Numbers, Scenario, View};
use crate::{Error, Result};

/// A scenario worked out for the lattice.
#[derive(Clone, Debug)]
pub struct Plan {
    pub name: String,
    /// With every default and choice written out. Planning it gives the same problem, bit for bit.
    pub scenario: Scenario,
    pub problem: Problem,
    pub units: Units,
    /// The step that is nearest to the end time; at least 1.
    pub steps: u64,
    /// For each axis, the side (0 is the lower) of the symmetry face about which results are unfolded.
    pub mirrors: [Option<usize>; 3],
    /// The index in [`Problem::walls`] of each named solid.
    pub solids: BTreeMap<String, u8>,
    pub intervals: Intervals,
    /// Each has a name of its own.
    pub views: Vec<View>,
    /// The dimensionless numbers that are defined for this flow.
    pub numbers: Numbers,
    /// The highest speed to expect, in cells per step.
    pub expected_speed: f64,
    /// An estimate of the share of the box that is liquid at the start.
    pub liquid_fraction: f64,
    /// The choices that were made for the user.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// How often each output is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Intervals {
    pub series: Interval,
    pub frames: Interval,
    pub fields: Interval,
    pub surface: Interval,
    pub checkpoint: Interval,
}

/// Chooses the lattice for a scenario. The cost does not grow with the grid.
pub fn plan(loaded: &Loaded) -> Result<Plan> {
    Err(Error::Other(format!("{}: scenarios cannot be planned yet", loaded.name)))
}

impl Plan {
    /// Paints the state at step 0. It takes about 14 bytes a cell.
    pub fn start(&self) -> Result<Start> {
        Err(Error::Other(format!("{}: scenarios cannot be painted yet", self.name)))
    }

    /// What `check` prints.
    pub fn report(&self) -> Report {
        Report { name: self.name.clone() }
    }
}
