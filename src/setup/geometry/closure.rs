//! Which triangles enclose a volume, once small holes are bridged, and which are open sheets.

use std::collections::{BTreeMap, HashMap};

use super::{Bounds, Triangle, Vector};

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
    pub rim: Vec<[[f32; 3]; 2]>,
    pub bridged_holes: usize,
}

/// A vertex by its bits.
type Key = [u32; 3];
/// Two vertices in order, and how much more often the edge is walked forwards than backwards.
type Edge = ([Key; 2], i32);

fn keys_of(corners: &Triangle) -> [Key; 3] {
    // Adding zero turns -0 into 0.
    corners.map(|corner| corner.map(|part| (part + 0.0).to_bits()))
}

fn position(key: Key) -> Vector {
    key.map(|bits| f32::from_bits(bits).into()).into()
}

fn area(corners: &Triangle) -> f64 {
    let [a, b, c] = keys_of(corners).map(position);
    0.5 * (b - a).cross(c - a).length()
}

impl Model {
    /// `bridges` says whether to close all holes or none. By default, a part is closed if its holes are small, or
    /// if it `needs_inside` and is hollow.
    pub fn new(triangles: Vec<Triangle>, bridges: Option<bool>, needs_inside: bool) -> Self {
        let edges = triangles.iter().map(keys_of).flat_map(|[a, b, c]| [([a, b], 1), ([b, c], 1), ([c, a], 1)]);
        let size = Bounds::of(triangles.iter().flat_map(keys_of).map(position)).longest_side();
        let mut welder = Welder { tolerance: CRACK * size, buckets: HashMap::new() };
        let mut parts = Groups::default();
        let welded = cancel(edges).into_iter().map(|(ends, count)| {
            let moved = ends.map(|key| welder.weld(key));
            ends.into_iter().zip(moved).for_each(|(end, moved)| parts.join(end, moved));
            (moved, count)
        });
        let (open, flipped): (Vec<_>, Vec<_>) = cancel(welded).into_iter().partition(|(_, count)| count % 2 != 0);
        let winding = if flipped.is_empty() { Winding::Consistent } else { Winding::Mixed };
        let mut model = Self {
            shells: triangles,
            seams: Vec::new(),
            winding,
            sheets: Vec::new(),
            rim: Vec::new(),
            bridged_holes: 0,
        };
        if !open.is_empty() {
            model.mend(&open, parts, bridges, if needs_inside { MOUTHS } else { SMALL_HOLES });
        }
        model
    }

    fn mend(&mut self, open: &[Edge], mut parts: Groups, bridges: Option<bool>, most_open: f64) {
        self.shells.iter().map(keys_of).for_each(|[a, b, c]| [b, c].into_iter().for_each(|other| parts.join(a, other)));
        let mut rims = Groups::default();
        open.iter().for_each(|&([a, b], _)| rims.join(a, b));
        let mut holes: BTreeMap<Key, Vec<Edge>> = BTreeMap::new();
        open.iter().for_each(|&edge| holes.entry(rims.root(edge.0[0])).or_default().push(edge));
        // By part: the area that may be bridged, less that of its holes.
        let mut allowance: HashMap<Key, f64> = HashMap::new();
        let can_search = holes.len() * open.len() <= MOST_SEAM_PAIRS;
        let seams: Vec<bool> = holes.values().map(|hole| can_search && is_seam(hole, open)).collect();
        for ((&key, hole), &is_seam) in holes.iter().zip(&seams) {
            let size = if is_seam { 0.0 } else { bridge(hole).map(|corners| area(&corners)).sum() };
            *allowance.entry(parts.root(key)).or_default() -= size;
        }
        for corners in &self.shells {
            allowance.entry(parts.root(keys_of(corners)[0])).and_modify(|left| *left += most_open * area(corners));
        }
        let mut is_closed =
            |key: Key| allowance.get(&parts.root(key)).is_none_or(|&left| bridges.unwrap_or(left >= 0.0));
        (self.shells, self.sheets) = self.shells.iter().partition(|corners| is_closed(keys_of(corners)[0]));
        for ((key, hole), is_seam) in holes.into_iter().zip(seams) {
            if is_closed(key) && is_seam {
                self.seams.extend(bridge(&hole));
            } else if is_closed(key) {
                self.shells.extend(bridge(&hole));
                self.bridged_holes += 1;
            } else {
                self.rim.extend(hole.iter().map(|(ends, _)| ends.map(|key| key.map(f32::from_bits))));
            }
        }
    }
}

/// Whether a rim runs along another one, as where two patches were meshed apart. Some of its edges tell.
fn is_seam(hole: &[Edge], open: &[Edge]) -> bool {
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
fn bridge(hole: &[Edge]) -> impl Iterator<Item = Triangle> {
    let middle = hole.iter().flat_map(|(ends, _)| ends.map(position)).sum::<Vector>() / (2 * hole.len()) as f64;
    hole.iter().map(move |&(ends, count)| {
        let [a, b] = ends.map(|key| key.map(f32::from_bits));
        let middle = middle.to_array().map(|part| part as f32);
        if count > 0 { [b, a, middle] } else { [a, b, middle] }
    })
}

/// Connected vertices, by union-find.
#[derive(Default)]
struct Groups(HashMap<Key, Key>);

impl Groups {
    fn root(&mut self, mut key: Key) -> Key {
        while let Some(&parent) = self.0.get(&key) {
            let above = self.0.get(&parent).copied().unwrap_or(parent);
            self.0.insert(key, above);
            key = above;
        }
        key
    }

    fn join(&mut self, a: Key, b: Key) {
        let (a, b) = (self.root(a), self.root(b));
        if a != b {
            self.0.insert(a.max(b), a.min(b));
        }
    }
}

/// The edges that are left when each is set against its reverse.
fn cancel(edges: impl Iterator<Item = Edge>) -> Vec<Edge> {
    let ordered = edges.filter(|([a, b], _)| a != b).map(|([a, b], n)| if a < b { ([a, b], n) } else { ([b, a], -n) });
    let mut ordered: Vec<Edge> = ordered.collect();
    ordered.sort_unstable();
    let sums = ordered.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|edge| edge.1).sum()));
    sums.filter(|&(_, count)| count != 0).collect()
}

/// Gives vertices that nearly coincide one key.
struct Welder {
    tolerance: f64,
    buckets: HashMap<[i64; 3], Key>,
}

impl Welder {
    fn weld(&mut self, key: Key) -> Key {
        let home = position(key).to_array().map(|part| (part / self.tolerance).floor() as i64);
        let around = (0..27).map(|n| [n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1]);
        let buckets = around.map(|step: [i64; 3]| std::array::from_fn(|axis| home[axis].saturating_add(step[axis])));
        let mut known = buckets.filter_map(|bucket: [i64; 3]| self.buckets.get(&bucket).copied());
        let near = known.find(|&other| (position(other) - position(key)).length() <= self.tolerance);
        near.unwrap_or_else(|| *self.buckets.entry(home).or_insert(key))
    }
}
