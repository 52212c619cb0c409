//! The shapes of regions and inlets.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::quantity::{Length, Positive, Rotation, Vector};

/// A part of space. With `invert` it is all the rest.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Shape {
    /// A box between two corners.
    Box {
        #[schemars(with = "Vector<Length>")]
        min: Vec<f64>,
        #[schemars(with = "Vector<Length>")]
        max: Vec<f64>,
        /// Degrees about x, then y, then z, around the box's centre. In 2D, one angle, anticlockwise.
        #[schemars(with = "Option<Rotation>")]
        rotate: Option<Vec<f64>>,
        #[serde(default)]
        invert: bool,
    },
    /// A sphere; a disc in 2D.
    Sphere {
        #[schemars(with = "Vector<Length>")]
        center: Vec<f64>,
        #[schemars(with = "Positive<Length>")]
        diameter: f64,
        #[serde(default)]
        invert: bool,
    },
    /// An ellipsoid along the axes; an ellipse in 2D.
    Ellipsoid {
        #[schemars(with = "Vector<Length>")]
        center: Vec<f64>,
        #[schemars(with = "Vector<Positive<Length>>")]
        radii: Vec<f64>,
        #[serde(default)]
        invert: bool,
    },
    /// A cylinder between the centres of its flat ends; a bar in 2D.
    Cylinder {
        #[schemars(with = "Vector<Length>")]
        from: Vec<f64>,
        #[schemars(with = "Vector<Length>")]
        to: Vec<f64>,
        #[schemars(with = "Positive<Length>")]
        diameter: f64,
        #[serde(default)]
        invert: bool,
    },
    /// All below `level` + `amplitude` cos(2 pi s / `wavelength`), where s is the distance along `direction`.
    Wave {
        #[schemars(with = "Length")]
        level: f64,
        #[schemars(with = "Length")]
        amplitude: f64,
        #[schemars(with = "Positive<Length>")]
        wavelength: f64,
        /// Horizontal, of any length; x by default.
        #[schemars(length(min = 1, max = 3))]
        direction: Option<Vec<f64>>,
        #[serde(default)]
        invert: bool,
    },
    /// The inside of a closed triangle mesh, which is scaled, then rotated, then moved. In 2D, its cut halfway along z.
    Stl {
        /// A binary or ASCII STL file, relative to the scenario file.
        path: String,
        /// The length of one unit of the mesh; 1 by default.
        #[schemars(with = "Option<Positive<Length>>")]
        scale: Option<f64>,
        /// Degrees about x, then y, then z, around the mesh's origin. In 2D, one angle, anticlockwise.
        #[schemars(with = "Option<Rotation>")]
        rotate: Option<Vec<f64>>,
        #[schemars(with = "Option<Vector<Length>>")]
        translate: Option<Vec<f64>>,
        #[serde(default)]
        invert: bool,
    },
}

impl Shape {
    pub fn is_inverted(&self) -> bool {
        let (Self::Box { invert, .. }
        | Self::Sphere { invert, .. }
        | Self::Ellipsoid { invert, .. }
        | Self::Cylinder { invert, .. }
        | Self::Wave { invert, .. }
        | Self::Stl { invert, .. }) = self;
        *invert
    }
}
