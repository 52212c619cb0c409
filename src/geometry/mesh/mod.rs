//! Triangle meshes: their files, what they enclose, and the signed distance to them.

mod cavities;
mod closure;
pub mod file;
mod obj;
mod ply;
pub mod polygons;
mod stl;
pub mod topology;
mod tree;
mod twins;

use std::fmt;

use cavities::{Cavities, Surface};
pub use closure::Model;
use closure::Winding;
use tree::Tree;

use super::vector::*;

/// In 2D the mesh is stretched along z to this many times its width, so that only its cut is ever near.
const STRETCH: f64 = 100.0;

/// An open surface is a plate of twice this thickness, in cells.
const SKIN: f64 = 1e-3;
/// The solid under a terrain ends this many cells below the domain.
const BEDROCK: f64 = 200.0;

pub struct Mesh {
    shells: Tree,
    seams: Tree,
    winding: Winding,
    sheets: Tree,
    /// That of a bridged mesh keeps any fin that was taken for a hole.
    skin: f64,
    outline: Bounds,
    pub bridged_holes: usize,
    is_one_piece: bool,
    cavities: Option<Cavities>,
    has_solid_cavities: bool,
}

impl fmt::Debug for Mesh {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Mesh of {} closed triangles", self.shells.triangles().len())
    }
}

impl Mesh {
    /// `place` moves a vertex onto the lattice. With `fills_below`, all that lies under the sheets is inside.
    pub fn new(model: &Model, place: impl Fn(Vector) -> Vector, dimensions: usize, fills_below: bool) -> Self {
        let outline = Bounds::of(model.shells.iter().chain(&model.sheets).flatten().copied().map(&place));
        let [width, depth, height] = outline.size().to_array();
        let stretch = STRETCH * width.max(depth) / height.max(1.0 / FAR);
        let on_lattice = |corner: Vector| match place(corner) {
            point if dimensions == 2 => point.with_z((point.z - outline.center().z) * stretch),
            point => point,
        };
        let [mut shells, seams, mut sheets] = [&model.shells, &model.seams, &model.sheets]
            .map(|triangles| triangles.iter().map(|corners| corners.map(on_lattice)).collect::<Vec<Triangle>>());
        let outline = Bounds::of(shells.iter().chain(&sheets).flatten().copied());
        let mut winding = model.winding;
        if fills_below {
            let up = dimensions - 1;
            let sunk = |point: Vector| shifted(point, up, outline.min[up].min(0.0) - BEDROCK - point[up]);
            for [a, b] in model.rim.iter().map(|ends| ends.map(on_lattice)) {
                shells.extend([[a, b, sunk(b)], [a, sunk(b), sunk(a)], [sunk(a), sunk(b), sunk(outline.center())]]);
            }
            shells.append(&mut sheets);
            winding = Winding::Mixed;
        }
        Self {
            shells: Tree::new(shells),
            seams: Tree::new(seams),
            winding,
            sheets: Tree::new(sheets),
            skin: if model.bridged_holes > 0 { SKIN } else { 0.0 },
            outline,
            bridged_holes: model.bridged_holes,
            is_one_piece: model.is_one_piece,
            cavities: None,
            has_solid_cavities: false,
        }
    }

    /// Looks for the spaces that the mesh seals off near the domain. With `are_solid`, they then count as inside.
    #[must_use]
    pub fn with_cavities(self, domain: Bounds, dimensions: usize, are_solid: bool) -> Self {
        // The mirror image of the domain counts too.
        let near = self.outline.intersection(&Bounds::around(domain.center(), 1.5 * domain.size()));
        let near = near.filter(|_| dimensions == 2 || !self.is_one_piece);
        let cavities = near.and_then(|near| Cavities::find(&self, near, dimensions));
        Self { cavities, has_solid_cavities: are_solid, ..self }
    }

    /// Of the triangles of the file.
    pub fn outline(&self) -> Bounds {
        self.outline
    }

    pub fn bounds(&self) -> Bounds {
        let (shells, sheets) = (self.shells.bounds(), self.sheets.bounds().grown(SKIN));
        Bounds { min: shells.min.min(sheets.min), max: shells.max.max(sheets.max) }
    }

    /// Around the cavities that are not solid.
    pub fn cavity_bounds(&self) -> Option<Bounds> {
        self.cavities.as_ref().filter(|_| !self.has_solid_cavities).map(|cavities| cavities.bounds)
    }

    pub fn has_inside(&self) -> bool {
        !self.shells.triangles().is_empty()
    }

    pub fn has_sheets(&self) -> bool {
        !self.sheets.triangles().is_empty()
    }

    /// Negative inside. Sheets are walls whether the closed parts are inverted or not.
    pub fn distance(&self, point: Vector, is_inverted: bool) -> f64 {
        let (to_shells, to_sheets) = (self.shells.distance(point), self.sheets.distance(point));
        if self.has_solid_cavities && self.seals_off(point) {
            return -to_shells.min(to_sheets) - SKIN;
        }
        let sign = if self.is_solid_at(point) == is_inverted { 1.0 } else { -1.0 };
        (sign * to_shells - self.skin).min(to_sheets - SKIN)
    }

    /// Without the sheets.
    pub fn encloses(&self, point: Vector) -> bool {
        self.is_solid_at(point) || (self.has_solid_cavities && self.seals_off(point))
    }

    pub fn seals_off(&self, point: Vector) -> bool {
        self.cavities.as_ref().is_some_and(|cavities| cavities.contain(point, self))
    }

    fn trees(&self) -> impl Iterator<Item = &Tree> {
        [&self.shells, &self.seams, &self.sheets].into_iter()
    }
}

impl Surface for Mesh {
    fn triangles(&self) -> impl Iterator<Item = Triangle> {
        self.trees().flat_map(Tree::triangles).copied()
    }

    fn is_solid_at(&self, point: Vector) -> bool {
        if self.shells.bounds().distance(point) > 0.0 {
            return false;
        }
        let crossings = self.shells.crossings(point) + self.seams.crossings(point);
        if self.winding == Winding::Consistent { crossings != 0 } else { crossings % 2 != 0 }
    }

    fn separates(&self, from: Vector, to: Vector) -> bool {
        self.trees().any(|tree| tree.separates(from, to))
    }
}
