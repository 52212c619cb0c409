//! Fluids that a scenario can name.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A fluid at 20 degrees Celsius and 1 atm, in SI units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum FluidName {
    Water,
    Air,
    Oil,
    Glycerol,
    Honey,
    Ethanol,
    Mercury,
}

/// What is known of a named fluid, in SI units.
#[derive(Clone, Copy, Debug)]
pub struct NamedFluid {
    pub density: f64,
    pub dynamic_viscosity: f64,
    /// Against air. It is only suggested: a scenario states its own.
    pub surface_tension: Option<f64>,
    pub source: &'static str,
}

impl FluidName {
    pub fn data(self) -> NamedFluid {
        let (density, dynamic_viscosity, surface_tension, source) = match self {
            Self::Water => (998.2, 1.002e-3, Some(0.0728), "IAPWS formulations, 20 C"),
            Self::Air => (1.204, 1.813e-5, None, "dry, 20 C and 1 atm: ideal gas law and Sutherland's law"),
            Self::Oil => (915.0, 0.084, Some(0.032), "typical of olive oil at 20 C"),
            Self::Glycerol => (1261.0, 1.412, Some(0.0634), "pure, 20 C: Segur and Oberstar 1951"),
            Self::Honey => (1420.0, 10.0, Some(0.05), "typical at 20 C; it varies tenfold with the water content"),
            Self::Ethanol => (789.3, 1.2e-3, Some(0.0223), "handbook values, 20 C"),
            Self::Mercury => (13546.0, 1.554e-3, Some(0.4865), "handbook values, 20 C"),
        };
        NamedFluid { density, dynamic_viscosity, surface_tension, source }
    }
}

/// One of the two fluids.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Phase {
    #[default]
    Gas,
    Liquid,
}
