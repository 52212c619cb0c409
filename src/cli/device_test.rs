//! `devices --test`: whether an adapter computes what the native engine does.

use std::path::Path;
use std::time::{Duration, Instant};

use serde_json::json;

use super::stdout::print;
use crate::engine::{self, DeviceChoice, DeviceKind, EngineOptions, SharedEngine};
use crate::run::Simulation;
use crate::scenario::{self, Model, Overrides};
use crate::{Error, Fields, Result, setup, text};

/// Past two maintenance steps, and short of the time in which a splash makes much of a rounding.
const STEPS: u64 = 80;
/// The kernels for 3D take about ten times as long to compile, so they are tried only if 2D was this quick.
const LONGEST_2D: Duration = Duration::from_secs(5);
/// Of the differences, each summed over the liquid and relative to its own sum. Roundings make about 1e-6, and a cell that
/// converts one step sooner 1e-4. A pass that computes wrongly makes far more.
const TOLERANCE: f64 = 2e-3;

/// A drop falls askew on a shaken pool with a bubble, a ball, and a floor that moves.
fn splash(model: Model, dimensions: usize) -> String {
    let point = |[x, y, z]: [f64; 3]| if dimensions == 2 { vec![x, z] } else { vec![x, y, z] };
    let ball = |center, diameter: f64| json!({"type": "sphere", "center": point(center), "diameter": diameter});
    let floor = if dimensions == 2 { "y-" } else { "z-" };
    let scenario = json!({
        "model": model,
        "physics": {
            "liquid": {"density": 1, "kinematic_viscosity": 0.01},
            "gas": {"density": 0.01, "kinematic_viscosity": 0.05},
            "surface_tension": 5e-4,
            "gravity": 5e-5,
            "shaking": [{"amplitude": point([2e-5, 0.0, 0.0]), "frequency": 0.005}],
        },
        "domain": {
            "size": point([37.0, 20.0, 40.0]),
            "boundaries": {"x": "periodic", floor: {"type": "no-slip", "velocity": point([0.01, 0.0, 0.0])}},
        },
        "grid": {"cell_size": 1, "time_step": 1},
        "free_surface": {"subcycling": true},
        "regions": [
            {"fill": "liquid", "shape": {"type": "box", "min": point([0.0; 3]), "max": point([37.0, 20.0, 19.3])}},
            {"fill": "liquid", "shape": ball([17.2, 9.6, 27.1], 13.0), "velocity": point([0.03, 0.01, -0.06])},
            {"fill": "gas", "shape": ball([7.3, 10.2, 8.4], 9.0)},
            {"fill": "solid", "shape": ball([27.6, 9.1, 9.2], 8.0)},
        ],
        "end_time": STEPS,
    });
    scenario.to_string()
}

/// With the mass of the liquid, as the device has summed it.
fn flow(scenario: &str, engine: &SharedEngine) -> Result<(Fields, f64)> {
    let loaded = scenario::parse(scenario.as_bytes(), "test", Path::new("."), &Overrides::default())?;
    let mut simulation = Simulation::new(setup::plan(&loaded)?, engine)?;
    simulation.advance(STEPS)?;
    Ok((simulation.fields()?, simulation.totals()?.liquid_mass))
}

/// Of the fill level, of the liquid's momentum and of its mass.
fn differences((expected, expected_mass): &(Fields, f64), (found, mass): &(Fields, f64)) -> [f64; 3] {
    let relative = |pairs: Vec<[f32; 2]>| {
        let sum = |term: fn(&[f32; 2]) -> f32| pairs.iter().map(|pair| f64::from(term(pair).abs())).sum::<f64>();
        sum(|[a, b]| a - b) / sum(|[a, _]| *a)
    };
    let cells = || 0..expected.fill.len();
    let momenta =
        |cell: usize| [0, 1, 2].map(|axis| [expected, found].map(|it| it.fill[cell] * it.velocity[cell][axis]));
    let fills = cells().map(|cell| [expected.fill[cell], found.fill[cell]]).collect();
    [relative(fills), relative(cells().flat_map(momenta).collect()), (mass / expected_mass - 1.0).abs()]
}

/// A line for the report, and whether the adapter is right.
fn trial(scenario: &str, native: &SharedEngine, adapter: &SharedEngine) -> Result<(String, bool)> {
    let (expected, start) = (flow(scenario, native)?, Instant::now());
    Ok(match flow(scenario, adapter).map(|found| differences(&expected, &found)) {
        Ok(differences @ [fill, momentum, mass]) => {
            let is_right = differences.iter().all(|&difference| difference <= TOLERANCE);
            let (word, time) = (if is_right { "ok" } else { "WRONG" }, text::duration(start.elapsed().as_secs_f64()));
            (
                format!(
                    "{word}: fill differs by {fill:.1e}, momentum by {momentum:.1e} and mass by {mass:.1e}, in {time}"
                ),
                is_right,
            )
        }
        Err(error) => (format!("FAILED: {}", error.to_string().replace('\n', "\n  ")), false),
    })
}

pub fn execute(choice: &DeviceChoice) -> Result<()> {
    let [native, adapter] = [&DeviceChoice::Cpu, choice].map(|it| engine::open(it, &EngineOptions::default()));
    let (native, adapter, start) = (native?, adapter?, Instant::now());
    let (info, reference) = (adapter.info(), native.info());
    if info.kind == DeviceKind::Native {
        return Err(Error::Input("the test compares a GPU with the native engine\n  try: --device gpu".into()));
    }
    let mut lines = vec![
        (
            "program".into(),
            format!("lbm-gpu {} on {} {}", env!("CARGO_PKG_VERSION"), std::env::consts::OS, std::env::consts::ARCH),
        ),
        ("device".into(), format!("{} ({})", info.name, info.kind)),
        ("driver".into(), format!("{}, {}", info.backend, info.driver)),
        (
            "memory".into(),
            format!(
                "{}, {} to a binding",
                text::bytes(info.memory_bytes as f64),
                text::bytes(info.max_channel_bytes as f64)
            ),
        ),
        ("features".into(), format!("f16: {}, f64: {}", info.has_f16, info.has_f64)),
        ("reference".to_owned(), format!("{} ({}, {})", reference.name, reference.kind, reference.backend)),
    ];
    let (mut is_right, mut scope) = (true, "in 2D and 3D");
    for dimensions in [2, 3] {
        if dimensions == 3 && (start.elapsed() > LONGEST_2D || info.caveat.is_some()) {
            scope = "in 2D; 3D was left out, as this driver compiles slowly";
            break;
        }
        for &model in Model::ALL {
            let name = format!("{model} {dimensions}D");
            log::info!("testing {name} on {}", info.name);
            let (line, agrees) = trial(&splash(model, dimensions), &native, &adapter)?;
            lines.push((name, line));
            is_right &= agrees;
        }
    }
    let verdict =
        if is_right { format!("passed: both models agree with the native engine {scope}") } else { "FAILED".into() };
    lines.push(("verdict".into(), verdict));
    let block: String = lines.iter().map(|(name, value)| format!("{name:17}{value}\n")).collect();
    print(&format!("```\n{block}```\n"))?;
    let cause = "does not give the native engine's results\n  \
                 try: a newer driver, or --device cpu; and please put the block above in a bug report";
    if is_right { Ok(()) } else { Err(Error::Other(format!("{} {cause}", info.name))) }
}
