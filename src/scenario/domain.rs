//! The box, its faces, its grid and what is painted into it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::quantity::{ContactAngle, Length, Positive, Speed, Time, Vector};
use super::{AXES, Shape};

/// A box that starts at the origin.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Domain {
    /// Two lengths for a 2D flow, three for a 3D flow.
    #[schemars(with = "Vector<Positive<Length>>")]
    pub size: Vec<f64>,
    #[serde(default)]
    pub boundaries: Boundaries,
}

/// By axis or by face; a face's entry overrides its axis's. Faces that are left out are no-slip walls.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Boundaries {
    pub x: Option<Boundary>,
    #[serde(rename = "x-")]
    pub x_lower: Option<Boundary>,
    #[serde(rename = "x+")]
    pub x_upper: Option<Boundary>,
    pub y: Option<Boundary>,
    #[serde(rename = "y-")]
    pub y_lower: Option<Boundary>,
    #[serde(rename = "y+")]
    pub y_upper: Option<Boundary>,
    pub z: Option<Boundary>,
    #[serde(rename = "z-")]
    pub z_lower: Option<Boundary>,
    #[serde(rename = "z+")]
    pub z_upper: Option<Boundary>,
}

impl Boundaries {
    /// The entry that governs a face (side 0 is the lower), with its key.
    pub fn entry(&self, axis: usize, side: usize) -> Option<(String, &Boundary)> {
        let (both, faces) = match axis {
            0 => (&self.x, [&self.x_lower, &self.x_upper]),
            1 => (&self.y, [&self.y_lower, &self.y_upper]),
            _ => (&self.z, [&self.z_lower, &self.z_upper]),
        };
        let key = |suffix| format!("domain.boundaries.{}{suffix}", AXES[axis]);
        let own = faces[side].as_ref().map(|boundary| (key(["-", "+"][side]), boundary));
        own.or_else(|| both.as_ref().map(|boundary| (key(""), boundary)))
    }

    pub fn kind(&self, axis: usize, side: usize) -> BoundaryKind {
        self.entry(axis, side).map(|(_, boundary)| boundary.details().kind).unwrap_or_default()
    }

    /// The side of the symmetry face about which an axis is unfolded: the lower, if both are.
    pub fn mirror(&self, axis: usize) -> Option<usize> {
        (0..2).find(|&side| self.kind(axis, side) == BoundaryKind::Symmetry)
    }

    /// The shapes of the inlets.
    pub fn shapes_mut(&mut self) -> impl Iterator<Item = &mut Shape> {
        let Self { x, x_lower, x_upper, y, y_lower, y_upper, z, z_lower, z_upper } = self;
        [x, x_lower, x_upper, y, y_lower, y_upper, z, z_lower, z_upper].into_iter().filter_map(|entry| match entry {
            Some(Boundary::Detailed(details)) => details.shape.as_mut(),
            _ => None,
        })
    }

    /// Writes out the no-slip walls that are there by default.
    pub fn fill_in(&mut self, dimensions: usize) {
        let axes = [
            (&mut self.x, self.x_lower.is_some() && self.x_upper.is_some()),
            (&mut self.y, self.y_lower.is_some() && self.y_upper.is_some()),
            (&mut self.z, self.z_lower.is_some() && self.z_upper.is_some()),
        ];
        for (both, _) in axes.into_iter().take(dimensions).filter(|(_, complete)| !complete) {
            both.get_or_insert(Boundary::Named(BoundaryKind::NoSlip));
        }
    }
}

/// The type of a face, alone or with details.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Boundary {
    Named(BoundaryKind),
    Detailed(BoundaryDetails),
}

impl Boundary {
    pub fn details(&self) -> BoundaryDetails {
        match self {
            Self::Named(kind) => BoundaryDetails { kind: *kind, ..Default::default() },
            Self::Detailed(details) => details.clone(),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum BoundaryKind {
    /// A wall that the fluid sticks to.
    #[default]
    NoSlip,
    /// A wall without friction.
    FreeSlip,
    /// What leaves here enters through the opposite face.
    Periodic,
    /// A mirror: results describe the domain together with its image.
    Symmetry,
    /// Liquid enters.
    Inflow,
    /// Open to the atmosphere.
    Outflow,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct BoundaryDetails {
    #[serde(rename = "type")]
    pub kind: BoundaryKind,
    /// Of a wall, in degrees through the liquid.
    #[schemars(with = "Option<ContactAngle>")]
    pub contact_angle: Option<f64>,
    /// Of a moving wall, along the face, or of an inflow, into the domain.
    #[schemars(with = "Option<Vector<Speed>>")]
    pub velocity: Option<Vec<f64>>,
    /// Liquid enters where this shape meets an inflow face, and the rest is wall. By default it is the whole face.
    pub shape: Option<Shape>,
}

/// The cubic cells: give `cell_size` or `resolution`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Grid {
    /// The edge of a cell.
    #[schemars(with = "Option<Positive<Length>>")]
    pub cell_size: Option<f64>,
    /// Cells per `reference_length`.
    #[schemars(with = "Option<Positive<f64>>")]
    pub resolution: Option<f64>,
    /// 1 by default.
    #[schemars(with = "Option<Positive<Length>>")]
    pub reference_length: Option<f64>,
    /// By default it follows from the model's relaxation rate, or is chosen to be stable.
    #[schemars(with = "Option<Positive<Time>>")]
    pub time_step: Option<f64>,
}

impl Grid {
    /// The edge of a cell; `None` unless exactly one of `cell_size` and `resolution` is given.
    pub fn spacing(&self) -> Option<f64> {
        self.cell_size.xor(self.resolution.map(|cells| self.reference_length.unwrap_or(1.0) / cells))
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Fill {
    Liquid,
    Gas,
    Solid,
}

/// A shape filled with liquid, gas or solid.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Region {
    pub fill: Fill,
    /// Of a solid, for a `force` measure. Solids of one name are one body.
    pub name: Option<String>,
    pub shape: Shape,
    /// Of a fluid at the start.
    #[schemars(with = "Option<Vector<Speed>>")]
    pub velocity: Option<Vec<f64>>,
    /// Of a solid, in degrees through the liquid.
    #[schemars(with = "Option<ContactAngle>")]
    pub contact_angle: Option<f64>,
}
