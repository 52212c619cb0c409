//! The reader of STL files, binary and ASCII.

use super::Triangle;
use super::mesh_file::{MAX_TRIANGLES, too_many};
use crate::scenario::decode;

const HEADER_BYTES: usize = 84;
const RECORD_BYTES: usize = 50;

fn declared_triangles(bytes: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*bytes.get(HEADER_BYTES - 4..)?.first_chunk()?).into())
}

/// Many binary files start with "solid" too, so ask [`has_declared_length`] first.
pub fn is_text(bytes: &[u8]) -> bool {
    let start = decode(&bytes[..bytes.len().min(1024)]).to_lowercase();
    start.trim_start().starts_with("solid") && (start.contains("facet") || !start.contains('\0'))
}

pub fn has_declared_length(bytes: &[u8]) -> bool {
    declared_triangles(bytes)
        .is_some_and(|count| HEADER_BYTES as u64 + count * RECORD_BYTES as u64 == bytes.len() as u64)
}

/// Whether a binary file starts as many STL files do, or has room for the triangles that it would declare.
pub fn is_plausible(bytes: &[u8]) -> bool {
    bytes.starts_with(b"solid")
        || declared_triangles(bytes).is_some_and(|count| (1..=(bytes.len() / RECORD_BYTES) as u64).contains(&count))
}

/// Some programs write too low a count, or none, so all whole records are read.
pub fn read_binary(bytes: &[u8]) -> Result<Vec<Triangle>, String> {
    let declared = declared_triangles(bytes).ok_or("it is cut short or not an STL file")? as usize;
    let records = bytes[HEADER_BYTES..].as_chunks::<RECORD_BYTES>().0;
    let count = records.len();
    if count < declared {
        return Err(format!("it is cut short or not an STL file: it declares {declared} triangles, but holds {count}"));
    }
    if count > MAX_TRIANGLES {
        return Err(too_many());
    }
    let triangle = |record: &[u8; RECORD_BYTES]| {
        // The first three numbers are the normal.
        let numbers = &record.as_chunks::<4>().0[3..];
        std::array::from_fn(|corner| std::array::from_fn(|axis| f32::from_le_bytes(numbers[3 * corner + axis])))
    };
    Ok(records.iter().map(triangle).collect())
}

pub fn read_text(text: &str) -> Result<Vec<Triangle>, String> {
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

pub fn read_coordinate(word: Option<&str>) -> Result<f32, &'static str> {
    let word = word.ok_or("a vertex needs three numbers")?;
    word.parse().map_err(|_| {
        if word.contains(',') {
            "a vertex has a decimal comma; export the mesh with decimal points, or as binary"
        } else {
            "a vertex has a coordinate that is not a number"
        }
    })
}
