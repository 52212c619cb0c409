//! Which triangles enclose a volume, once small holes are bridged, and which are open sheets.

use std::collections::{BTreeMap, HashMap};

use super::topology::{Groups, Indexed, edges_of, normal};
use super::twins;
use crate::geometry::{Bounds, Triangle, Vector};

/// Cracks narrower than this share of the mesh's size are round-off.
const CRACK: f64 = 2e-6;
/// Holes are small up to this share of their part's area. The mouth of a cup has a tenth or more.
const SMALL_HOLES: f64 = 0.02;
/// The same where only an inside makes sense. It takes in cups and tubes, but not a sheet, which is as large as its hole.
const MOUTHS: f64 = 0.45;

/// The edges on both sides of a seam lie within this share of their length.
const SEAM: f64 = 0.05;
/// Of holes times open edges. It bounds the search for seams.
const MOST_SEAM_PAIRS: usize = 10_000_000;

/// How the inside of a closed surface is told from the outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Winding {
    /// Neighbouring triangles face the same way: crossings count with their sign, and shells that overlap unite.
    Consistent,
    /// Some triangles are flipped: an odd number of crossings is inside.
    Mixed,
}

/// A mesh in the units of its file.
#[derive(Clone, Debug)]
pub struct Model {
    /// The closed parts, with their bridges.
    pub shells: Vec<Triangle>,
    /// Fans across the seams of those. They close the parts for a ray, but are no surface.
    pub seams: Vec<Triangle>,
    pub winding: Winding,
    /// The open parts, and the edges around them.
    pub sheets: Vec<Triangle>,
    pub rim: Vec<[Vector; 2]>,
    pub bridged_holes: usize,
    /// Whether all its triangles hang together. Such a surface has an inside and an outside, but no cavity.
    pub is_one_piece: bool,
}

/// Two vertices in order, and how much more often the edge is walked forwards than backwards.
type Edge = ([u32; 2], i32);

fn area(corners: Triangle) -> f64 {
    0.5 * normal(corners).length()
}

impl Model {
    /// `bridges` says whether to close all holes or none. By default, a part is closed if its holes are small, or
    /// if it `needs_inside` and is hollow.
    pub fn new(triangles: &[Triangle], bridges: Option<bool>, needs_inside: bool) -> Self {
        let mut mesh = Indexed::new(triangles);
        let fins = twins::merge(&mut mesh);
        let mut model = Self::of_single_faces(&mesh, bridges, needs_inside);
        model.sheets.extend(fins.into_iter().filter(|_| !needs_inside).map(|face| mesh.triangle(face)));
        model
    }

    /// [`Self::new`] for a mesh that has each surface once.
    pub fn of_single_faces(mesh: &Indexed, bridges: Option<bool>, needs_inside: bool) -> Self {
        let edges = || mesh.faces.iter().flat_map(|&face| edges_of(face));
        let size = Bounds::of(mesh.vertices.iter().copied()).longest_side();
        let mut welder = Welder { mesh, tolerance: CRACK * size, buckets: HashMap::new() };
        let mut parts = Groups::new(mesh.vertices.len());
        edges().for_each(|[a, b]| parts.join(a, b));
        let welded = cancel(edges().map(|ends| (ends, 1))).into_iter().map(|(ends, count)| {
            let moved = ends.map(|vertex| welder.weld(vertex));
            ends.into_iter().zip(moved).for_each(|(end, moved)| parts.join(end, moved));
            (moved, count)
        });
        let (open, flipped): (Vec<_>, Vec<_>) = cancel(welded).into_iter().partition(|(_, count)| count % 2 != 0);

        let mut rims = Groups::new(mesh.vertices.len());
        open.iter().for_each(|&([a, b], _)| rims.join(a, b));
        let mut holes: BTreeMap<u32, Vec<Edge>> = BTreeMap::new();
        open.iter().for_each(|&edge| holes.entry(rims.root(edge.0[0])).or_default().push(edge));
        let can_search = holes.len() * open.len() <= MOST_SEAM_PAIRS;
        let seams = Vec::from_iter(holes.values().map(|hole| can_search && is_seam(mesh, hole, &open)));
        // By part: the area that may be bridged, less that of its holes.
        let mut allowance: BTreeMap<u32, f64> = BTreeMap::new();
        for ((&vertex, hole), &is_seam) in holes.iter().zip(&seams) {
            let size = if is_seam { 0.0 } else { bridge(mesh, hole).map(area).sum() };
            *allowance.entry(parts.root(vertex)).or_default() -= size;
        }
        let most_open = if needs_inside { MOUTHS } else { SMALL_HOLES };
        for &face in &mesh.faces {
            allowance.entry(parts.root(face[0])).and_modify(|left| *left += most_open * area(mesh.triangle(face)));
        }

        let mut model = Self {
            shells: Vec::new(),
            seams: Vec::new(),
            winding: if flipped.is_empty() { Winding::Consistent } else { Winding::Mixed },
            sheets: Vec::new(),
            rim: Vec::new(),
            bridged_holes: 0,
            is_one_piece: mesh.faces.windows(2).all(|pair| parts.root(pair[0][0]) == parts.root(pair[1][0])),
        };
        let mut is_closed =
            |vertex| allowance.get(&parts.root(vertex)).is_none_or(|&left| bridges.unwrap_or(left >= 0.0));
        for &face in &mesh.faces {
            if is_closed(face[0]) { &mut model.shells } else { &mut model.sheets }.push(mesh.triangle(face));
        }
        for ((vertex, hole), is_seam) in holes.into_iter().zip(seams) {
            if is_closed(vertex) && is_seam {
                model.seams.extend(bridge(mesh, &hole));
            } else if is_closed(vertex) {
                model.shells.extend(bridge(mesh, &hole));
                model.bridged_holes += 1;
            } else {
                model.rim.extend(hole.iter().map(|(ends, _)| ends.map(|end| mesh.at(end))));
            }
        }
        model
    }
}

