//! Smooth fields of bytes whose middle level is the surface of the liquid or of the solids.

use super::grid::{Grid, ONE, coarser, neighbours};
use crate::setup::WallDistance;

/// The least byte that counts as inside.
const INSIDE: u8 = 128;
/// The edge of the bricks that a ray can skip, in cells.
pub const BRICK: usize = 4;

/// The cells over which the level of a true wall rises from 0 to 1. The spline is exact for a ramp that covers its nodes.
const RAMP: f32 = 5.0;
/// The spline draws a plate of this thickness about one cell thick.
const THINNEST_PLATE: f64 = 1.4;

/// Bytes span -0.08 to 1.08, which leaves room for the overshoot of a sharpened field.
#[inline]
fn to_byte(level: f32) -> u8 {
    (f32::from(INSIDE) + 220.0 * (level / f32::from(ONE) - 0.5)) as u8
}

/// The level that a cell of the solids keeps; 0 in fluid. The spline through the levels would lose a plate of one cell.
fn least_percent(cells: &Grid<bool>, cell: [usize; 3]) -> u16 {
    let is_solid = |[x, y, z]: [usize; 3]| cells.row(y, z)[x.min(cells.size[0] - 1)];
    let beside =
        |axis: usize, by: isize| std::array::from_fn(|a| cell[a].saturating_add_signed(by * isize::from(a == axis)));
    let is_plate = || (0..3).any(|axis| !is_solid(beside(axis, -1)) && !is_solid(beside(axis, 1)));
    match is_solid(cell) {
        true if is_plate() => 75,
        true => 56,
        false => 0,
    }
}

/// The solids at one instant.
pub struct Solids {
    pub cells: Grid<bool>,
    pub surface: Grid<u8>,
    /// The solid cells within three steps of a fluid cell, by their number of steps.
    shell: Vec<Vec<usize>>,
    /// That number for each cell: 0 in fluid, and `u8::MAX` deeper in.
    depth: Vec<u8>,
}

impl Solids {
    pub fn new(cells: Grid<bool>) -> Self {
        // Blurring takes the steps off; holding each cell's centre on its side keeps thin plates and corners.
        let mut level = cells.map(|solid| if solid { ONE } else { 0 });
        let least = Grid::from_fn(cells.size, |cell| ONE / 100 * least_percent(&cells, cell));
        for _ in 0..3 {
            let held = |level: u16, least| if least > 0 { level.max(least) } else { level.min(ONE / 100 * 44) };
            level = level.blurred().combine(&least, held);
        }
        let mut depth = cells.map(|solid| if solid { u8::MAX } else { 0 }).values;
        // The blurs have lowered every solid cell within three steps of a fluid cell.
        let near: Vec<usize> =
            (0..depth.len()).filter(|&cell| cells.values[cell] && level.values[cell] < ONE).collect();
        let mut shell = Vec::new();
        for steps in 1..=3 {
            let is_next =
                |&cell: &usize| depth[cell] == u8::MAX && neighbours(cells.size, cell).any(|n| depth[n] < steps);
            let layer: Vec<usize> = near.iter().copied().filter(is_next).collect();
            layer.iter().for_each(|&cell| depth[cell] = steps);
            shell.push(layer);
        }
        Self { surface: level.map(|level| to_byte(level.into())), cells, shell, depth }
    }

    /// Moves the surface to where the walls truly are. `centre` gives a cell's centre in the file's units.
    pub fn placed_at(mut self, walls: Option<&WallDistance>, centre: impl Fn([usize; 3]) -> [f64; 3] + Sync) -> Self {
        let Some(walls) = walls else { return self };
        let far = [0, ONE].map(|level| to_byte(level.into()));
        self.surface = Grid::from_fn(self.cells.size, |[x, y, z]| match self.surface.row(y, z)[x] {
            level if far.contains(&level) => level,
            _ => {
                let depth = -walls.with_least_thickness(centre([x, y, z]), THINNEST_PLATE) as f32;
                to_byte(f32::from(ONE) * (0.5 + depth / RAMP).clamp(0.0, 1.0))
            }
        });
        self
    }

    /// Continues the fill level into the solids, so that the surface meets a wall instead of curling away from it.
    fn extend(&self, fill: &mut Grid<u16>) {
        for &cell in self.shell.iter().flatten() {
            let nearer = neighbours(fill.size, cell).filter(|&other| self.depth[other] < self.depth[cell]);
            let (sum, count) =
                nearer.fold((0, 0), |(sum, count), other| (sum + u32::from(fill.values[other]), count + 1));
            fill.values[cell] = (sum / count) as u16;
        }
    }

