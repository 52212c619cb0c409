//! Inlets, outlets and waves, and the measures that go with them.

use std::f64::consts::PI;

use serde_json::json;

use super::case::*;
use crate::tests::scenario::assert_refused;

#[test]
fn budget_covers_several_openings_that_vary_in_time() {
    let top = json!([
        {"type": "inflow", "flow_rate": "0.3 * min(t / 400, 1)", "shape": block(&[4.0, 39.0], &[18.0, 40.0])},
        {"type": "outflow", "shape": block(&[26.0, 39.0], &[40.0, 40.0])},
    ]);
    let drain = json!({"type": "inflow", "flow_rate": {"table": [[0, 0], [1000, -0.2]]}, "shape": block(&[20.0, 0.0], &[34.0, 1.0])});
    for (engine, model) in both_engines().iter().flat_map(|engine| MODELS.map(|model| (engine, model))) {
        let case = Case::new(&[40, 40]).set("model", model).set("physics.gravity", 2e-5).pool(14.0);
        let mut run = case.faces(&["y+"], top.clone()).faces(&["y-"], drain.clone()).on(engine);
        let (before, after) = (run.totals(), run.advance(1000));
        assert_near(after.inflow, 0.3 * 800.0 - 0.1 * 1000.0, 0.01);
        assert_near(after.liquid_mass + after.outflow - after.inflow, before.liquid_mass, 1e-5);
    }
}

#[test]
fn nozzle_blows_the_gas_that_it_is_given() {
    let nozzle =
        json!({"type": "inflow", "fluid": "gas", "flow_rate": 0.1, "shape": block(&[18.0, 0.0], &[30.0, 1.0])});
    let measures = json!([{"name": "b", "type": "bubbles"}, {"name": "d", "type": "drops"}]);
    for model in MODELS {
        let case = Case::new(&[48, 56]).set("model", model).set("physics.surface_tension", 1e-3).pool(40.0);
        let case = case.set("physics.gravity", 1e-6).faces(&["y-"], nozzle.clone()).faces(&["y+"], "outflow");
        let row = case.set("measure", measures.clone()).measured_after(3000);
        assert_eq!([row("b_count"), row("d_count")], [1.0; 2]);
        assert_near(row("b_volume"), 300.0, 0.06);
    }
}

#[test]
fn tank_takes_the_level_outside_from_above_and_from_below() {
    for (model, start) in MODELS.into_iter().flat_map(|model| [(model, 14.0), (model, 26.0)]) {
        let case = Case::new(&[32, 40]).set("model", model).set("physics.gravity", 5e-5).pool(start);
        let case = case.faces(&["x+"], json!({"type": "outflow", "level": 20.3}));
        let row =
            case.set("measure", json!([{"name": "h", "type": "surface_height", "at": [8]}])).measured_after(40_000);
        assert_near(row("h"), 20.3, 0.01);
    }
}

#[test]
fn pressures_at_both_ends_drive_poiseuilles_flow() {
    for model in MODELS {
        let case = Case::new(&[64, 12]).set("model", model).set("background", "liquid");
        let case = case.faces(&["x-"], json!({"type": "outflow", "pressure": 1e-3}));
        let case = case.faces(&["x+"], json!({"type": "outflow", "pressure": 0}));
        let row =
            case.set("measure", json!([{"name": "q", "type": "flow_rate", "plane": {"x": 30}}])).measured_after(4000);
        assert_near(row("q"), 1e-3 / 64.0 * 12.0_f64.powi(3) / (12.0 * 0.05), 0.06);
    }
}

#[test]
fn waves_have_their_height_all_along_a_flume() {
    let (period, gravity) = (2000.0, 1e-4);
    let case =
        Case::new(&[400, 26]).viscosity(1e-4).set("turbulence.smagorinsky", 0.15).set("physics.gravity", gravity);
    let case = case.faces(&["x-"], json!({"type": "waves", "height": 2, "period": period, "level": 20}));
    let case = case.faces(&["x+"], json!({"type": "outflow", "level": 20, "absorb": 120})).pool(20.0);
    let gauges = [100, 110, 120, 130].map(|x| json!({"name": format!("g{x}"), "type": "surface_height", "at": [x]}));
    let mut simulation = case.set("measure", json!(gauges)).simulation().unwrap();
    simulation.advance(16 * period as u64).unwrap();
    let rows: Vec<_> = (0..20).map(|_| simulation.advance(100).and_then(|()| simulation.measure()).unwrap()).collect();
    for gauge in ["g100", "g110", "g120", "g130"] {
        let part = |wave: fn(f64) -> f64| -> f64 {
            rows.iter().zip(0..).map(|(row, turn)| row.get(gauge).unwrap() * wave(0.1 * PI * f64::from(turn))).sum()
        };
        assert_near(part(f64::sin).hypot(part(f64::cos)) / 10.0, 1.0, 0.1);
    }
}

#[test]
fn jet_from_an_inlet_stays_as_it_came() {
    let slot = block(&[0.0, 10.0], &[96.0, 22.0]);
    let case = Case::new(&[96, 32]).viscosity(1e-5).set("turbulence.smagorinsky", 0.15).faces(&["x+", "y"], "outflow");
    let case = case.faces(&["x-"], json!({"type": "inflow", "velocity": [0.08, 0], "shape": slot}));
    let totals =
        case.region(json!({"fill": "liquid", "shape": slot, "velocity": [0.08, 0]})).on(&native()).advance(6000);
    assert_near(totals.max_speed, 0.08, 1e-3);
    assert_near(totals.liquid.volume, 96.0 * 12.0, 1e-3);
}

