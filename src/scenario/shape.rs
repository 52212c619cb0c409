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
    /// Where a condition in x, y and z holds.
    Formula {
        /// Such as "y < 0.2 + 0.01 * cos(x)".
        #[serde(rename = "where")]
        condition: String,
        #[serde(default)]
        invert: bool,
    },
    /// The inside of a closed mesh, or an open one as a thin wall. In 2D, its cut halfway along z.
    Mesh(MeshShape),
}

/// A mesh is scaled, then rotated, then moved.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(inline)]
pub struct MeshShape {
    /// An STL, OBJ or PLY file, which may be gzipped, relative to the scenario file.
    pub path: String,
    /// The length of one unit of the mesh; 1 by default.
    #[schemars(with = "Option<Positive<Length>>")]
    pub scale: Option<f64>,
    /// Degrees about x, then y, then z, around the mesh's origin. In 2D, a single angle is about z.
    #[schemars(with = "Option<Rotation>")]
    pub rotate: Option<Vec<f64>>,
    #[schemars(with = "Option<Vector<Length>>")]
    pub translate: Option<Vec<f64>>,
    /// Fills all that lies under an open terrain.
    pub below: Option<bool>,
    /// Whether to bridge the holes of the mesh. By default, only small ones are bridged.
    pub bridge: Option<bool>,
    /// What fills the spaces that a solid mesh seals off. By default, a pool around the mesh does not reach them.
    pub cavities: Option<Cavities>,
    /// Set by a run that resumes an older checkpoint: coordinates are rounded to 32 bits, and polygons cut into fans.
    pub old_reader: Option<bool>,
    #[serde(default)]
    pub invert: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Cavities {
    Gas,
    Liquid,
    Solid,
    /// What the earlier regions have put there.
    Painted,
}

impl Shape {
    pub fn is_inverted(&self) -> bool {
        let (Self::Box { invert, .. }
        | Self::Sphere { invert, .. }
        | Self::Ellipsoid { invert, .. }
        | Self::Cylinder { invert, .. }
        | Self::Wave { invert, .. }
        | Self::Formula { invert, .. }
        | Self::Mesh(MeshShape { invert, .. })) = self;
        *invert
    }

    pub fn mesh(&self) -> Option<&MeshShape> {
        if let Self::Mesh(mesh) = self { Some(mesh) } else { None }
    }

    pub fn mesh_mut(&mut self) -> Option<&mut MeshShape> {
        if let Self::Mesh(mesh) = self { Some(mesh) } else { None }
    }
}
