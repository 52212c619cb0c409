//! The reader of STL files, binary and ASCII.

use super::{Hole, Triangle, Winding, winding};
use crate::scenario::decode;

pub const MAX_TRIANGLES: usize = 2_000_000;
pub const MAX_STL_BYTES: usize = 512 << 20;

const HEADER_BYTES: usize = 84;
const RECORD_BYTES: usize = 50;

/// A closed surface, in the units of its file.
#[derive(Clone, Debug)]
pub struct Model {
    pub triangles: Vec<Triangle>,
    pub winding: Winding,
}

/// The error is the cause, to follow the file's name.
pub fn read(bytes: &[u8]) -> Result<Model, String> {
    let mut triangles = if is_binary(bytes) { read_binary(bytes)? } else { read_text(&decode(bytes))? };
    if let Some(index) = triangles.iter().position(|corners| !corners.as_flattened().iter().all(|x| x.is_finite())) {
        return Err(format!("triangle {} has a coordinate that is not a finite number", index + 1));
    }
    triangles.retain(|[a, b, c]| a != b && b != c && c != a);
    if triangles.is_empty() {
        return Err("it has no triangles".into());
    }
    let winding = winding(&triangles).map_err(|Hole { open_edges, near: [x, y, z] }| {
        format!(
            "the mesh has holes, so it has no inside: {open_edges} edges are open, the first at ({x}, {y}, {z})\n  \
             close it in a mesh editor; a sheet needs a thickness"
        )
    })?;
    Ok(Model { triangles, winding })
}

fn declared_triangles(bytes: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*bytes.get(HEADER_BYTES - 4..)?.first_chunk()?).into())
}

/// Many binary files start with "solid" too, so that word decides nothing alone.
fn is_binary(bytes: &[u8]) -> bool {
    let Some(count) = declared_triangles(bytes) else { return false };
    let start = decode(&bytes[..bytes.len().min(1024)]).to_lowercase();
    let is_text = start.trim_start().starts_with("solid") && (start.contains("facet") || !start.contains('\0'));
    HEADER_BYTES as u64 + count * RECORD_BYTES as u64 == bytes.len() as u64 || !is_text
}

fn too_many() -> String {
    format!("it has more than the limit of {MAX_TRIANGLES} triangles; export it with a coarser tolerance")
}

fn read_binary(bytes: &[u8]) -> Result<Vec<Triangle>, String> {
    let count = declared_triangles(bytes).unwrap_or_default() as usize;
    let records = bytes[HEADER_BYTES..].as_chunks::<RECORD_BYTES>().0;
    if records.len() < count {
        let held = records.len();
        return Err(format!("it is cut short or not an STL file: it declares {count} triangles, but holds {held}"));
    }
    if count > MAX_TRIANGLES {
        return Err(too_many());
    }
    let triangle = |record: &[u8; RECORD_BYTES]| {
        // The first three numbers are the normal.
        let numbers = &record.as_chunks::<4>().0[3..];
        std::array::from_fn(|corner| std::array::from_fn(|axis| f32::from_le_bytes(numbers[3 * corner + axis])))
    };
    Ok(records[..count].iter().map(triangle).collect())
}

fn read_text(text: &str) -> Result<Vec<Triangle>, String> {
    let mut triangles = Vec::new();
    let mut corners = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        let mut words = line.split_whitespace();
        let is = |word: &str, keyword| word.eq_ignore_ascii_case(keyword);
        while let Some(word) = words.next() {
            if is(word, "solid") || is(word, "endsolid") {
                // The rest of the line is a name.
                break;
            } else if is(word, "vertex") {
                let mut coordinate = || read_coordinate(words.next()).map_err(|why| format!("line {number}: {why}"));
                corners.push([coordinate()?, coordinate()?, coordinate()?]);
            } else if is(word, "endloop") {
                let count = corners.len();
                let triangle = Triangle::try_from(std::mem::take(&mut corners));
                triangles.push(triangle.map_err(|_| format!("line {number}: a facet has {count} vertices, not 3"))?);
                if triangles.len() > MAX_TRIANGLES {
                    return Err(too_many());
                }
            }
        }
    }
    if corners.is_empty() { Ok(triangles) } else { Err("it is cut short in the middle of a facet".into()) }
}

fn read_coordinate(word: Option<&str>) -> Result<f32, &'static str> {
    let word = word.ok_or("a vertex needs three numbers")?;
    word.parse().map_err(|_| {
        if word.contains(',') {
            "a vertex has a decimal comma; export the mesh with decimal points, or as binary"
        } else {
            "a vertex has a coordinate that is not a number"
        }
    })
}
