//! Inlets carry the flow rate of their true shape.

use std::f64::consts::PI;

use crate::Result;
use crate::setup::Plan;
use proptest::prelude::*;
use serde_json::{Value, json};

use super::{assert_near, assert_refused, block, built_in, seeded, try_plan};

/// A cube of 20 cells with an inflow of 0.05 through its top.
fn with_inlet(shape: Value, regions: Value) -> Result<Plan> {
    let face = json!({ "type": "inflow", "velocity": [0, 0, -0.05], "shape": shape });
    try_plan(&[20; 3], regions, &[&format!("domain.boundaries.z+={face}")])
}

/// In lattice units.
fn flow_rate(plan: &Plan) -> f64 {
    let start = plan.painted();
    let inlets = &start.openings;
    assert!(inlets.iter().all(|inlet| inlet.cell[inlet.axis] == inlet.side * (plan.problem.cells[inlet.axis] - 1)));
    inlets.iter().zip(start.drives.at(inlets, 0).unwrap()).map(|(inlet, velocity)| velocity[inlet.axis].abs()).sum()
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn inlet_of_any_size_has_the_exact_flow_rate(x in 8.0..12.0_f64, y in 8.0..12.0_f64, size in 0.6..7.0_f64) {
        let disc = PI / 4.0 * size * size;
        for (shape, area) in [
            (json!({ "type": "sphere", "center": [x, y, 20], "diameter": size }), disc),
            (json!({ "type": "cylinder", "from": [x, y, 15], "to": [x, y, 20], "diameter": size }), disc),
            (json!({ "type": "cylinder", "from": [x, y, 20], "to": [x, y, 25], "diameter": size }), disc),
            (json!({ "type": "box", "min": [x, y, 20], "max": [x + size, y + 1.7, 20] }), 1.7 * size),
            (Value::Null, 400.0),
        ] {
            assert_near(flow_rate(&with_inlet(shape, json!([])).unwrap()), 0.05 * area, 1e-3);
        }
    }
}

#[test]
fn tap_delivers_its_stated_millilitres() {
    let plan = built_in("tap_fills_glass", &[]);
    assert_near(plan.units.volume.to_file(flow_rate(&plan)) / plan.units.time_step(), 0.4 * PI * 0.006 * 0.006, 1e-5);
}

#[test]
fn buried_or_stray_inlet_is_refused_and_a_half_covered_one_is_named() {
    let nozzle = |height: f64| json!({ "type": "sphere", "center": [10, 10, height], "diameter": 8 });
    let lid = |end: f64| json!([block("solid", &[0.0, 0.0, 18.0], &[end, 20.0, 20.0])]);
    assert_refused(with_inlet(nozzle(20.0), lid(20.0)), &["domain.boundaries.z+", "buried in a solid"]);
    assert_refused(with_inlet(nozzle(10.0), json!([])), &["domain.boundaries.z+", "does not meet this face"]);
    let half = with_inlet(nozzle(20.0), lid(10.0)).unwrap();
    assert_near(flow_rate(&half), 0.05 * 8.0 * PI, 1e-4);
    assert!(half.warnings.concat().contains("solids cover 50% of the inlet"));
}

#[test]
fn inlet_into_a_closed_box_is_named_when_it_runs_out_of_room() {
    let warnings = |set: &[&str]| built_in("tap_fills_glass", set).warnings.concat();
    let text = warnings(&["end_time=6"]);
    let time = text.split("fill the box at t = ").nth(1).and_then(|rest| rest.split(' ').next()).expect(&text);
    // The glass's volume over the flow rate.
    assert_near(time.parse::<f64>().unwrap(), 0.028_f64.powi(2) * 0.09 / (0.4 * 0.006_f64.powi(2)), 0.01);
    assert!(!warnings(&["end_time=4.5"]).contains("fill the box"));
    assert!(warnings(&["model=phase-field"]).contains("squeeze the phase field's gas"));
    assert!(!warnings(&["model=phase-field", "end_time=6", "domain.boundaries.x-=outflow"]).contains("the inlets"));
}

#[test]
fn an_outflow_without_a_shape_is_the_rest_of_a_face_in_any_place_of_its_list() {
    let tap = json!({"type": "inflow", "velocity": [0, -0.01], "shape": {"type": "sphere", "center": [10, 20], "diameter": 8}});
    let with = |list: serde_json::Value| try_plan(&[20, 20], json!([]), &[&format!("domain.boundaries.y+={list}")]);
    for list in [json!([tap, {"type": "outflow"}]), json!([{"type": "outflow"}, tap])] {
        let plan = with(list).unwrap();
        let walls = Vec::from_iter(plan.painted().openings.iter().map(|it| Some(it.wall)));
        let counts = [Some(plan.openings[0].wall), plan.openings[0].rim]
            .map(|wall| walls.iter().filter(|it| **it == wall).count());
        assert_eq!((plan.problem.faces[1][1], counts), (crate::problem::Face::Outflow, [8, 2]));
    }
    super::assert_refused(with(json!([{"type": "outflow"}, {"type": "no-slip"}])), &["y+.1", "the rest of the face"]);
    super::assert_refused(with(json!(vec![tap; 65])), &["65 entries", "limit of 64"]);
}
