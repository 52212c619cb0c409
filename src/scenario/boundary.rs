//! The faces of the box, and the openings in them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::quantity::{FlowRate, Length, NotNegative, Positive, Pressure, Speed, Time, Vector};
use super::varying::Varies;
use super::{AXES, Phase, Shape, Varying, Wetting};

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

    /// A face with a list of openings is a wall around them.
    pub fn kind(&self, axis: usize, side: usize) -> BoundaryKind {
        match self.entry(axis, side) {
            Some((_, Boundary::Named(kind))) => *kind,
            Some((_, Boundary::Detailed(details))) => details.kind,
            _ => BoundaryKind::NoSlip,
        }
    }

    /// What the file says of a face, each part with its key.
    pub fn parts(&self, axis: usize, side: usize) -> Vec<(String, BoundaryDetails)> {
        match self.entry(axis, side) {
            None => vec![("domain".into(), BoundaryDetails::default())],
            Some((key, &Boundary::Named(kind))) => vec![(key, BoundaryDetails { kind, ..Default::default() })],
            Some((key, Boundary::Detailed(details))) => vec![(key, (**details).clone())],
            Some((key, Boundary::Several(parts))) => {
                parts.iter().enumerate().map(|(index, part)| (format!("{key}.{index}"), part.clone())).collect()
            }
        }
    }

    /// The side of the symmetry face about which an axis is unfolded: the lower, if both are.
    pub fn mirror(&self, axis: usize) -> Option<usize> {
        (0..2).find(|&side| self.kind(axis, side) == BoundaryKind::Symmetry)
    }

    pub fn details_mut(&mut self) -> impl Iterator<Item = &mut BoundaryDetails> {
        let Self { x, x_lower, x_upper, y, y_lower, y_upper, z, z_lower, z_upper } = self;
        [x, x_lower, x_upper, y, y_lower, y_upper, z, z_lower, z_upper].into_iter().flat_map(|entry| match entry {
            Some(Boundary::Detailed(details)) => std::slice::from_mut(&mut **details),
            Some(Boundary::Several(parts)) => parts,
            _ => &mut [],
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

/// The type of a face, alone or with details; or a list of the openings in a wall.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Boundary {
    Named(BoundaryKind),
    Several(Vec<BoundaryDetails>),
    Detailed(Box<BoundaryDetails>),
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
    /// Fluid enters, or is drawn off.
    Inflow,
    /// Open to the atmosphere, to liquid that stands outside, or to a pressure.
    Outflow,
    /// Makes regular waves, and takes up those that come back.
    Waves,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct BoundaryDetails {
    #[serde(rename = "type")]
    pub kind: BoundaryKind,
    /// Of a wall, in degrees through the liquid.
    pub contact_angle: Option<Wetting>,
    /// Of a wall: the size of the grains of sand that would give it its friction.
    #[schemars(with = "Option<NotNegative<Length>>")]
    pub roughness: Option<f64>,
    /// Of a moving wall, along the face, or of an inflow. One that points outward draws fluid off.
    #[schemars(with = "Option<Vector<Varies<Speed>>>")]
    pub velocity: Option<Vec<Varying>>,
    /// Of an inflow, instead of its velocity: the volume in a unit of time, into the whole mirrored domain.
    #[schemars(with = "Option<Varies<FlowRate>>")]
    pub flow_rate: Option<Varying>,
    /// What an inflow brings; liquid by default.
    pub fluid: Option<Phase>,
    /// An inflow or outflow is where this shape meets the face, and the rest is wall. By default it is the whole face.
    pub shape: Option<Shape>,
    /// The height up to which liquid stands outside an outflow, or the still level of waves.
    #[schemars(with = "Option<Varies<Length>>")]
    pub level: Option<Varying>,
    /// Of an outflow that is the end of a full pipe: the pressure at its centre, above the atmosphere's.
    #[schemars(with = "Option<Varies<Pressure>>")]
    pub pressure: Option<Varying>,
    /// The length before an outflow over which waves die.
    #[schemars(with = "Option<NotNegative<Length>>")]
    pub absorb: Option<f64>,
    /// Of waves, from trough to crest.
    #[schemars(with = "Option<NotNegative<Length>>")]
    pub height: Option<f64>,
    /// Of waves.
    #[schemars(with = "Option<Positive<Time>>")]
    pub period: Option<f64>,
}

impl BoundaryDetails {
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Varying> {
        let Self { velocity, flow_rate, level, pressure, .. } = self;
        velocity.iter_mut().flatten().chain(flow_rate).chain(level).chain(pressure)
    }
}
