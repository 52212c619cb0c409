//! The reader of OBJ files.

use super::polygons::{self, Faces};
use crate::geometry::Vector;

pub fn is_obj(text: &str) -> bool {
    text.lines().any(|line| line.split_whitespace().next() == Some("v"))
}

pub fn read(text: &str, faces: Faces) -> Result<(), String> {
    let (mut vertices, mut statement) = (Vec::new(), String::new());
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
                let mut coordinate = || polygons::coordinate(words.next()).map_err(at_line);
                vertices.push(Vector::new(coordinate()?, coordinate()?, coordinate()?));
            }
            Some("f") => {
                // Vertices count from 1, or backwards from the last.
                let corner = |word: &str| {
                    let index: i64 = word.split('/').next()?.parse().ok()?;
                    let index = if index < 0 { index + vertices.len() as i64 } else { index - 1 };
                    vertices.get(usize::try_from(index).ok()?).copied()
                };
                let corners: Option<Vec<_>> = words.map(corner).collect();
                faces(&corners.ok_or_else(|| at_line("a face names a vertex that does not exist"))?)?;
            }
            Some("surf") => return Err(at_line("it has a free-form surface; export it as polygons")),
            _ => {}
        }
        statement.clear();
    }
    Ok(())
}
