//! A time step that follows the flow.

use std::path::Path;

use serde_json::{Value, json};

use crate::Error;
use crate::output::Summary;
use crate::output::layout::SERIES;
use crate::run::{Earlier, Run, RunOptions};
use crate::tests::solver::case::*;

fn adaptive(case: Case) -> Case {
    case.set("grid.adaptive_time_step", true).set("output", json!({"views": [], "series_every": 50}))
}

/// A free jet whose speed follows this table.
pub fn jet(table: Value) -> Case {
    let inlet =
        json!({"type": "inflow", "velocity": [{"table": table}, 0], "shape": block(&[0.0, 10.0], &[0.0, 22.0])});
    let case = Case::new(&[40, 32]).viscosity(0.002).faces(&["x-"], inlet).faces(&["x+"], "outflow");
    let measures = json!([{"name": "p", "type": "probe", "at": [0.5, 16]}]);
    adaptive(case.set("physics.surface_tension", 1e-4).set("measure", measures))
}

fn sudden_jet() -> Case {
    jet(json!([[0, 0.05], [440, 0.05], [460, 0.7], [2000, 0.7]])).set("end_time", 1000)
}

fn run(case: &Case, out: &Path, earlier: Earlier, last_step: Option<u64>) -> (Summary, String) {
    let options = RunOptions { out: out.into(), earlier, last_step, ranks: Default::default() };
    let (summary, outcome) = Run::prepare(&case.loaded(), &native(), &options).unwrap().execute();
    outcome.unwrap();
    (summary, std::fs::read_to_string(out.join(SERIES)).unwrap())
}

#[test]
fn the_step_shortens_as_an_inlet_speeds_up_and_lengthens_as_it_calms() {
    let mut simulation =
        jet(json!([[0, 0.04], [2000, 0.6], [2200, 0.6], [4000, 0.02], [9000, 0.02]])).simulation().unwrap();
    simulation.advance(2200).unwrap();
    assert!(simulation.control.substeps >= 4);
    assert_near(simulation.measure().unwrap().get("p_ux").unwrap(), 0.6, 0.01);
    simulation.advance(6800).unwrap();
    assert_eq!(simulation.control.substeps, 1);
    assert_near(simulation.measure().unwrap().get("p_ux").unwrap(), 0.02, 0.1);
    assert_below(simulation.mass_drift(), 1e-6);
}

/// The weight compresses this water by 8% at the file's time step.
#[test]
fn results_keep_their_units_through_a_change_of_the_step() {
    let (gravity, level, radius) = (1.5e-3, 30.3, 6.0);
    for motion in [None, Some(json!({"velocity": [0.002, 0]}))] {
        let mut ball = json!({"shape": sphere(&[20.0, 14.0], 2.0 * radius)});
        motion.iter().for_each(|motion| ball["motion"] = motion.clone());
        let case = Case::new(&[44, 36]).set("physics.gravity", gravity).pool(level).measured_solid(ball);
        let case = case.edit(|file| {
            let measures = file["measure"].as_array_mut().unwrap();
            measures.push(json!({"name": "p", "type": "probe", "at": [38.5, 4.5]}));
            measures.extend(motion.iter().map(|_| json!({"name": "b", "type": "body", "on": "body"})));
        });
        let mut simulation = adaptive(case).simulation().unwrap();
        simulation.advance(1000).unwrap();
        let row = simulation.measure().unwrap();
        assert!(simulation.control.substeps > 1);
        assert_near(row.get("p_pressure").unwrap(), gravity * (level - 4.5), 0.01);
        assert_near(row.get("f_fy").unwrap(), gravity * std::f64::consts::PI * radius * radius, 0.02);
        assert_below(simulation.mass_drift(), 1e-6);
        if motion.is_some() {
            assert_near(row.get("b_x").unwrap(), 22.0, 1e-4);
            assert_near(row.get("b_ux").unwrap(), 0.002, 1e-9);
        }
    }
}

#[test]
fn a_run_that_diverges_goes_back_and_ends_alike_from_any_checkpoint() {
    let mut fixed = sudden_jet().set("grid.adaptive_time_step", false).simulation().unwrap();
    assert!(matches!(fixed.advance(1000), Err(Error::Diverged(_))));

    let out = tempfile::tempdir().unwrap();
    let (summary, whole) = run(&sudden_jet(), out.path(), Earlier::Replace, None);
    assert!(summary.most_substeps >= 4);
    // Before the step to which it goes back, between that and the divergence, and with substeps.
    for stop in [200, 430, 620] {
        run(&sudden_jet(), out.path(), Earlier::Replace, Some(stop));
        assert_eq!(run(&sudden_jet(), out.path(), Earlier::Resume, None).1, whole, "from step {stop}");
    }
    let speed = sudden_jet().measured_after(1000)("p_ux");
    assert_near(speed, 0.7, 0.02);
    let column = whole.lines().next().unwrap().split(',').position(|name| name == "p_ux").unwrap();
    assert_near(speed, whole.lines().last().unwrap().split(',').nth(column).unwrap().parse().unwrap(), 1e-9);
}
