//! The impulses of contacts, apart from any flow.

use proptest::prelude::*;

use super::case::seeded;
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
    assert_eq!(apply(&vice, &[10.0], &mut changes), [0]);
    assert!(speed_within(changes[0].twist, 10.0) < 0.011);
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
