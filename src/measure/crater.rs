//! The cavity that an impact opens in a pool, in one vertical plane.

use std::collections::BTreeSet;

use super::edge::overhang;
use super::flow::Cut;
use super::{Domain, Flow};
use crate::Result;
use crate::setup::connected::Pieces;

/// Both are 0 while there is no cavity.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Crater {
    /// The lowest point of the cavity above the still level, so negative.
    pub depth: f64,
    /// The inner width of the cavity at the still level.
    pub width: f64,
}

/// Measures the deepest piece of gas below `level` that is open to the air above it. In 3D, `plane` is the axis normal
/// to the section and the position on it.
pub fn crater(flow: &mut Flow, level: f64, plane: Option<(usize, f64)>) -> Result<Crater> {
    let section = Section::read(flow, plane)?;
    let level = level - flow.domain.whole()[flow.domain.up()].start as f64;
    let [nx, ny] = section.cells;
    let periodic = [section.periodic, false, false];
    let is_gas = |cell: usize| section.gas[cell].is_some_and(|gas| gas > 0.5);

    // The air is the gas that reaches highest. A crown that has closed over the cavity leaves it a trapped bubble.
    let gas = Pieces::find([nx, ny, 1], periodic, is_gas);
    let Some(top) = gas.runs().last().map(|run| run.y).filter(|&top| top as f64 + 0.5 > level) else {
        return Ok(Crater::default());
    };
    let air: Vec<usize> = gas.runs().iter().filter(|run| run.y == top).map(|run| run.piece).collect();
    let (row_below, weight_above) = Domain::bracket(level);
    let rows = (row_below + 1).clamp(0, ny as isize) as usize;
    let hollows = Pieces::find([nx, rows, 1], periodic, is_gas);
    let open = hollows.runs().iter().filter(|run| gas.at([run.x.start, run.y, 0]).is_some_and(|at| air.contains(&at)));
    let floor = |x: usize, y: usize| y as f64 - overhang(|k| section.at(x as isize, y as isize - k));
    let lowest = open
        .flat_map(|run| run.x.clone().map(move |x| (x, run.y, run.piece)))
        .filter(|&(x, y, _)| y == 0 || !is_gas(x + nx * (y - 1)))
        .map(|(x, y, piece)| (floor(x, y), piece))
        .collect::<Vec<_>>();
    let bottom = lowest.iter().map(|&(floor, _)| floor).fold(level, f64::min);
    if bottom == level {
        return Ok(Crater::default());
    }
    // The grid cannot resolve holes in a film about a cell thick. On a bare floor, the film's mean level counts.
    let floor_cell = bottom.round() as isize - 1;
    let is_bare = (0..nx as isize).all(|x| section.at(x, floor_cell).is_none());
    let film: Vec<f64> = lowest.iter().map(|&(floor, _)| floor).filter(|&floor| floor < bottom + 1.5).collect();
    let depth = if is_bare { film.iter().sum::<f64>() / film.len() as f64 } else { bottom } - level;
    // A hump in the middle can part the cavity, so every hollow that is half as deep as the deepest belongs to it.
    let parts: BTreeSet<usize> =
        lowest.iter().filter(|&&(floor, _)| 2.0 * floor <= bottom + level).map(|&(_, piece)| piece).collect();

    // The rims are the outermost walls of the cavity, so a jet or a droplet between them does not narrow it.
    let at_level = |x: isize| {
        let (below, above) = (section.at(x, row_below)?, section.at(x, row_below + 1));
        Some(below + weight_above as f32 * (above.unwrap_or(below) - below))
    };
    let is_open = |x: isize| at_level(x).is_some_and(|gas| gas > 0.5);
    let hollow_at = |x: isize| hollows.at([x.rem_euclid(nx as isize) as usize, rows - 1, 0]);
    let mouth = |x: &isize| is_open(*x) && hollow_at(*x).is_some_and(|piece| parts.contains(&piece));
    let start = if section.periodic { section.middle_of_widest_gap(|x| mouth(&x)) } else { 0 };
    let columns = start..start + nx as isize;
    let (Some(mut left), Some(mut right)) = (columns.clone().find(mouth), columns.clone().rfind(mouth)) else {
        return Ok(Crater { depth, width: 0.0 });
    };
    while left > columns.start && is_open(left - 1) {
        left -= 1;
    }
    while right + 1 < columns.end && is_open(right + 1) {
        right += 1;
    }
    let width = (right + 1 - left) as f64 + overhang(|k| at_level(left - k)) + overhang(|k| at_level(right + k));
    Ok(Crater { depth, width: width.min(nx as f64) })
}

/// The gas fraction in a vertical plane, horizontal index fastest; `None` in solids.
struct Section {
    cells: [usize; 2],
    periodic: bool,
    gas: Vec<Option<f32>>,
}

impl Section {
    fn read(flow: &mut Flow, plane: Option<(usize, f64)>) -> Result<Self> {
        let Cut { axes, cells, fill } = flow.section(plane)?;
        let gas = fill.into_iter().map(|fill| fill.map(|fill| 1.0 - fill)).collect();
        Ok(Self { cells, periodic: flow.domain.periodic()[axes[0]], gas })
    }

    fn at(&self, x: isize, y: isize) -> Option<f32> {
        let [nx, ny] = self.cells.map(|n| n as isize);
        let x = if self.periodic { x.rem_euclid(nx) } else { x };
        ((0..nx).contains(&x) && (0..ny).contains(&y)).then(|| self.gas[(x + nx * y) as usize]).flatten()
    }

    /// The column at which to cut a periodic section so that the columns that pass `test` stay together.
    fn middle_of_widest_gap(&self, test: impl Fn(isize) -> bool) -> isize {
        let nx = self.cells[0] as isize;
        let passing: Vec<isize> = (0..2 * nx).filter(|&x| test(x)).collect();
        passing.windows(2).max_by_key(|pair| pair[1] - pair[0]).map_or(0, |pair| (pair[0] + pair[1]) / 2)
    }
}
