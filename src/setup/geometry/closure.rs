//! Whether triangles enclose a volume.

use std::collections::HashMap;

use super::{Bounds, Triangle, Vector};

/// Cracks narrower than this share of the mesh's size are round-off.
const CRACK: f64 = 2e-6;

/// How the inside of a closed surface is told from the outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Winding {
    /// Neighbouring triangles face the same way: crossings count with their sign, and shells that overlap unite.
    Consistent,
    /// Some triangles are flipped: an odd number of crossings is inside.
    Mixed,
}

#[derive(Clone, Copy, Debug)]
pub struct Hole {
    pub open_edges: usize,
    pub near: [f32; 3],
}

/// A vertex by its bits.
type Key = [u32; 3];
/// Two vertices in order, and how much more often the edge is walked forwards than backwards.
type Edge = ([Key; 2], i32);

pub fn winding(triangles: &[Triangle]) -> Result<Winding, Hole> {
    // Adding zero turns -0 into 0.
    let keys = triangles.iter().map(|corners| corners.map(|corner| corner.map(|part| (part + 0.0).to_bits())));
    let unpaired = cancel(keys.flat_map(|[a, b, c]| [([a, b], 1), ([b, c], 1), ([c, a], 1)]));
    let tolerance = CRACK * Bounds::of(triangles.as_flattened().iter().map(|v| v.map(f64::from).into())).longest_side();
    let mut welder = Welder { tolerance, buckets: HashMap::new() };
    let unpaired = cancel(unpaired.into_iter().map(|(ends, count)| (ends.map(|key| welder.weld(key)), count)));
    let mut open = unpaired.iter().filter(|(_, count)| count % 2 != 0);
    match open.next() {
        Some(([start, _], _)) => Err(Hole { open_edges: 1 + open.count(), near: start.map(f32::from_bits) }),
        None if unpaired.is_empty() => Ok(Winding::Consistent),
        None => Ok(Winding::Mixed),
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
        let position = |key: Key| -> Vector { key.map(|bits| f32::from_bits(bits).into()).into() };
        let home = position(key).to_array().map(|part| (part / self.tolerance).floor() as i64);
        let around = (0..27).map(|n| [n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1]);
        let buckets = around.map(|step: [i64; 3]| std::array::from_fn(|axis| home[axis].saturating_add(step[axis])));
        let mut known = buckets.filter_map(|bucket: [i64; 3]| self.buckets.get(&bucket).copied());
        let near = known.find(|&other| (position(other) - position(key)).length() <= self.tolerance);
        near.unwrap_or_else(|| *self.buckets.entry(home).or_insert(key))
    }
}
