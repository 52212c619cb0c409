//! Enclosed gas that follows p V^n.

use std::f64::consts::TAU;

use proptest::prelude::*;
use serde_json::json;

use super::case::*;
use crate::setup;
use crate::tests::scenario::assert_refused;

/// Liquid is pumped in under a lid, which leaves 30 cells of gas at first.
pub fn vessel(ambient_pressure: f64) -> Case {
    let case =
        Case::new(&[12, 48]).set("physics.ambient_pressure", ambient_pressure).set("physics.gravity", 1e-6).pool(14.0);
    let case = case
        .faces(&["y-"], json!({"type": "inflow", "velocity": [0, "0.003 * min(t / 500, 1)"]}))
        .faces(&["x"], "free-slip");
    case.measured_solid(json!({"shape": block(&[0.0, 44.0], &[12.0, 46.0])}))
}

proptest! {
    #![proptest_config(seeded(4))]

    /// From far softer than the lattice to far stiffer, as different time steps make it.
    #[test]
    fn gas_in_a_closed_vessel_follows_its_law(power in -2.5..1.5_f64, index in 1.0..1.67_f64) {
        let ambient = 10_f64.powf(power);
        let exact = ambient * ((30.0_f64 / (30.0 - 0.003 * 2750.0)).powf(index) - 1.0);
        for model in MODELS {
            let case = vessel(ambient).set("model", model).set("physics.polytropic_index", index);
            let mut run = case.on(&native()).after(3000);
            for height in [3, 40] {
                assert_near(run.at([6, height, 0]).pressure, exact, 0.03);
            }
            // The atmosphere lies on the lid's other side.
            let lid = run.problem.walls.iter().position(|wall| wall.is_measured).unwrap();
            assert_near(run.force_on(lid as u8)[1], 12.0 * exact, 0.03);
        }
    }

    /// With the time step that the program chooses.
    #[test]
    fn column_swings_on_a_cushion_of_air_with_its_period(column in 0.2..0.5_f64, cushion in 0.2..0.5_f64, hangs: bool) {
        let (gravity, speed) = if hangs { (9.81, 0.0) } else { (0.0, -0.1) };
        let pressure = 101_325.0 + 998.2 * gravity * column;
        let height = cushion * (101_325.0 / pressure).powf(1.0 / 1.4);
        let exact = TAU * (998.2 * column * height / (1.4 * pressure)).sqrt();
        for model in MODELS {
            let case = Case::new(&[1, 1]).set("model", model).set("domain.size", json!([0.04, 1.2])).faces(&["x"], "free-slip");
            let case = case.set("physics", json!({"liquid": "water", "gravity": gravity})).set("grid", json!({"cell_size": 0.01}));
            let shape = block(&[0.0, cushion], &[0.04, cushion + column]);
            let case = case.region(json!({"fill": "liquid", "shape": shape, "velocity": [0, speed]})).set("end_time", 1);
            let (time_step, mut run) = (setup::plan(&case.loaded()).unwrap().units.time_step(), case.on(&native()));
            let speeds = Vec::from_iter((0..(0.6 * exact / time_step) as usize).map(|_| run.advance(4).liquid.velocity[1]));
            let turns = Vec::from_iter((20..speeds.len()).filter(|&at| speeds[at - 1] < 0.0 && speeds[at] >= 0.0));
            assert_near(4.0 * time_step * (turns[1] - turns[0]) as f64, exact, 0.03);
        }
    }
}

#[test]
fn pocket_shrinks_under_rising_liquid_as_its_law_says() {
    for (model, ambient) in MODELS.into_iter().flat_map(|model| [(model, 0.002), (model, 0.008)]) {
        let case = Case::new(&[40, 110])
            .set("model", model)
            .set("physics.gravity", 4e-5)
            .set("physics.ambient_pressure", ambient);
        let case = case.pool(56.0).paint("solid", block(&[0.0, 10.0], &[22.0, 48.0]));
        let case =
            case.paint("liquid", block(&[0.0, 10.0], &[20.0, 22.0])).paint("gas", block(&[0.0, 22.0], &[20.0, 46.0]));
        let case = case.faces(&["y-"], json!({"type": "inflow", "velocity": [0, "0.005 * min(t / 2000, 1)"]}));
        let mut run = case.faces(&["y+"], "outflow").on(&native());
        let mut state = |steps| {
            run.advance(steps);
            let volume: f32 = run.within([0..20, 10..46, 0..1]).iter().map(|at| 1.0 - at.fill).sum();
            (ambient + f64::from(run.at([10, 42, 0]).pressure), f64::from(volume))
        };
        let (first, last) = (state(0), state(8000));
        assert!(last.1 < 0.93 * first.1, "{model}: {first:?} {last:?}");
        assert_near(last.1, first.1 * (first.0 / last.0).powf(1.0 / 1.4), 0.02);
    }
}

#[test]
fn lid_encloses_the_gas_only_if_the_box_is_sealed() {
    for is_sealed in [false, true] {
        let case = Case::new(&[12, 40]).set("physics.ambient_pressure", 0.1).set("domain.sealed", is_sealed).pool(10.0);
        let case = case.faces(&["y-"], json!({"type": "inflow", "velocity": [0, 0.002]}));
        let plan = setup::plan(&case.loaded()).unwrap();
        let pockets = plan.paint().unwrap().pockets();
        assert_eq!(Vec::from_iter(pockets.iter().map(|it| (it.is_atmosphere, it.volume))), [(!is_sealed, 360.0)]);
        let exact = if is_sealed { 0.1 * (1.25_f64.powf(1.4) - 1.0) } else { 0.0 };
        assert_near(case.on(&native()).after(3000).at([6, 38, 0]).pressure, exact, 0.02);
    }
}

#[test]
fn keys_of_real_gas_are_refused_where_they_would_do_nothing() {
    let case = Case::new(&[8, 8]);
    assert_refused(
        case.clone().set("physics.polytropic_index", 1.2).simulation(),
        &["polytropic_index", "ambient_pressure"],
    );
    assert_refused(
        case.clone().set("domain.sealed", true).set("numerics", "paper").simulation(),
        &["domain.sealed", "paper"],
    );
    let without_bubbles = case.set("physics.ambient_pressure", 1).set("free_surface.bubbles", false);
    assert_refused(without_bubbles.simulation(), &["ambient_pressure", "bubbles"]);
}
