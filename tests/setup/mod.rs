//! Planning the lattice and painting the start.

mod advice;
mod fills;
mod inlets;
mod lattice;
mod mesh_forms;
mod meshes;
mod moving;
mod pressure;
mod solids;

use super::scenario::{assert_refused, seeded};
use crate::Result;
use crate::scenario::{Overrides, load, parse};
use crate::setup::{Plan, plan};
use serde_json::{Value, json};

fn overrides(set: &[&str]) -> Overrides {
    Overrides { set: set.iter().map(ToString::to_string).collect(), ..Default::default() }
}

fn built_in(name: &str, set: &[&str]) -> Plan {
    plan(&load(name, &overrides(set)).unwrap()).unwrap()
}

/// The gravity of [`try_plan`], in the file and on the lattice alike.
const GRAVITY: f64 = 1e-4;

/// A scenario whose units are those of the lattice.
fn try_plan(size: &[usize], regions: Value, set: &[&str]) -> Result<Plan> {
    let scenario = json!({
        "physics": {
            "liquid": { "density": 1, "kinematic_viscosity": 0.1 },
            "gas": { "density": 0.001, "kinematic_viscosity": 0.1 },
            "gravity": GRAVITY,
            "surface_tension": 0,
        },
        "domain": { "size": size },
        "grid": { "cell_size": 1, "time_step": 1 },
        "regions": regions,
        "end_time": 100,
    });
    plan(&parse(scenario.to_string().as_bytes(), "test", ".".as_ref(), &overrides(set))?)
}

/// The cells at step 0, as plain lists.
struct Start {
    solid: Vec<u8>,
    fill: Vec<f32>,
    motion: Vec<u8>,
    whole: crate::problem::Start,
}

impl Plan {
    fn painted(&self) -> Start {
        let whole = self.start().unwrap();
        let (solid, fill) = (whole.solid.iter().collect(), whole.fill.iter().collect());
        Start { solid, fill, motion: whole.motion.iter().collect(), whole }
    }
}

impl std::ops::Deref for Start {
    type Target = crate::problem::Start;

    fn deref(&self) -> &Self::Target {
        &self.whole
    }
}

fn paint(size: &[usize], regions: Value, set: &[&str]) -> Start {
    try_plan(size, regions, set).unwrap().painted()
}

fn block(fill: &str, min: &[f64], max: &[f64]) -> Value {
    json!({ "fill": fill, "shape": { "type": "box", "min": min, "max": max } })
}

fn ball(fill: &str, center: &[f64], diameter: f64) -> Value {
    json!({ "fill": fill, "shape": { "type": "sphere", "center": center, "diameter": diameter } })
}

fn liquid_volume(start: &Start) -> f64 {
    start.fill.iter().map(|&fill| f64::from(fill)).sum()
}

fn solid_cells(start: &Start) -> usize {
    start.solid.iter().filter(|&&wall| wall != 0).count()
}

#[track_caller]
fn assert_near(value: impl Into<f64>, expected: f64, relative: f64) {
    let value = value.into();
    assert!((value - expected).abs() <= relative * expected.abs(), "{value} is not within {relative} of {expected}");
}

/// Whether a path of lattice links, diagonal ones included, leads through fluid from one cell of a cube to another.
fn connects(start: &Start, side: usize, from: [usize; 3], to: [usize; 3]) -> bool {
    let index = |[x, y, z]: [usize; 3]| x + side * (y + side * z);
    assert_eq!([start.solid[index(from)], start.solid[index(to)]], [0, 0]);
    let mut reached = vec![false; start.solid.len()];
    let mut front = vec![from];
    while let Some([x, y, z]) = front.pop() {
        for link in 0..27 {
            let cell = [x + link % 3, y + link / 3 % 3, z + link / 9].map(|shifted| shifted.wrapping_sub(1));
            let is_inside = cell.iter().all(|&coordinate| coordinate < side) && index(cell) < reached.len();
            if is_inside && start.solid[index(cell)] == 0 && !std::mem::replace(&mut reached[index(cell)], true) {
                front.push(cell);
            }
        }
    }
    reached[index(to)]
}
