//! The contacts of free bodies, apart from any flow.

use proptest::prelude::*;
use serde_json::{Value, json};

use super::case::*;
use crate::rigid::Change;
use crate::rigid::impulses::{Contact, apply};
use crate::rigid::spatial::*;

fn body(mass: f64, twist: Six) -> Change {
    let mobility = std::array::from_fn(|row| std::array::from_fn(|column| f64::from(row == column) / mass));
    Change { twist, mobility }
}

fn upwards(sides: &[(usize, f64)], arm: f64, least_speed: f64) -> Contact {
    let side = |&(body, sign): &(usize, f64)| (body, [0.0, sign, 0.0, 0.0, 0.0, sign * arm]);
    Contact { sides: sides.iter().map(side).collect(), least_speed }
}

#[test]
fn a_stack_comes_to_rest_at_any_ratio_of_masses() {
    for mass in [1e-6, 1.0, 1e6] {
        let falling = [0.0, -0.01, 0.0, 0.0, 0.0, 1e-4];
        let mut changes = [body(1.0, falling), body(mass, falling)];
        let at = |arm: i32| [&[(0, 1.0)][..], &[(1, 1.0), (0, -1.0)]].map(|it| upwards(it, arm.into(), 0.0));
        apply(&Vec::from_iter((-20..=20).flat_map(at)), &[20.0; 2], &mut changes);
        assert!(changes.iter().flat_map(|it| it.twist).all(|speed| speed.abs() < 1e-8), "{mass}");
    }
}

#[test]
fn a_jammed_body_is_named_and_not_shot_out() {
    let mut changes = [body(1.0, [0.0; 6])];
    let vice = [upwards(&[(0, 1.0)], 0.0, 0.0), upwards(&[(0, -1.0)], 1e-4, 0.01)];
    assert_eq!(apply(&vice, &[10.0], &mut changes).jammed, [0]);
    assert!(speed_within(changes[0].twist, 10.0) < 0.011);
}

/// The acceleration along a floor of a body that lies on it, over that of free sliding.
fn acceleration_on_slope(shape: Value, slope: f64, friction: Option<f64>, floor: &str) -> f64 {
    let dimensions = shape["min"].as_array().or(shape["center"].as_array()).unwrap().len();
    let pull = if dimensions == 2 { json!([1e-5 * slope, -1e-5]) } else { json!([6e-6 * slope, 8e-6 * slope, -1e-5]) };
    let case = Case::new(&[48, 24, 24][..dimensions])
        .set("physics.gravity", pull)
        .faces(&[["y-", "z-"][dimensions - 2]], floor);
    let body = json!({"fill": "solid", "shape": shape, "motion": {"density": 2, "friction": friction}});
    let mut run = case.region(body).on(&native()).after(300);
    let before = run.solver.bodies()[0].velocity;
    run.advance(300);
    let after = run.solver.bodies()[0].velocity;
    (after[0] - before[0]).hypot(after[1] - before[1]) / (300.0 * 1e-5 * slope)
}

#[test]
fn a_block_rests_on_a_slope_up_to_coulombs_angle_and_a_cylinder_rolls() {
    for shape in [block(&[4.0, 0.6], &[16.0, 6.6]), block(&[4.0, 4.0, 0.6], &[14.0, 14.0, 5.6])] {
        let acceleration = |slope, friction, floor| acceleration_on_slope(shape.clone(), slope, friction, floor);
        assert_below(acceleration(0.48, None, "no-slip"), 1e-3);
        assert_near(acceleration(0.8, None, "no-slip"), 1.0 - 0.5 / 0.8, 0.01);
        assert_near(acceleration(0.4, Some(0.1), "no-slip"), 0.75, 0.01);
        assert_near(acceleration(0.2, None, "free-slip"), 1.0, 0.01);
    }
    // The points of its surface make it a polygon, which resists a little.
    assert_near(acceleration_on_slope(sphere(&[12.0, 10.6], 20.0), 0.5, None, "no-slip"), 2.0 / 3.0, 0.1);
}

#[test]
fn a_body_that_leaves_by_an_outlet_is_gone() {
    let case = Case::new(&[24, 24]).set("physics.gravity", 1e-4).faces(&["y+"], "outflow");
    let thrown = json!({"density": 2, "velocity": [0, 0.09]});
    let case =
        case.region(json!({"fill": "solid", "name": "ball", "shape": sphere(&[12.0, 14.0], 8.0), "motion": thrown}));
    let case = case.set("measure", json!([{"name": "b", "type": "body", "on": "ball"}]));
    assert_near(case.measured_after(100)("b_y"), 22.5, 0.01);
    // By then it would have fallen back.
    assert!(case.measured_after(1800)("b_y").is_nan());
}

proptest! {
    #![proptest_config(seeded(200))]

    /// Velocities that close no gap are a cone. The projection onto it does no work.
    #[test]
    fn the_impulses_are_the_projection_onto_the_open_velocities(
        twists in prop::array::uniform3(prop::array::uniform6(-1e-4..1e-4_f64)),
        masses in prop::array::uniform3(0.1..10.0_f64),
        pushes in prop::collection::vec((0..3_usize, prop::array::uniform6(-1.0..1.0_f64), any::<bool>()), 1..16),
    ) {
        let contacts = Vec::from_iter(pushes.iter().map(|&(first, push, is_pair)| {
            let other = is_pair.then_some(((first + 1) % 3, push.map(|part| -part)));
            Contact { sides: [(first, push)].into_iter().chain(other).collect(), least_speed: 0.0 }
        }));
        let start = || [0, 1, 2].map(|index| body(masses[index], twists[index]));
        let mut changes = start();
        apply(&contacts, &[0.01; 3], &mut changes);
        prop_assert!(contacts.iter().all(|contact| contact.lack(&changes) < 1e-8));
        let work = |index: usize| masses[index] * dot(plus(changes[index].twist, -1.0, twists[index]), changes[index].twist);
        prop_assert!((0..3).map(work).sum::<f64>().abs() < 1e-14);
        // It is unique, so the order of the contacts does not matter.
        let (mut again, reversed) = (start(), Vec::from_iter(contacts.into_iter().rev()));
        apply(&reversed, &[0.01; 3], &mut again);
        prop_assert!(changes.iter().zip(&again).all(|(a, b)| speed_within(plus(a.twist, -1.0, b.twist), 1.0) < 1e-7));
    }
}
