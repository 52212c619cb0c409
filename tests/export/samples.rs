//! Fields and plans that are known without a solver.

use std::path::Path;

use crate::fields::Fields;
use crate::scenario::{self, Overrides};
use crate::setup::{self, Plan};
use serde_json::Value;

pub type Point = [f64; 3];

pub fn distance(a: Point, b: Point) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

/// The centres of the cells, in their order.
pub fn centres(fields: &Fields) -> Vec<Point> {
    let [nx, ny, nz] = fields.cells;
    let centre = |cell: [usize; 3]| [0, 1, 2].map(|a| fields.origin[a] + (cell[a] as f64 + 0.5) * fields.cell_size);
    (0..nx * ny * nz).map(|index| centre([index % nx, index / nx % ny, index / (nx * ny)])).collect()
}

/// Liquid at rest wherever `depth`, the distance to its surface, is positive. One layer of cells is a 2D flow.
pub fn liquid(cells: [usize; 3], cell_size: f64, depth: impl Fn(Point) -> f64) -> Fields {
    let mut fields = Fields::default();
    (fields.cells, fields.cell_size, fields.dimensions) = (cells, cell_size, if cells[2] == 1 { 2 } else { 3 });
    fields.fill = centres(&fields).into_iter().map(|p| (0.5 + depth(p) / cell_size).clamp(0.0, 1.0) as f32).collect();
    let count = fields.fill.len();
    (fields.solid, fields.velocity, fields.pressure) = (vec![false; count], vec![[0.0; 3]; count], vec![0.0; count]);
    fields
}

pub fn with_solid(mut fields: Fields, is_solid: impl Fn(Point) -> bool) -> Fields {
    fields.solid = centres(&fields).into_iter().map(is_solid).collect();
    fields.fill.iter_mut().zip(&fields.solid).filter(|(_, solid)| **solid).for_each(|(fill, _)| *fill = 0.0);
    fields
}

pub fn plan(scenario: &Value) -> Plan {
    let loaded = scenario::parse(scenario.to_string().as_bytes(), "sample", Path::new("."), &Overrides::default());
    setup::plan(&loaded.unwrap()).unwrap()
}
