//! The hydrostatic start.

use super::{GRAVITY, ball, block, paint};
use crate::problem::Start;
use serde_json::json;

/// The boxes are 40 cells wide.
#[track_caller]
fn assert_depth(start: &Start, [x, y]: [usize; 2], expected: f64) {
    let depth = f64::from(start.pressure[x + 40 * y]) / GRAVITY;
    assert!((depth - expected).abs() < 0.01, "the pressure at {x}, {y} is that of the depth {depth}, not {expected}");
}

#[test]
fn pool_is_hydrostatic_and_a_drop_above_it_is_not() {
    let pool = block("liquid", &[0.0, 0.0], &[40.0, 30.3]);
    let regions = json!([pool, ball("gas", &[20.0, 10.0], 8.0), ball("liquid", &[20.0, 60.0], 12.0)]);
    for model in ["model=free-surface", "model=phase-field"] {
        let start = paint(&[40, 80], regions.clone(), &[model]);
        assert_depth(&start, [3, 0], 29.8);
        assert_depth(&start, [20, 10], 19.8);
        assert_depth(&start, [20, 33], -3.2);
        assert_depth(&start, [20, 60], 0.0);
        assert_depth(&start, [20, 52], 0.0);
    }
}

#[test]
fn drop_that_touches_a_pool_does_not_raise_its_level() {
    let regions = json!([block("liquid", &[0.0, 0.0], &[40.0, 20.0]), ball("liquid", &[20.0, 25.0], 12.0)]);
    assert_depth(&paint(&[40, 40], regions, &[]), [20, 0], 19.5);
}

#[test]
fn separate_pools_have_their_own_levels_even_under_a_ledge() {
    let regions = json!([
        block("liquid", &[0.0, 0.0], &[20.0, 30.0]),
        block("liquid", &[20.0, 0.0], &[40.0, 12.5]),
        block("solid", &[19.0, 0.0], &[21.0, 40.0]),
        block("solid", &[0.0, 10.0], &[15.0, 40.0]),
        block("solid", &[20.0, 0.0], &[40.0, 4.0]),
    ]);
    let start = paint(&[40, 40], regions, &[]);
    assert_depth(&start, [2, 0], 29.5);
    assert_depth(&start, [30, 4], 8.0);
}

#[test]
fn liquid_is_one_body_across_a_periodic_face() {
    let regions = json!([block("liquid", &[0.0, 0.0], &[10.0, 20.0]), block("liquid", &[30.0, 10.0], &[40.0, 20.0])]);
    assert_depth(&paint(&[40, 40], regions.clone(), &["domain.boundaries.x=periodic"]), [35, 12], 7.5);
    assert_depth(&paint(&[40, 40], regions, &[]), [35, 12], 0.0);
}

#[test]
fn pressure_level_holds_everywhere() {
    let start = paint(&[40, 40], json!([ball("liquid", &[20.0, 30.0], 8.0)]), &["physics.pressure_level=10"]);
    assert_depth(&start, [0, 0], 9.5);
    assert_depth(&start, [20, 30], -20.5);
}

#[test]
fn only_a_floor_bears_weight() {
    let pool = json!([block("liquid", &[0.0, 0.0], &[40.0, 20.0])]);
    for face in ["domain.boundaries.y=periodic", "domain.boundaries.y-=outflow"] {
        assert_depth(&paint(&[40, 40], pool.clone(), &[face]), [5, 5], 0.0);
    }
    assert_depth(&paint(&[40, 40], json!([]), &["background=liquid"]), [5, 0], 39.5);
    let sideways = format!("physics.gravity=[{GRAVITY},0]");
    assert_depth(&paint(&[40, 40], json!([block("liquid", &[25.0, 0.0], &[40.0, 40.0])]), &[&sideways]), [39, 7], 14.5);
}

#[test]
fn liquid_in_a_body_is_hydrostatic_below_its_own_level() {
    for motion in [json!({"velocity": [0.01, 0]}), json!({"density": 0.5})] {
        let mut cup = block("solid", &[10.0, 14.0], &[30.0, 36.0]);
        cup["motion"] = motion;
        let inside = [block("gas", &[13.0, 17.0], &[27.0, 38.0]), block("liquid", &[13.0, 17.0], &[27.0, 30.4])];
        let carried = paint(&[40, 40], json!([cup, inside[0], inside[1]]), &[]);
        assert_depth(&carried, [20, 17], 12.9);
        let afloat =
            paint(&[40, 40], json!([block("liquid", &[0.0, 0.0], &[40.0, 22.0]), cup, inside[0], inside[1]]), &[]);
        assert_depth(&afloat, [20, 17], 12.9);
        assert_depth(&afloat, [20, 13], 8.5);
    }
}
