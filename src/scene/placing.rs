//! Puts the shapes of a scenario on the lattice, and refuses those that cannot be meant.

use crate::Result;
use crate::geometry::mesh::file::{self, MAX_MESH_BYTES};
use crate::geometry::mesh::polygons;
use crate::geometry::mesh::topology::Indexed;
use crate::geometry::{Bounds, Frame, Model, Primitive, Vector};
use crate::problem::signal::no_number;
use crate::scenario::digits::short;
use crate::scenario::text::read_limited;
use crate::scenario::{Loaded, MeshShape, Shape, built_in};

/// A mesh this many times as large as the domain is in other units.
const OVERSIZE: f64 = 50.0;

/// Puts the shape at `key` on the lattice. Only a solid may be an open surface.
pub fn place(loaded: &Loaded, shape: &Shape, key: &str, frame: &Frame, is_solid: bool) -> Result<Primitive> {
    let primitive = Primitive::new(shape, frame, is_solid, |mesh| {
        read_model(loaded, mesh, is_solid).map_err(|cause| loaded.error(&format!("{key}.path"), cause))
    })?;
    let Some((given, mesh)) = shape.mesh().zip(primitive.mesh()) else { return Ok(primitive) };
    let lacks_inside = if is_solid { given.invert && !mesh.has_inside() } else { mesh.has_sheets() };
    let open = "the mesh has large holes, so it has no inside; as it is, it can only be a thin solid wall\n  \
                close its holes with \"bridge\": true, or fill what lies under it with \"below\": true";
    let cause = if lacks_inside {
        Some(open.into())
    } else {
        misfit(&primitive, mesh.outline(), frame, given.scale.unwrap_or(1.0))
    };
    cause.map_or(Ok(primitive), |cause| Err(loaded.error(key, cause)))
}

/// What was made of a mesh that is not closed.
pub fn note(primitive: &Primitive) -> Option<String> {
    let mesh = primitive.mesh()?;
    let holes = match mesh.bridged_holes {
        0 => None,
        1 => Some("a hole in the mesh was bridged".into()),
        count => Some(format!("{count} holes in the mesh were bridged")),
    };
    let notes =
        holes.into_iter().chain(mesh.has_sheets().then(|| "the mesh's open surfaces are thin walls".to_owned()));
    notes.reduce(|first, second| format!("{first}, and {second}"))
}

/// The cause, if the formula of a shape has given no number somewhere.
pub fn flaw(primitive: &Primitive, dimensions: usize) -> Option<String> {
    primitive.flaw().map(|point| no_number(point, dimensions, None))
}

fn read_model(loaded: &Loaded, mesh: &MeshShape, is_solid: bool) -> std::result::Result<Model, String> {
    let path = loaded.locate(&mesh.path);
    let bytes = match built_in::mesh(&mesh.path) {
        Some(bytes) => bytes.into(),
        None => read_limited(&path, MAX_MESH_BYTES).map_err(|error| format!("cannot read {path:?}: {error}"))?,
    };
    let needs_inside = (mesh.invert || !is_solid) && mesh.below != Some(true);
    let model = if mesh.old_reader == Some(true) {
        let single = |corner: Vector| corner.map(|part| f64::from(part as f32));
        let fans = file::read_with(&bytes, &mesh.path, |corners, all| all.extend(polygons::fan(corners)));
        let rounded = fans.map(|fans| Vec::from_iter(fans.into_iter().map(|corners| corners.map(single))));
        rounded.map(|triangles| Model::of_single_faces(&Indexed::new(&triangles), mesh.bridge, needs_inside))
    } else {
        file::read(&bytes, &mesh.path).map(|triangles| Model::new(&triangles, mesh.bridge, needs_inside))
    };
    model.map_err(|cause| format!("{path:?}: {cause}"))
}

/// Why a mesh cannot be meant as it lies.
fn misfit(primitive: &Primitive, mut outline: Bounds, frame: &Frame, scale: f64) -> Option<String> {
    let domain = frame.domain();
    if frame.dimensions == 2 {
        (outline.min[2], outline.max[2]) = (0.0, 0.0);
    }
    let ratio = outline.longest_side() / domain.longest_side();
    let is_apart = outline.intersection(&domain).is_none();
    let fault = if is_apart || primitive.distance(domain.center()).abs() > 0.5 * domain.size().length() {
        "its surface lies outside the domain"
    } else if ratio > OVERSIZE {
        "nearly all of it lies outside the domain"
    } else if outline.longest_side() < 1.0 {
        "all of it is smaller than one cell"
    } else {
        return None;
    };
    let advice = if ratio > 2.0 {
        format!("if it is in millimetres and the domain in metres, set \"scale\": {}", short(scale * 1e-3))
    } else if outline.longest_side() < 1.0 {
        format!("if it is in metres and the domain in millimetres, set \"scale\": {}", short(scale * 1e3))
    } else {
        "move it with `translate`, or check its units and `scale`".into()
    };
    let span = |bounds: Bounds| {
        let corner = |point: Vector| {
            point.to_array()[..frame.dimensions]
                .iter()
                .map(|cells| short(cells * frame.cell_size))
                .collect::<Vec<_>>()
                .join(", ")
        };
        format!("({}) to ({})", corner(bounds.min), corner(bounds.max))
    };
    Some(format!("the mesh spans {} and the domain {}, so {fault}\n  {advice}", span(outline), span(domain)))
}
