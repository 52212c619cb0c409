//! The fluids and the forces on them, as dimensional values or as dimensionless numbers.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::FluidName;
use super::quantity::{
    Acceleration, Angle, Density, DynamicViscosity, Frequency, KinematicViscosity, Length, NotNegative, Positive,
    Pressure, SurfaceTension, Time, Vector,
};

/// Either dimensional (`liquid`, `gas`, `surface_tension`, `gravity`) or dimensionless (`numbers` and the two ratios).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Physics {
    /// The heavier fluid.
    pub liquid: Option<Fluid>,
    /// The lighter fluid; air by default. Only the phase-field model lets it flow.
    pub gas: Option<Fluid>,
    /// 0 by default.
    #[schemars(with = "Option<NotNegative<SurfaceTension>>")]
    pub surface_tension: Option<f64>,
    /// A magnitude, acting down, or a vector. 0 by default.
    pub gravity: Option<SteadyGravity>,
    /// Whether the values are in SI units, which pictures and reports then name.
    pub si: Option<bool>,
    pub numbers: Option<Numbers>,
    /// Liquid over gas; 1000 by default.
    #[schemars(with = "Option<Positive<f64>>")]
    pub density_ratio: Option<f64>,
    /// Of the dynamic viscosities, liquid over gas; 100 by default.
    #[schemars(with = "Option<Positive<f64>>")]
    pub viscosity_ratio: Option<f64>,
    /// Oscillations that are added to gravity.
    #[serde(default)]
    pub shaking: Vec<Shaking>,
    /// The one height at which the liquid starts with the atmosphere's pressure.
    #[schemars(with = "Option<Length>")]
    pub pressure_level: Option<f64>,
    /// The atmosphere's absolute pressure, which makes enclosed gas a real one. It is 101325 Pa in SI units. Without one, gas keeps its volume.
    #[schemars(with = "Option<Positive<Pressure>>")]
    pub ambient_pressure: Option<f64>,
    /// Enclosed gas keeps p V^n with this n: 1.4 by default, as for air that exchanges no heat, and 1 at a constant temperature.
    #[schemars(with = "Option<Positive<f64>>")]
    pub polytropic_index: Option<f64>,
}

impl Physics {
    pub fn is_si(&self) -> bool {
        let is_named = |fluid: Option<Fluid>| matches!(fluid, Some(Fluid::Named(_)));
        // No other common system of units gives a liquid a density of some hundreds or thousands.
        let is_dense = self.liquid.is_some_and(|liquid| (400.0..25_000.0).contains(&liquid.density()));
        self.si.unwrap_or(is_named(self.liquid) || is_named(self.gas) || is_dense)
    }
}

/// The name of a fluid, or its properties.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Fluid {
    Named(FluidName),
    Given(FluidProperties),
}

/// A density and one of the two viscosities.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct FluidProperties {
    #[schemars(with = "Positive<Density>")]
    pub density: f64,
    #[schemars(with = "Option<Positive<DynamicViscosity>>")]
    pub dynamic_viscosity: Option<f64>,
    #[schemars(with = "Option<Positive<KinematicViscosity>>")]
    pub kinematic_viscosity: Option<f64>,
}

/// The constant part of gravity.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum SteadyGravity {
    Down(#[schemars(with = "NotNegative<Acceleration>")] f64),
    Vector(#[schemars(with = "Vector<Acceleration>")] Vec<f64>),
}

/// One of the sets {We, Oh, Bo}, {Re, We, Fr} and {Bo, Mo}.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Numbers {
    /// Reynolds number, U D / nu.
    #[serde(rename = "Re")]
    #[schemars(with = "Option<Positive<f64>>")]
    pub reynolds: Option<f64>,
    /// Weber number, rho U^2 D / sigma.
    #[serde(rename = "We")]
    #[schemars(with = "Option<Positive<f64>>")]
    pub weber: Option<f64>,
    /// Froude number, U / sqrt(g D).
    #[serde(rename = "Fr")]
    #[schemars(with = "Option<Positive<f64>>")]
    pub froude: Option<f64>,
    /// Ohnesorge number, mu / sqrt(rho sigma D).
    #[serde(rename = "Oh")]
    #[schemars(with = "Option<Positive<f64>>")]
    pub ohnesorge: Option<f64>,
    /// Bond number, rho g D^2 / sigma.
    #[serde(rename = "Bo")]
    #[schemars(with = "Option<NotNegative<f64>>")]
    pub bond: Option<f64>,
    /// Morton number, g mu^4 / (rho sigma^3).
    #[serde(rename = "Mo")]
    #[schemars(with = "Option<Positive<f64>>")]
    pub morton: Option<f64>,
}

/// Adds `amplitude` sin(2 pi `frequency` t + `phase`) to gravity.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Shaking {
    /// An acceleration.
    #[schemars(with = "Vector<Acceleration>")]
    pub amplitude: Vec<f64>,
    /// Cycles per unit of time.
    #[schemars(with = "NotNegative<Frequency>")]
    pub frequency: f64,
    /// In degrees.
    #[serde(default)]
    #[schemars(with = "Angle")]
    pub phase: f64,
    /// The time at which the shaking stops; never by default.
    #[schemars(with = "Option<NotNegative<Time>>")]
    pub until: Option<f64>,
}

impl Fluid {
    pub fn density(self) -> f64 {
        match self {
            Self::Named(name) => name.data().density,
            Self::Given(properties) => properties.density,
        }
    }

    /// `None` unless exactly one of the two viscosities is given.
    pub fn kinematic_viscosity(self) -> Option<f64> {
        match self {
            Self::Named(name) => Some(name.data().dynamic_viscosity / self.density()),
            Self::Given(FluidProperties { density, dynamic_viscosity, kinematic_viscosity }) => {
                dynamic_viscosity.map(|viscosity| viscosity / density).xor(kinematic_viscosity)
            }
        }
    }
}
