//! A start that is given cell by cell.

use serde_json::json;

use crate::{Error, Options, Simulation};

/// An empty box of 40 x 30 mm, with nothing that would set a time step but the arrays.
fn start(model: &str, options: Options) -> crate::Result<Simulation> {
    let scenario = json!({
        "model": model,
        "physics": {"liquid": {"density": 1000, "dynamic_viscosity": 0.02}, "gas": "air", "gravity": 9.81},
        "domain": {"size": [0.04, 0.03]},
        "grid": {"cell_size": 0.001},
        "regions": [],
        "end_time": 0.1,
    });
    Simulation::from_json(&scenario.to_string(), &options.threads(1))
}

fn by_cell<T>(value: impl Fn(usize, usize) -> T) -> Vec<T> {
    (0..1200).map(|cell| value(cell % 40, cell / 40)).collect()
}

#[test]
fn a_pool_around_a_post_keeps_its_volume_and_has_the_hydrostatic_pressure() {
    for model in ["free-surface", "phase-field"] {
        let options = Options::default().fill(by_cell(|_, y| f32::from(y < 16))).solid(by_cell(|x, _| x / 4 == 5));
        let mut simulation = start(model, options).unwrap();
        assert!(simulation.warnings().iter().all(|warning| !warning.contains("no liquid")));
        simulation.advance(600).unwrap();
        let (row, fields) = (simulation.measure().unwrap(), simulation.fields().unwrap());
        assert!((row.get("liquid_volume").unwrap() / (0.036 * 0.016) - 1.0).abs() < 2e-3, "{model}: {row:?}");
        assert!((fields.pressure[5] / (9810.0 * 0.0155) - 1.0).abs() < 0.03, "{model}: {}", fields.pressure[5]);
        assert!(row.get("max_speed").unwrap() < 0.01 && fields.solid[20], "{model}: {row:?}");
    }
}

#[test]
fn the_time_step_follows_the_fastest_cell() {
    let time_step = |speed: f32| {
        let velocity = by_cell(|x, y| [if (x, y) == (7, 3) { speed } else { 0.0 }, 0.0, 0.0]);
        start("free-surface", Options::default().fill(by_cell(|_, y| f32::from(y < 16))).velocity(velocity))
            .unwrap()
            .time_step()
    };
    assert!(time_step(20.0) * 20.0 / 0.001 <= 0.1 && time_step(0.0) > 10.0 * time_step(20.0));
}

#[test]
fn an_array_of_another_length_is_refused() {
    let outcome = start("free-surface", Options::default().solid(vec![false; 1199]));
    assert!(matches!(outcome, Err(Error::Input(text)) if text.contains("1199 values, but the grid has 40 x 30 x 1")));
}
