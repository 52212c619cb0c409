//! The triangles that the faces of a mesh file are cut into.

use crate::geometry::{Triangle, Vector, dominant_axis};

pub const MAX_TRIANGLES: usize = 2_000_000;

pub fn too_many() -> String {
    format!("it has more than the limit of {MAX_TRIANGLES} triangles; export it with a coarser tolerance")
}

pub fn coordinate(word: Option<&str>) -> Result<f64, &'static str> {
    let word = word.ok_or("a vertex needs three numbers")?;
    word.parse().map_err(|_| {
        if word.contains(',') {
            "a vertex has a decimal comma; export the mesh with decimal points, or as binary"
        } else {
            "a vertex has a coordinate that is not a number"
        }
    })
}

/// Takes the corners of each face in turn. The error is a cause.
pub type Faces<'a> = &'a mut dyn FnMut(&[Vector]) -> Result<(), String>;

pub fn fan(corners: &[Vector]) -> impl Iterator<Item = Triangle> {
    corners.windows(2).skip(1).map(|pair| [corners[0], pair[0], pair[1]])
}

/// Adds triangles that cover the polygon once, and face as it does.
pub fn triangulate(corners: &[Vector], triangles: &mut Vec<Triangle>) {
    let normal_of = |[a, b, c]: Triangle| (b - a).cross(c - a);
    let normal: Vector = fan(corners).map(normal_of).sum();
    if corners.len() <= 3 || !normal.is_finite() || fan(corners).all(|part| normal_of(part).dot(normal) > 0.0) {
        return triangles.extend(fan(corners));
    }
    let across = dominant_axis(normal);
    let flat = corners.iter().map(|&corner| [1, 2].map(|turn| (corner - corners[0])[(across + turn) % 3]));
    let mut indices: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(flat, &[], &mut indices);
    let ears = indices.as_chunks().0.iter().map(|ear: &[usize; 3]| ear.map(|index| corners[index]));
    triangles.extend(ears.map(|[a, b, c]| if normal_of([a, b, c]).dot(normal) < 0.0 { [a, c, b] } else { [a, b, c] }));
}
