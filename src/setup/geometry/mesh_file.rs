//! The triangles in a mesh file: STL, OBJ or PLY, each of which may be gzipped. Errors are causes, to follow its name.

use std::io::Read;

use ply_rs_bw::parser::{Parser, Reader};
use ply_rs_bw::ply::{Property, PropertyAccess, PropertyAccessResult};

use super::{Triangle, stl};
use crate::scenario::decode;

pub const MAX_TRIANGLES: usize = 2_000_000;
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
    let unpacked = bytes.starts_with(b"\x1f\x8b").then(|| unpack(bytes, MAX_MESH_BYTES)).transpose()?;
    let mut triangles = read_unpacked(unpacked.as_deref().unwrap_or(bytes), &name.to_lowercase())?;
    if let Some(index) = triangles.iter().position(|corners| !corners.as_flattened().iter().all(|x| x.is_finite())) {
        return Err(format!("triangle {} has a coordinate that is not a finite number", index + 1));
    }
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

fn read_unpacked(bytes: &[u8], name: &str) -> Result<Vec<Triangle>, String> {
    let unknown = |what: &str| format!("it is {what}; export it as STL, OBJ or PLY");
    if stl::has_declared_length(bytes) {
        return stl::read_binary(bytes);
    } else if stl::is_text(bytes) {
        return stl::read_text(&decode(bytes));
    } else if let Some((_, what)) = OTHER_FORMATS.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(unknown(what));
    } else if let Some(ply) = [bytes, bytes.get(3..).unwrap_or_default()].into_iter().find(|it| it.starts_with(b"ply"))
    {
        return read_ply(ply);
    }
    let is_text = !decode(&bytes[..bytes.len().min(1024)]).contains('\0');
    let text = if is_text { decode(bytes) } else { String::new() };
    if text.lines().any(|line| line.split_whitespace().next() == Some("v")) {
        read_obj(&text)
    } else if !is_text
        && (stl::is_plausible(bytes) || name.trim_end_matches(".gz").trim_end_matches('b').ends_with(".stl"))
    {
        stl::read_binary(bytes)
    } else {
        Err(unknown(if bytes.is_empty() { "empty" } else { "in an unknown format" }))
    }
}

pub(super) fn too_many() -> String {
    format!("it has more than the limit of {MAX_TRIANGLES} triangles; export it with a coarser tolerance")
}

/// Adds a polygon as a fan. One that is not convex then has triangles that face the other way, and cancel.
fn add_polygon(triangles: &mut Vec<Triangle>, corners: &[[f32; 3]]) -> Result<(), String> {
    triangles.extend(corners.windows(2).skip(1).map(|pair| [corners[0], pair[0], pair[1]]));
    if triangles.len() > MAX_TRIANGLES { Err(too_many()) } else { Ok(()) }
}

fn read_obj(text: &str) -> Result<Vec<Triangle>, String> {
    let (mut vertices, mut triangles) = (Vec::new(), Vec::new());
    let mut statement = String::new();
    for (line, number) in text.lines().zip(1..) {
        statement += line.split('#').next().unwrap_or_default().trim_end();
        if statement.ends_with('\\') {
            statement.replace_range(statement.len() - 1.., " ");
            continue;
        }
        let at_line = |why: &str| format!("line {number}: {why}");
        let mut words = statement.split_whitespace();
        match words.next() {
            Some("v") => {
                let mut coordinate = || stl::read_coordinate(words.next()).map_err(at_line);
                vertices.push([coordinate()?, coordinate()?, coordinate()?]);
            }
            Some("f") => {
                // Vertices count from 1, or backwards from the last.
                let corner = |word: &str| {
                    let index: i64 = word.split('/').next()?.parse().ok()?;
                    let index = if index < 0 { index + vertices.len() as i64 } else { index - 1 };
                    vertices.get(usize::try_from(index).ok()?).copied()
                };
                let corners: Option<Vec<_>> = words.map(corner).collect();
                add_polygon(
                    &mut triangles,
                    &corners.ok_or_else(|| at_line("a face names a vertex that does not exist"))?,
                )?;
            }
            Some("surf") => return Err(at_line("it has a free-form surface; export it as polygons")),
            _ => {}
        }
        statement.clear();
    }
    Ok(triangles)
}

/// A vertex or a face of a PLY file.
struct Element {
    position: [f32; 3],
    corners: Vec<i64>,
}

impl PropertyAccess for Element {
    fn new() -> Self {
        Self { position: [f32::NAN; 3], corners: Vec::new() }
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        fn widened<T: Into<i64>>(list: Vec<T>) -> Vec<i64> {
            list.into_iter().map(Into::into).collect()
        }
        if let Some(axis) = ["x", "y", "z"].iter().position(|axis| *axis == name) {
            self.position[axis] = match property {
                Property::Float(value) => value,
                Property::Double(value) => value as f32,
                Property::Int(value) => value as f32,
                Property::Short(value) => value.into(),
                _ => f32::NAN,
            };
        } else if name.starts_with("vertex_ind") {
            self.corners = match property {
                Property::ListInt(list) => widened(list),
                Property::ListUInt(list) => widened(list),
                Property::ListShort(list) => widened(list),
                Property::ListUShort(list) => widened(list),
                Property::ListUChar(list) => widened(list),
                _ => vec![-1],
            };
        }
        PropertyAccessResult::Set
    }
}

fn read_ply(bytes: &[u8]) -> Result<Vec<Triangle>, String> {
    let damaged = |cause: ply_rs_bw::parser::ParseError| {
        let cause: String = cause.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
        format!("it is cut short or no valid PLY file: {cause}")
    };
    let (parser, mut reader) = (Parser::<Element>::new(), Reader::new(bytes));
    let header = parser.read_header(&mut reader).map_err(damaged)?;
    let (mut vertices, mut faces) = (Vec::new(), Vec::new());
    for (name, definition) in &header.elements {
        if definition.count > bytes.len() {
            return Err("it is cut short: it declares more elements than it has bytes".into());
        } else if definition.count > 3 * MAX_TRIANGLES {
            return Err(too_many());
        }
        let elements = parser.read_payload_for_element(&mut reader, definition, &header).map_err(damaged)?;
        match name.as_str() {
            "vertex" => vertices = elements,
            "face" => faces = elements,
            _ => {}
        }
    }
    let mut triangles = Vec::new();
    for (face, number) in faces.iter().zip(1..) {
        let corner = |&index: &i64| Some(vertices.get(usize::try_from(index).ok()?)?.position);
        let corners: Option<Vec<_>> = face.corners.iter().map(corner).collect();
        add_polygon(
            &mut triangles,
            &corners.ok_or_else(|| format!("face {number} names a vertex that does not exist"))?,
        )?;
    }
    Ok(triangles)
}
