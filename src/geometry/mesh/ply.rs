//! The reader of PLY files, binary and ASCII.

use ply_rs_bw::parser::{ParseError, Parser, Reader};
use ply_rs_bw::ply::{ElementDef, Encoding, Property, PropertyAccess, PropertyAccessResult, PropertyType};

use super::polygons::{self, Faces, MAX_TRIANGLES, too_many};
use crate::geometry::Vector;
use crate::scenario::{AXES, printable};

const CUT_SHORT: &str = "it is cut short or no valid PLY file";

/// A vertex or a face.
struct Element {
    position: Vector,
    corners: Vec<i64>,
}

fn axis_of(property: &str) -> Option<usize> {
    AXES.iter().position(|axis| *axis == property)
}

fn names_corners(property: &str) -> bool {
    property.starts_with("vertex_ind")
}

impl PropertyAccess for Element {
    fn new() -> Self {
        Self { position: Vector::NAN, corners: Vec::new() }
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        fn widened<T: Into<i64>>(list: Vec<T>) -> Vec<i64> {
            list.into_iter().map(Into::into).collect()
        }
        if let Some(axis) = axis_of(name) {
            self.position[axis] = match property {
                Property::Float(value) => value.into(),
                Property::Double(value) => value,
                Property::Int(value) => value.into(),
                Property::Short(value) => value.into(),
                _ => f64::NAN,
            };
        } else if names_corners(name) {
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

/// The header without its blank lines and its free text, and the bytes after it.
fn split_header(mut bytes: &[u8]) -> Result<(Vec<u8>, &[u8]), String> {
    let mut header = Vec::new();
    while !header.ends_with(b"end_header\n") {
        let end = bytes.iter().position(|&byte| byte == b'\n').ok_or(CUT_SHORT)?;
        let line = bytes[..end].trim_ascii();
        if !line.is_empty() && !line.starts_with(b"comment") && !line.starts_with(b"obj_info") {
            header.extend(line.iter().chain(b"\n"));
        }
        bytes = &bytes[end + 1..];
    }
    Ok((header, bytes))
}

/// The library would round coordinates to their declared type, and refuse a NaN in a property that nobody needs.
fn element_in(line: &str, definition: &ElementDef) -> Result<Element, &'static str> {
    let (mut element, mut words) = (Element::new(), line.split_whitespace());
    for (name, property) in &definition.properties {
        let word = words.next().ok_or(CUT_SHORT)?;
        if let PropertyType::List(..) = property.data_type {
            let count = word.parse().map_err(|_| CUT_SHORT)?;
            let list = Vec::from_iter(words.by_ref().take(count).map(|word| word.parse().unwrap_or(-1)));
            if list.len() < count {
                return Err(CUT_SHORT);
            } else if names_corners(name) {
                element.corners = list;
            }
        } else if let Some(axis) = axis_of(name) {
            element.position[axis] = polygons::coordinate(Some(word))?;
        }
    }
    Ok(element)
}

pub fn read(bytes: &[u8], faces: Faces) -> Result<(), String> {
    let damaged = |cause: ParseError| format!("{CUT_SHORT}: {:.200}", printable(&cause.to_string()));
    let (parser, (header, payload)) = (Parser::<Element>::new(), split_header(bytes)?);
    let header = parser.read_header(&mut Reader::new(&header[..])).map_err(damaged)?;
    let text = String::from_utf8_lossy(if header.encoding == Encoding::Ascii { payload } else { &[] });
    let (mut lines, mut reader) = (text.lines().filter(|line| !line.trim().is_empty()), Reader::new(payload));
    let (mut vertices, mut polygons) = (Vec::new(), Vec::new());
    for (name, definition) in &header.elements {
        if definition.count > bytes.len() {
            return Err("it is cut short: it declares more elements than it has bytes".into());
        } else if definition.count > 3 * MAX_TRIANGLES {
            return Err(too_many());
        }
        let next_line = |number| {
            let element = lines.next().map_or(Err(CUT_SHORT), |line| element_in(line, definition));
            element.map_err(|cause| format!("{name} {number}: {cause}"))
        };
        let elements = match header.encoding {
            Encoding::Ascii => (1..=definition.count).map(next_line).collect::<Result<_, _>>()?,
            _ => parser.read_payload_for_element(&mut reader, definition, &header).map_err(damaged)?,
        };
        match name.as_str() {
            "vertex" => vertices = elements,
            "face" => polygons = elements,
            _ => {}
        }
    }
    polygons.iter().zip(1..).try_for_each(|(face, number): (&Element, usize)| {
        let corner = |&index: &i64| Some(vertices.get(usize::try_from(index).ok()?)?.position);
        let corners: Option<Vec<_>> = face.corners.iter().map(corner).collect();
        faces(&corners.ok_or_else(|| format!("face {number} names a vertex that does not exist"))?)
    })
}
