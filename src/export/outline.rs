//! The line on which the fill level of a plane is 1/2, by marching squares.

use std::collections::{BTreeMap, BTreeSet};

/// The fill level from which a cell counts as liquid.
pub(super) const HALF: f32 = 0.5;

/// Where the surface lies between the centres of a liquid cell (0) and of a gas cell (1).
pub(super) fn crossing(liquid: f32, gas: f32) -> f32 {
    let gas = gas.max(0.0);
    let liquid = liquid.min(1.0);
    // Beside a full or an empty cell the surface is sharp, and the sum of the two levels is its height.
    if liquid == 1.0 || gas == 0.0 { liquid + gas - HALF } else { (liquid - HALF) / (liquid - gas) }
}

/// The pieces of the line within a square, as pairs of sides (from, to), with the liquid on the left.
///
/// The corners go anticlockwise, and side `i` joins corner `i` to the next. Liquid corners that face each other are
/// always joined, so that thin sheets stay whole.
pub(super) fn segments(is_liquid: [bool; 4]) -> impl Iterator<Item = (usize, usize)> {
    let ends_in_liquid = move |side: usize| is_liquid[(side + 1) % 4];
    (0..4).filter(move |&side| is_liquid[side] && !ends_in_liquid(side)).filter_map(move |from| {
        (1..4).map(|turn| (from + turn) % 4).find(|&side| ends_in_liquid(side)).map(|to| (from, to))
    })
}

/// The surface of a plane of `cells` fill levels (the first axis fastest), as polylines with the liquid on the left.
///
/// Points are in cells from the plane's lower corner, so the first cell's centre is (0.5, 0.5). A closed line ends
/// with its first point; an open one ends at the centres of the outermost cells, or beside a NaN, which marks a solid.
pub fn iso_lines(fill: &[f32], cells: [usize; 2]) -> Vec<Vec<[f64; 2]>> {
    let [nx, ny] = cells;
    // A point is named by the liquid and the gas cell that it lies between.
    let mut next = BTreeMap::new();
    for first in (1..ny).flat_map(|y| (1..nx).map(move |x| (y - 1) * nx + x - 1)) {
        let corners = [first, first + 1, first + nx + 1, first + nx];
        if corners.iter().all(|&cell| !fill[cell].is_nan()) {
            for (from, to) in segments(corners.map(|cell| fill[cell] >= HALF)) {
                next.insert((corners[from], corners[(from + 1) % 4]), (corners[(to + 1) % 4], corners[to]));
            }
        }
    }
    let position = |(liquid, gas): (usize, usize)| {
        let t = f64::from(crossing(fill[liquid], fill[gas]));
        [(liquid % nx, gas % nx), (liquid / nx, gas / nx)].map(|(a, b)| 0.5 + a as f64 + t * (b as f64 - a as f64))
    };
    let continued: BTreeSet<_> = next.values().copied().collect();
    let mut open_starts: Vec<_> = next.keys().rev().filter(|point| !continued.contains(point)).copied().collect();
    let mut lines = Vec::new();
    while let Some(start) = open_starts.pop().or_else(|| next.keys().next().copied()) {
        lines.push(std::iter::successors(Some(start), |point| next.remove(point)).map(position).collect());
    }
    lines
}
