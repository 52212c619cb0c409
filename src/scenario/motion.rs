//! How a solid moves.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Varying;
use super::quantity::{AngularSpeed, Density, Inertia, Length, Mass, NotNegative, Positive, Speed, Vector};
use super::varying::Varies;

/// The motion of a solid: prescribed, or free if it has a `density` or a `mass`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Motion {
    /// Of the centre. A component may vary in time. Along a free axis, it is the velocity at the start.
    #[schemars(with = "Option<Vector<Varies<Speed>>>")]
    pub velocity: Option<Vec<Varying>>,
    /// The same for the turning about x, y and z, in rad/s. In 2D, a list of one, anticlockwise.
    #[schemars(with = "Option<Vec<Varies<AngularSpeed>>>", length(min = 1, max = 3))]
    pub angular_velocity: Option<Vec<Varying>>,
    /// The point that the solid turns about; by default its centre of mass. A fixed one moves along with the solid.
    #[schemars(with = "Option<Vector<Varies<Length>>>")]
    pub center: Option<Vec<Varying>>,
    /// Sets the solid free, with the mass of its shape.
    #[schemars(with = "Option<Positive<Density>>")]
    pub density: Option<f64>,
    /// Sets the solid free. In 2D it is per unit of depth.
    #[schemars(with = "Option<Positive<Mass>>")]
    pub mass: Option<f64>,
    /// Of a free solid at the start; by default the centroid of its shape.
    #[schemars(with = "Option<Vector<Length>>")]
    pub center_of_mass: Option<Vec<f64>>,
    /// Of a free solid: the principal moments about its centre of mass, along x, y and z at the start. In 2D, a list of
    /// one, per unit of depth. By default they are those of a uniform solid.
    #[schemars(with = "Option<Vec<Positive<Inertia>>>", length(min = 1, max = 3))]
    pub inertia: Option<Vec<f64>>,
    /// Of a free solid: Coulomb's coefficient where it touches another solid or a wall; 0.5 by default.
    #[schemars(with = "Option<NotNegative<f64>>", range(max = 10))]
    pub friction: Option<f64>,
    /// The degrees of freedom of a free solid; all by default. The others are prescribed.
    pub free: Option<Vec<Freedom>>,
}

/// A translation along an axis, or a rotation about one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Freedom {
    X,
    Y,
    Z,
    Rx,
    Ry,
    Rz,
}

impl Freedom {
    pub const ALL: [Self; 6] = [Self::X, Self::Y, Self::Z, Self::Rx, Self::Ry, Self::Rz];

    pub fn exists_in(self, dimensions: usize) -> bool {
        dimensions == 3 || matches!(self, Self::X | Self::Y | Self::Rz)
    }
}

impl Motion {
    pub fn is_free(&self) -> bool {
        self.density.is_some() || self.mass.is_some()
    }

    pub fn frees(&self, freedom: Freedom, dimensions: usize) -> bool {
        self.is_free() && freedom.exists_in(dimensions) && self.free.as_ref().is_none_or(|free| free.contains(&freedom))
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Varying> {
        [&mut self.velocity, &mut self.angular_velocity, &mut self.center].into_iter().flatten().flatten()
    }
}