    /// Whether the solids hide a notable part of the fluid: one cell in fifty lies between solids along two axes.
    /// In a section that `is_revolved`, x stands for y as well.
    pub fn enclose_fluid(&self, is_revolved: bool) -> bool {
        let (size, solid) = (self.cells.size, &self.cells.values);
        let mut enclosing_axes = vec![0_u8; solid.len()];
        let [x, y, z] = [(size[0], 1), (size[1], size[0]), (size[2], size[0] * size[1])];
        for (n, stride) in [x, if is_revolved { x } else { y }, z] {
            for first in (0..solid.len()).step_by(n * stride).flat_map(|slab| slab..slab + stride) {
                let is_solid = |at: &usize| solid[first + at * stride];
                let between = (0..n).find(is_solid).unwrap_or(0)..(0..n).rfind(is_solid).unwrap_or(0);
                between.for_each(|at| enclosing_axes[first + at * stride] += 1);
            }
        }
        let fluid = || enclosing_axes.iter().zip(solid).filter(|(_, solid)| !**solid);
        50 * fluid().filter(|(axes, _)| **axes >= 2).count() > fluid().count()
    }
}

/// The fill level without its steps from cell to cell.
///
/// With G the blur, the filter is 2G - G². It removes the shortest waves like G, but shrinks neither drops nor sheets.
pub fn liquid_surface(size: [usize; 3], fill: &[f32], solids: Option<&Solids>) -> Grid<u8> {
    let mut level = Grid::from_slice(size, fill, |fill| (fill.clamp(0.0, 1.0) * f32::from(ONE)) as u16);
    if let Some(solids) = solids {
        solids.extend(&mut level);
    }
    level = level.blurred();
    level.combine(&level.blurred(), |once, twice| to_byte(2.0 * f32::from(once) - f32::from(twice)))
}

/// For each brick, the number of bricks (along the worst axis) to the nearest one in which the medium changes.
pub fn clearance(liquid: &Grid<u8>, solid: Option<&Grid<u8>>) -> Grid<u8> {
    const FURTHEST: u8 = 12;
    const BOTH_SIDES: u8 = 3;
    let liquid = sides_in_blocks(liquid);
    let solid = solid.map_or_else(|| liquid.map(|_| 1), sides_in_blocks);
    let changes = |liquid, solid| solid == BOTH_SIDES || (solid == 1 && liquid == BOTH_SIDES);
    let mut distance = liquid.combine(&solid, |liquid, solid| if changes(liquid, solid) { 0 } else { FURTHEST });
    let size = distance.size;
    for (n, stride) in size.into_iter().zip([1, size[0], size[0] * size[1]]) {
        let old = distance.values.clone();
        for (new, old) in distance.values.chunks_mut(n * stride).zip(old.chunks(n * stride)) {
            for steps in (1..FURTHEST).take(n - 1) {
                let lower = |new: &mut [u8], old: &[u8]| {
                    new.iter_mut().zip(old).for_each(|(new, &old)| *new = old.max(steps).min(*new));
                };
                let shift = usize::from(steps) * stride;
                lower(new, &old[shift..]);
                lower(&mut new[shift..], old);
            }
        }
    }
    distance
}

/// Bit 0 is set if a node of the brick, its upper faces included, is outside the surface; bit 1 if one is inside.
fn sides_in_blocks(level: &Grid<u8>) -> Grid<u8> {
    let nx = level.size[0];
    Grid::from_rows(coarser(level.size, BRICK), |y, z, bricks| {
        let mut sides = vec![0; nx];
        for (j, k) in (0..=BRICK).flat_map(|j| (0..=BRICK).map(move |k| (j, k))) {
            let row = level.row(BRICK * y + j, BRICK * z + k);
            sides.iter_mut().zip(row).for_each(|(sides, &level)| *sides |= 1 + u8::from(level >= INSIDE));
        }
        for (x, brick) in bricks.iter_mut().enumerate() {
            *brick = sides[BRICK * x..].iter().take(BRICK + 1).fold(0, |all, sides| all | sides);
        }
    })
}

/// The share of each brick that casts a shadow, blurred over `radius` cells.
pub fn shade(liquid: &Grid<u8>, solid: Option<&Grid<u8>>, radius: f64) -> Grid<u8> {
    let mut share = Grid::from_rows(coarser(liquid.size, BRICK), |y, z, bricks: &mut [u16]| {
        for (j, k) in [(0, 1), (1, 3), (2, 0), (3, 2)] {
            let [liquid, solid] = [liquid, solid.unwrap_or(liquid)].map(|grid| grid.row(BRICK * y + j, BRICK * z + k));
            for ((brick, liquid), solid) in bricks.iter_mut().zip(liquid.chunks(BRICK)).zip(solid.chunks(BRICK)) {
                let filled = liquid.iter().zip(solid).filter(|(liquid, solid)| **liquid.max(solid) >= INSIDE).count();
                *brick += (usize::from(ONE / 4) * filled / liquid.len()) as u16;
            }
        }
    });
    for _ in 0..(2.0 * (radius / BRICK as f64).powi(2)).round() as usize {
        share = share.blurred();
    }
    share.map(|share| (share / 64) as u8)
}
