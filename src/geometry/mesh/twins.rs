//! Surfaces that a file holds twice: the two windings of a two-sided face, or the faces where two parts abut.

use std::collections::HashMap;

use super::topology::{Face, Groups, Indexed, edges_of, normal};
use crate::geometry::Vector;

/// An edge by its ordered vertices, and the number of a face that has it.
type Use = ([u32; 2], u32);

/// Keeps one of each pair of twins, or none where they lie within a closed part. Returns the twins that stand on a closed
/// part as fins, which are no longer in the mesh.
pub fn merge(mesh: &mut Indexed) -> Vec<Face> {
    let Some(has_twin) = drop_copies(mesh) else { return Vec::new() };
    let mut regions = regions(mesh);
    let mut parts = Groups::new(mesh.vertices.len());
    mesh.faces.iter().flat_map(|&face| edges_of(face)).for_each(|[a, b]| parts.join(a, b));

    // Six times the volume that a region's sides enclose, with its round-off. Their normals point into the region, so
    // it is negative for a closed cell, positive for the outside of one, and zero for the space around a sheet.
    let mut volumes: HashMap<u32, [f64; 2]> = HashMap::new();
    for (number, &face) in (0..).zip(&mesh.faces) {
        let origin = mesh.at(parts.root(face[0]));
        let volume = (mesh.at(face[0]) - origin).dot(normal(mesh.triangle(face)));
        for (side, sign) in [(0, 1.0), (1, -1.0)] {
            let [sum, round_off] = volumes.entry(regions.root(2 * number + side)).or_default();
            (*sum, *round_off) = (*sum + sign * volume, *round_off + 1e-9 * volume.abs());
        }
    }
    let (mut kept, mut fins) = (Vec::new(), Vec::new());
    for ((number, &face), has_twin) in (0..).zip(&mesh.faces).zip(has_twin) {
        let sides = [0, 1].map(|side| regions.root(2 * number + side));
        let [front, back] = sides.map(|region| volumes[&region]).map(|[sum, round_off]| sum / round_off);
        match has_twin {
            true if front < -1.0 && back < -1.0 => {}
            true if sides[0] == sides[1] && front > 1.0 => fins.push(face),
            _ => kept.push(face),
        }
    }
    mesh.faces = kept;
    fins
}

fn uses(faces: &[Face]) -> Vec<Use> {
    let of_face = |(number, &face)| edges_of(face).map(|[a, b]| ([a.min(b), a.max(b)], number));
    let mut uses = Vec::from_iter((0..).zip(faces).flat_map(of_face));
    uses.sort_unstable();
    uses
}

/// Removes each patch that has the vertices of an earlier one. Two sides of a polygon may be cut along other diagonals,
/// so a patch is all that hangs together without a fold or a branch. Returns which faces had a twin, if any did.
fn drop_copies(mesh: &mut Indexed) -> Option<Vec<bool>> {
    let mut patches = Groups::new(mesh.faces.len());
    for sharing in uses(&mesh.faces).chunk_by(|a, b| a.0 == b.0) {
        if let &[(ends, first), (_, second)] = sharing
            && wing(mesh, ends, first).dot(wing(mesh, ends, second)) <= 0.0
        {
            patches.join(first, second);
        }
    }
    let roots = Vec::from_iter((0..mesh.faces.len() as u32).map(|face| patches.root(face)));
    let mut members = Vec::from_iter(roots.iter().zip(&mesh.faces).flat_map(|(&root, face)| face.map(|at| (root, at))));
    members.sort_unstable();
    members.dedup();
    let (mut first_with, mut copies) = (HashMap::new(), vec![1; roots.len()]);
    for patch in members.chunk_by(|a, b| a.0 == b.0) {
        let first = *first_with.entry(Vec::from_iter(patch.iter().map(|member| member.1))).or_insert(patch[0].0);
        if first != patch[0].0 {
            (copies[first as usize], copies[patch[0].0 as usize]) = (2, 0);
        }
    }
    let counted = mesh.faces.iter().zip(roots).map(|(&face, root)| (face, copies[root as usize]));
    let (faces, has_twin): (_, Vec<_>) = counted.filter(|it| it.1 > 0).map(|(face, copies)| (face, copies > 1)).unzip();
    mesh.faces = faces;
    has_twin.contains(&true).then_some(has_twin)
}

/// The direction in which a face leaves one of its edges.
fn wing(mesh: &Indexed, ends: [u32; 2], face: u32) -> Vector {
    let tip = mesh.faces[face as usize].into_iter().find(|vertex| !ends.contains(vertex)).unwrap_or(ends[0]);
    (mesh.at(tip) - mesh.at(ends[0])).reject_from(mesh.at(ends[1]) - mesh.at(ends[0]))
}

/// Groups the sides of the faces by the space that they look into. Side 2n is the front of face n, and 2n + 1 its back.
fn regions(mesh: &Indexed) -> Groups {
    let mut regions = Groups::new(2 * mesh.faces.len());
    for sharing in uses(&mesh.faces).chunk_by_mut(|a, b| a.0 == b.0) {
        let ends = sharing[0].0;
        let (across, up) = (mesh.at(ends[1]) - mesh.at(ends[0])).normalize_or(Vector::X).any_orthonormal_pair();
        let angle = |face: u32| wing(mesh, ends, face).dot(up).atan2(wing(mesh, ends, face).dot(across));
        sharing.sort_by(|a, b| angle(a.1).total_cmp(&angle(b.1)));
        // The front of a face that walks the edge forwards looks towards the next face around it.
        let leading = |face: u32| 2 * face + u32::from(!edges_of(mesh.faces[face as usize]).contains(&ends));
        for (&(_, face), &(_, next)) in sharing.iter().zip(sharing.iter().cycle().skip(1)) {
            regions.join(leading(face), leading(next) ^ 1);
        }
    }
    regions
}