/// Whether a rim runs along another one, as where two patches were meshed apart. Some of its edges tell.
fn is_seam(mesh: &Indexed, hole: &[Edge], open: &[Edge]) -> bool {
    let position = |vertex| mesh.at(vertex);
    hole.iter().step_by(hole.len().div_ceil(16)).all(|edge| {
        let [a, b] = edge.0.map(position);
        open.iter().filter(|&other| other != edge).map(|other| other.0.map(position)).any(|[c, d]| {
            let (along, middle) = (d - c, a.midpoint(b));
            let nearest = c + along * ((middle - c).dot(along) / along.length_squared()).clamp(0.0, 1.0);
            let is_parallel = (b - a).dot(along).abs() > 0.9 * a.distance(b) * along.length();
            is_parallel && nearest.distance(middle) < SEAM * a.distance(b).max(along.length())
        })
    })
}

/// A fan from the middle of a hole, which faces as the triangles around it do.
fn bridge(mesh: &Indexed, hole: &[Edge]) -> impl Iterator<Item = Triangle> {
    let middle =
        hole.iter().flat_map(|(ends, _)| ends.map(|end| mesh.at(end))).sum::<Vector>() / (2 * hole.len()) as f64;
    hole.iter().map(move |&(ends, count)| {
        let [a, b] = ends.map(|end| mesh.at(end));
        if count > 0 { [b, a, middle] } else { [a, b, middle] }
    })
}

/// The edges that are left when each is set against its reverse.
fn cancel(edges: impl Iterator<Item = Edge>) -> Vec<Edge> {
    let ordered = edges.filter(|([a, b], _)| a != b).map(|([a, b], n)| if a < b { ([a, b], n) } else { ([b, a], -n) });
    let mut ordered: Vec<Edge> = ordered.collect();
    ordered.sort_unstable();
    let sums = ordered.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|edge| edge.1).sum()));
    sums.filter(|&(_, count)| count != 0).collect()
}

/// Gives vertices that nearly coincide one number.
struct Welder<'a> {
    mesh: &'a Indexed,
    tolerance: f64,
    buckets: HashMap<[i64; 3], u32>,
}

impl Welder<'_> {
    fn weld(&mut self, vertex: u32) -> u32 {
        let home = self.mesh.at(vertex).to_array().map(|part| (part / self.tolerance).floor() as i64);
        let around = (0..27).map(|n| [n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1]);
        let buckets = around.map(|step: [i64; 3]| std::array::from_fn(|axis| home[axis].saturating_add(step[axis])));
        let mut known = buckets.filter_map(|bucket: [i64; 3]| self.buckets.get(&bucket).copied());
        let near = known.find(|&other| self.mesh.at(other).distance(self.mesh.at(vertex)) <= self.tolerance);
        near.unwrap_or_else(|| *self.buckets.entry(home).or_insert(vertex))
    }
}
