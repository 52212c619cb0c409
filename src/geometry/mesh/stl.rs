//! The reader of STL files, binary and ASCII.

use super::polygons::{self, Faces};
use crate::geometry::{Vector, by_axis};

const HEADER_BYTES: usize = 84;
const RECORD_BYTES: usize = 50;

fn declared_triangles(bytes: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*bytes.get(HEADER_BYTES - 4..)?.first_chunk()?).into())
}

/// Many binary files start with "solid" too, so ask [`has_declared_length`] first.
pub fn is_text(text: &str) -> bool {
    text.trim_start().get(..5).is_some_and(|start| start.eq_ignore_ascii_case("solid"))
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
pub fn read_binary(bytes: &[u8], faces: Faces) -> Result<(), String> {
    let declared = declared_triangles(bytes).ok_or("it is cut short or not an STL file")? as usize;
    let records = bytes[HEADER_BYTES..].as_chunks::<RECORD_BYTES>().0;
    let count = records.len();
    if count < declared {
        return Err(format!("it is cut short or not an STL file: it declares {declared} triangles, but holds {count}"));
    }
    records.iter().try_for_each(|record| {
        // The first three numbers are the normal.
        let numbers = &record.as_chunks::<4>().0[3..];
        faces(&[0, 1, 2].map(|corner| by_axis(|axis| f32::from_le_bytes(numbers[3 * corner + axis]).into())))
    })
}

pub fn read_text(text: &str, faces: Faces) -> Result<(), String> {
    let mut corners = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        let mut words = line.split_whitespace();
        let is = |word: &str, keyword| word.eq_ignore_ascii_case(keyword);
        while let Some(word) = words.next() {
            if is(word, "solid") || is(word, "endsolid") {
                // The rest of the line is a name.
                break;
            } else if is(word, "vertex") {
                let mut coordinate =
                    || polygons::coordinate(words.next()).map_err(|why| format!("line {number}: {why}"));
                corners.push(Vector::new(coordinate()?, coordinate()?, coordinate()?));
            } else if is(word, "endloop") {
                if corners.len() != 3 {
                    return Err(format!("line {number}: a facet has {} vertices, not 3", corners.len()));
                }
                faces(&std::mem::take(&mut corners))?;
            }
        }
    }
    if corners.is_empty() { Ok(()) } else { Err("it is cut short in the middle of a facet".into()) }
}
