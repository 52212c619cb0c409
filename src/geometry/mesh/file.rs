//! The triangles in a mesh file: STL, OBJ or PLY, each of which may be gzipped. Errors are causes, to follow its name.

use std::io::Read;

use super::polygons::{self, Faces, MAX_TRIANGLES, too_many};
use super::{obj, ply, stl};
use crate::geometry::{Triangle, Vector};
use crate::scenario::text;

/// Of a file, and of what a gzipped one unpacks to.
pub const MAX_MESH_BYTES: usize = 512 << 20;

/// How the files of other kinds that are mistaken for meshes start.
const OTHER_FORMATS: [(&[u8], &str); 8] = [
    (b"ISO-10303", "a STEP file"),
    (b"PK\x03\x04", "a ZIP archive, as 3MF files are"),
    (b"glTF", "a glTF file"),
    (b"Kaydara FBX", "an FBX file"),
    (b"# vtk", "a VTK file"),
    (b"<?xml", "an XML file"),
    (b"$MeshFormat", "a Gmsh file"),
    (b"version https://git-lfs", "a Git LFS pointer, and not the mesh itself"),
];

/// The content tells the format. The `name` only counts for a binary STL whose length does not.
pub fn read(bytes: &[u8], name: &str) -> Result<Vec<Triangle>, String> {
    read_with(bytes, name, polygons::triangulate)
}

/// `cut` adds the triangles of a face.
pub fn read_with(bytes: &[u8], name: &str, cut: fn(&[Vector], &mut Vec<Triangle>)) -> Result<Vec<Triangle>, String> {
    /// Products of a few coordinates must stay finite.
    const LARGEST: f64 = 1e40;
    let unpacked = bytes.starts_with(b"\x1f\x8b").then(|| unpack(bytes, MAX_MESH_BYTES)).transpose()?;
    let mut triangles = Vec::new();
    read_unpacked(unpacked.as_deref().unwrap_or(bytes), &name.to_lowercase(), &mut |corners| {
        if !corners.iter().all(|corner| corner.abs().cmplt(Vector::splat(LARGEST)).all()) {
            return Err(format!("triangle {} has a coordinate that is not a finite number", triangles.len() + 1));
        }
        cut(corners, &mut triangles);
        if triangles.len() > MAX_TRIANGLES { Err(too_many()) } else { Ok(()) }
    })?;
    triangles.retain(|[a, b, c]| a != b && b != c && c != a);
    if triangles.is_empty() { Err("it has no triangles".into()) } else { Ok(triangles) }
}

pub fn unpack(bytes: &[u8], limit: usize) -> Result<Vec<u8>, String> {
    let mut unpacked = Vec::new();
    let read = flate2::read::MultiGzDecoder::new(bytes).take(limit as u64 + 1).read_to_end(&mut unpacked);
    read.map_err(|cause| format!("it cannot be unpacked: {cause}"))?;
    match unpacked.len() > limit {
        true => Err(format!("it unpacks to more than the limit of {} MiB", limit >> 20)),
        false => Ok(unpacked),
    }
}

fn read_unpacked(bytes: &[u8], name: &str, faces: Faces) -> Result<(), String> {
    let unknown = |what: &str| format!("it is {what}; export it as STL, OBJ or PLY");
    let unmarked = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii_start();
    if stl::has_declared_length(bytes) {
        return stl::read_binary(bytes, faces);
    } else if let Some((_, what)) = OTHER_FORMATS.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(unknown(what));
    } else if unmarked.starts_with(b"ply") {
        return ply::read(unmarked, faces);
    }
    match text::decode(bytes).map(|decoded| decoded.text) {
        Ok(text) if stl::is_text(&text) => stl::read_text(&text, faces),
        Ok(text) if obj::is_obj(&text) => obj::read(&text, faces),
        Ok(_) => Err(unknown(if bytes.is_empty() { "empty" } else { "in an unknown format" })),
        Err(_) if stl::is_plausible(bytes) => stl::read_binary(bytes, faces),
        Err(cause) if name.trim_end_matches(".gz").trim_end_matches('b').ends_with(".stl") => {
            stl::read_binary(bytes, faces).map_err(|as_binary| format!("{as_binary}. As text, {cause}"))
        }
        Err(cause) => Err(format!("{}. As text, {cause}", unknown("in an unknown format"))),
    }
}