#[test]
fn probe_smooths_the_hammer_of_an_impact_and_keeps_its_impulse() {
    let slug = json!({"fill": "liquid", "shape": block(&[0.0, 4.0], &[16.0, 7.0]), "velocity": [0, -0.03]});
    let case = Case::new(&[16, 16]).faces(&["x"], "periodic").set("free_surface.bubbles", false).region(slug);
    let mut simulation =
        case.set("measure", json!([{"name": "p", "type": "probe", "at": [8, 0.5]}])).simulation().unwrap();
    let rows: Vec<_> = (0..400).map(|_| simulation.advance(1).and_then(|()| simulation.measure()).unwrap()).collect();
    let [smooth, raw] =
        ["p_pressure", "p_raw_pressure"].map(|name| Vec::from_iter(rows.iter().filter_map(|row| row.get(name))));
    let peak = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
    assert!(peak(&smooth) < 0.6 * peak(&raw));
    assert_near(smooth.iter().sum::<f64>(), raw.iter().sum(), 0.1);
}

#[test]
fn formula_without_a_value_is_refused_with_its_place() {
    let inlet = Case::new(&[16, 16]).faces(&["x-"], json!({"type": "inflow", "velocity": ["0.01 * sqrt(500 - t)", 0]}));
    assert_refused(inlet.simulation(), &["domain.boundaries.x-.velocity.0", "no finite number at t = "]);
    let shape = Case::new(&[16, 16]).paint("liquid", formula("y < sqrt(x - 8)"));
    assert_refused(shape.simulation(), &["regions.0.shape.where", "no finite number at x = "]);
}

#[test]
fn travelling_wave_keeps_its_height_to_5_percent_over_ten_periods() {
    let (k, frequency) = (2.0 * PI / 128.0, (6e-5 * 2.0 * PI / 128.0 * (40.0 * PI / 128.0).tanh()).sqrt());
    let speed = 1.5 * frequency / (20.0 * k).sinh();
    let velocity =
        [format!("{speed} * cosh({k} * y) * cos({k} * x)"), format!("{speed} * sinh({k} * y) * sin({k} * x)")];
    let wave =
        json!({"fill": "liquid", "shape": formula(&format!("y < 20 + 1.5 * cos({k} * x)")), "velocity": velocity});
    let case = Case::new(&[128, 26]).viscosity(3e-6).set("turbulence.smagorinsky", 0.15).set("physics.gravity", 6e-5);
    let mut run = case.faces(&["x"], "periodic").set("free_surface.subcycling", true).region(wave).on(&native());
    let before = run.totals().kinetic_energy;
    let ratio = run.advance((20.0 * PI / frequency) as u64).kinetic_energy / before;
    assert!((0.95..1.05).contains(&ratio.sqrt()), "{ratio}");
}

#[test]
fn all_the_liquid_of_a_tap_in_an_open_top_arrives() {
    let tap = json!({"type": "inflow", "flow_rate": 0.4, "shape": block(&[14.0, 59.0], &[26.0, 60.0])});
    let around = [json!({"type": "outflow"}), json!({"type": "outflow", "shape": block(&[2.0, 59.0], &[38.0, 60.0])})];
    for (model, around) in MODELS.into_iter().flat_map(|model| around.clone().map(|it| (model, it))) {
        let case = Case::new(&[40, 60]).set("model", model).set("physics.gravity", 2e-5).pool(8.0);
        let mut run = case.faces(&["y+"], json!([around, tap])).on(&native());
        let before = run.totals().liquid_mass;
        assert_near(run.advance(1500).liquid_mass - before, 600.0, 0.01);
    }
}

#[test]
fn full_pipe_comes_to_its_steady_pressure_without_ringing() {
    let outlets = [json!("outflow"), json!({"type": "outflow", "pressure": 0})];
    for (model, outlet) in MODELS.into_iter().flat_map(|model| outlets.clone().map(|it| (model, it))) {
        let case = Case::new(&[96, 12]).set("model", model).set("background", "liquid").viscosity(0.003);
        let case = case.faces(&["x-"], json!({"type": "inflow", "velocity": [0.02, 0]})).faces(&["x+"], outlet);
        let mut run = case.on(&native()).after(8000);
        for _ in 0..10 {
            run.advance(60);
            assert_near(run.at([47, 6, 0]).pressure, 12.0 * 0.003 * 0.02 / 144.0 * 48.5, 0.08);
        }
    }
}

#[test]
fn outlets_make_no_gas_in_a_slit_of_liquid() {
    let case = Case::new(&[40, 12])
        .set("model", "phase-field")
        .viscosity(0.004)
        .set("physics.surface_tension", 2e-3)
        .pool(12.0);
    let case = case.faces(&["x-"], json!({"type": "outflow", "pressure": 1e-4}));
    let mut run = case.faces(&["x+"], json!({"type": "outflow", "pressure": 0})).on(&native()).after(20_000);
    assert!(run.all().iter().all(|at| at.fill > 0.98));
}

#[test]
fn a_fast_jet_leaves_without_ripples() {
    for (model, speed) in MODELS.into_iter().flat_map(|model| [(model, 0.05), (model, 0.1)]) {
        let inlet = json!({"type": "inflow", "velocity": [speed, 0], "shape": block(&[0.0, 14.0], &[2.0, 30.0])});
        let jet = json!({"fill": "liquid", "shape": block(&[0.0, 14.0], &[64.0, 30.0]), "velocity": [speed, 0]});
        let case = Case::new(&[64, 44]).set("model", model).viscosity(2e-5).region(jet);
        let mut run = case.faces(&["x-"], inlet).faces(&["x+", "y"], "outflow").on(&native()).after(3000);
        for sample in run.within([16..64, 18..26, 0..1]) {
            assert_near(sample.velocity[0], speed, 0.02);
            assert_below(sample.velocity[1].abs(), 0.01 * speed);
        }
    }
}
