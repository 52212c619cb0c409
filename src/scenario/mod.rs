//! The scenario file: its types, and how it is read.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The number format of the simulation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Precision {
    /// 32-bit storage and arithmetic.
    #[default]
    F32,
    /// 16-bit storage of the populations, 32-bit arithmetic.
    F16,
    /// 64-bit storage and arithmetic.
    F64,
}

/// How the free-surface model finds the curvature of the surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Curvature {
    /// The divergence of the normal of the smoothed fill level.
    FiniteDifference,
    /// A fan of triangles through the neighbouring surface points.
    Triangulation,
    /// A paraboloid fitted to the neighbouring surface points.
    Paraboloid,
    /// Differences of column heights, with the paraboloid where no heights exist.
    HeightFunction,
}
