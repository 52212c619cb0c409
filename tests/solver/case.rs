//! Scenarios in lattice units, and the engines to run them on.

use std::collections::BTreeMap;
use std::path::Path;

use crate::engine::{self, DeviceChoice, EngineOptions, SharedEngine};
use crate::problem::{Problem, Start};
use crate::ranks::Ranks;
use crate::scenario::{self, Overrides};
use crate::solver::{self, CellBox, Impulses, Partition, Sample, Solver, Totals};
use crate::{Options, Simulation, setup};
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

pub const MODELS: [&str; 2] = ["free-surface", "phase-field"];

pub fn native() -> SharedEngine {
    engine::open(&DeviceChoice::Cpu, &EngineOptions { threads: Some(1), ..Default::default() }).unwrap()
}

pub fn adapter() -> SharedEngine {
    engine::open(&DeviceChoice::Gpu, &EngineOptions::default()).unwrap()
}

pub fn both_engines() -> [SharedEngine; 2] {
    [native(), adapter()]
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

pub fn sphere(center: &[f64], diameter: f64) -> Value {
    json!({"type": "sphere", "center": center, "diameter": diameter})
}

pub fn formula(condition: &str) -> Value {
    json!({"type": "formula", "where": condition})
}

pub fn block(min: &[f64], max: &[f64]) -> Value {
    json!({"type": "box", "min": min, "max": max})
}

#[derive(Clone, Debug)]
pub struct Case(Value);

impl Case {
    /// A closed box of gas, without gravity or surface tension.
    pub fn new(size: &[usize]) -> Self {
        Self(json!({
            "physics": {
                "liquid": {"density": 1, "kinematic_viscosity": 0.05},
                "gas": {"density": 0.001, "kinematic_viscosity": 0.05},
            },
            "domain": {"size": size},
            "grid": {"cell_size": 1, "time_step": 1},
            "turbulence": {"smagorinsky": 0},
            "regions": [],
            "end_time": 1000,
        }))
    }

    /// A drop that falls on a pool, off the centre.
    pub fn splash(size: &[usize]) -> Self {
        let height = *size.last().unwrap() as f64;
        let mut centre: Vec<f64> = size.iter().map(|&cells| 0.47 * cells as f64).collect();
        *centre.last_mut().unwrap() = 0.52 * height;
        let velocity = if size.len() == 2 { vec![0.03, -0.07] } else { vec![0.03, 0.01, -0.07] };
        Self::new(size)
            .viscosity(0.01)
            .set("physics.gravity", 5e-5)
            .set("physics.surface_tension", 5e-4)
            .pool(0.3 * height)
            .region(json!({"fill": "liquid", "shape": sphere(&centre, 0.4 * height), "velocity": velocity}))
    }

    /// An adapter compiles the kernels anew for each grid, which is slow on a software one. So 3D tests share this one.
    pub fn small_splash() -> Self {
        let splash = Self::splash(&[19, 13, 21]).faces(&["x"], "periodic").faces(&["y-"], "free-slip");
        splash.paint("gas", sphere(&[1.0, 7.0, 3.0], 4.0)).set("free_surface.subcycling", true)
    }

    pub fn set(mut self, path: &str, value: impl Into<Value>) -> Self {
        *path.split('.').fold(&mut self.0, |node, key| &mut node[key]) = value.into();
        self
    }

    pub fn edit<T>(mut self, change: impl FnOnce(&mut Value) -> T) -> Self {
        change(&mut self.0);
        self
    }

    pub fn viscosity(self, kinematic: f64) -> Self {
        self.set("physics.liquid.kinematic_viscosity", kinematic)
    }

    pub fn faces(self, names: &[&str], kind: impl Into<Value>) -> Self {
        let kind = kind.into();
        names.iter().fold(self, |case, name| case.set(&format!("domain.boundaries.{name}"), kind.clone()))
    }

    pub fn periodic(self) -> Self {
        let axes = &["x", "y", "z"][..self.size().len()];
        self.faces(axes, "periodic")
    }

    pub fn region(mut self, region: Value) -> Self {
        self.0["regions"].as_array_mut().unwrap().push(region);
        self
    }

    pub fn paint(self, fill: &str, shape: Value) -> Self {
        self.region(json!({"fill": fill, "shape": shape}))
    }

    /// A solid whose force has the columns `f_fx` and so on.
    pub fn measured_solid(self, mut region: Value) -> Self {
        (region["fill"], region["name"]) = ("solid".into(), "body".into());
        self.region(region).set("measure", json!([{"name": "f", "type": "force", "on": "body"}]))
    }

    pub fn pool(self, depth: f64) -> Self {
        let mut max = self.size();
        *max.last_mut().unwrap() = depth;
        self.paint("liquid", block(&vec![0.0; max.len()], &max))
    }

    fn size(&self) -> Vec<f64> {
        self.0["domain"]["size"].as_array().unwrap().iter().map(|cells| cells.as_f64().unwrap()).collect()
    }

    pub fn loaded(&self) -> scenario::Loaded {
        scenario::parse(self.0.to_string().as_bytes(), "case", Path::new("."), &Overrides::default()).unwrap()
    }

    pub fn lattice(&self) -> (Problem, Start) {
        let plan = setup::plan(&self.loaded()).unwrap();
        let start = plan.start().unwrap();
        (plan.problem, start)
    }

    /// For the measures. It runs on the native engine.
    pub fn simulation(&self) -> crate::Result<Simulation> {
        Simulation::from_json(&self.0.to_string(), &Options::default().device("cpu").threads(1))
    }

    /// The series' row after so many steps, by column.
    pub fn measured_after(&self, steps: u64) -> impl Fn(&str) -> f64 + use<> {
        let mut simulation = self.simulation().unwrap();
        simulation.advance(steps).unwrap();
        let row = simulation.measure().unwrap();
        move |column| row.get(column).unwrap()
    }

    pub fn on(&self, engine: &SharedEngine) -> Run {
        let (problem, start) = self.lattice();
        Run::new(engine, problem, &start)
    }
}

/// The next bytes of a saved section.
pub fn take(sections: &mut BTreeMap<String, Vec<u8>>, name: &str, most: usize) -> crate::Result<Vec<u8>> {
    let rest = sections.get_mut(name).unwrap();
    Ok(rest.drain(..most.min(rest.len())).collect())
}

pub struct Run {
    pub solver: Box<dyn Solver>,
    pub problem: Problem,
    impulses: Impulses,
}

impl Run {
    pub fn new(engine: &SharedEngine, problem: Problem, start: &Start) -> Self {
        let solver = solver::Stepper::start(engine, &problem, start, &Partition::whole(&problem), &Ranks::default());
        Self { solver: Box::new(solver.unwrap()), problem, impulses: Impulses::new() }
    }

    pub fn saved(&mut self) -> BTreeMap<String, Vec<u8>> {
        let mut sections = BTreeMap::<String, Vec<u8>>::new();
        let mut keep = |name: &str, bytes: &[u8]| {
            sections.entry(name.into()).or_default().extend(bytes);
            Ok(())
        };
        self.solver.save(&mut keep).map(|()| sections).unwrap()
    }

    pub fn restore(&mut self, mut sections: BTreeMap<String, Vec<u8>>) {
        self.solver.restore(&mut |name, most| take(&mut sections, name, most)).unwrap();
    }

    pub fn after(mut self, steps: u64) -> Self {
        self.advance(steps);
        self
    }

    pub fn advance(&mut self, steps: u64) -> Totals {
        self.solver.advance(steps).unwrap();
        self.totals()
    }

    pub fn totals(&mut self) -> Totals {
        let totals = self.solver.totals().unwrap();
        assert_eq!(totals.fault, None, "at step {}", self.solver.step());
        totals
    }

    /// In the last step, or in a body's last interface step.
    pub fn force_on(&mut self, wall: u8) -> [f64; 3] {
        self.impulses.extend(self.solver.take_impulses().unwrap());
        self.impulses[&wall][1].mean()[0].into()
    }

    pub fn within(&mut self, cells: CellBox) -> Vec<Sample> {
        self.solver.sample(&cells).unwrap()
    }

    pub fn all(&mut self) -> Vec<Sample> {
        self.within(self.problem.cells.map(|count| 0..count))
    }

    pub fn at(&mut self, cell: [usize; 3]) -> Sample {
        self.within(cell.map(|index| index..index + 1))[0]
    }
}

/// The largest difference in the fill level, and in any component of the velocity where both hold liquid.
pub fn largest_differences(a: &[Sample], b: &[Sample]) -> (f32, f32) {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).fold((0.0, 0.0), |(fill, speed), (a, b)| {
        let velocity = (0..3).map(|axis| (a.velocity[axis] - b.velocity[axis]).abs()).fold(0.0, f32::max);
        (fill.max((a.fill - b.fill).abs()), if a.fill.min(b.fill) > 0.5 { speed.max(velocity) } else { speed })
    })
}

#[track_caller]
pub fn assert_near(value: impl Into<f64>, expected: f64, relative: f64) {
    let value = value.into();
    assert!((value - expected).abs() <= relative * expected.abs(), "{value} is not within {relative} of {expected}");
}

#[track_caller]
pub fn assert_below(value: impl Into<f64>, limit: f64) {
    let value = value.into();
    assert!(value.abs() < limit, "{value} is not below {limit}");
}
