//! The bounding box of the largest piece of one fluid.

use super::Flow;
use super::edge::overhang;
use crate::Result;
use crate::setup::connected::Pieces;

/// The lowest and highest position on each axis, or `None` if there is no such fluid.
///
/// A piece that lies across a periodic face starts inside the domain and ends beyond it.
pub fn extent(flow: &mut Flow, of_liquid: bool) -> Result<Option<[[f64; 2]; 3]>> {
    let fill = flow.whole_box()?;
    let (domain, solid) = (flow.domain, flow.solid);
    let periodic = domain.periodic();
    let inside = |cell: usize| solid[cell] == 0 && (fill[cell] >= 0.5) == of_liquid;
    let pieces = Pieces::find(domain.cells, periodic, inside);
    let Some(piece) = pieces.largest(domain.unfolded, domain.has_axis) else { return Ok(None) };
    let runs = || pieces.runs().iter().filter(|run| run.piece == piece);
    let cells_in = |axis: usize, layer: usize| {
        let rows = runs().filter(move |run| [run.x.contains(&layer), run.y == layer, run.z == layer][axis]);
        rows.flat_map(move |run| if axis == 0 { layer..layer + 1 } else { run.x.clone() }.map(|x| [x, run.y, run.z]))
    };

    let mut occupied = domain.cells.map(|n| vec![false; n]);
    for run in runs() {
        occupied[0][run.x.clone()].fill(true);
        occupied[1][run.y] = true;
        occupied[2][run.z] = true;
    }
    let fraction = |mut cell: [usize; 3], axis: usize, offset: isize| {
        let index = cell[axis] as isize + offset;
        if !periodic[axis] && !domain.whole()[axis].contains(&index) {
            return None;
        }
        cell[axis] = domain.resolve(axis, index).0;
        let cell = domain.index(cell);
        (solid[cell] == 0).then(|| if of_liquid { fill[cell] } else { 1.0 - fill[cell] })
    };
    Ok(Some(std::array::from_fn(|axis| {
        let (layers, n) = (&occupied[axis], domain.cells[axis]);
        let first = (0..n).rfind(|&layer| layers[layer] && !layers[(layer + n - 1) % n]).unwrap_or(0);
        let count = layers.iter().filter(|&&occupied| occupied).count();
        let reach = |layer: usize, outward: isize| {
            cells_in(axis, layer).map(|cell| overhang(|k| fraction(cell, axis, k * outward))).fold(-0.5, f64::max)
        };
        if count == n && (periodic[axis] || axis >= domain.dimensions) {
            return [0.0, n as f64];
        }
        let min = first as f64 - reach(first, -1);
        let max = (first + count) as f64 + reach((first + count - 1) % n, 1);
        match domain.unfolded[axis] {
            Some(0) if first == 0 || (axis == 0 && domain.has_axis) => [-max, max],
            Some(1) if first + count == n => [min, 2.0 * n as f64 - min],
            _ => [min, max],
        }
    })))
}
