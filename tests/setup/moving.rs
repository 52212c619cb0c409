//! Solids that move: their shapes, their mass, and what is refused or doubted.

use glam::DMat3;
use proptest::prelude::*;
use serde_json::{Value, json};

use super::{built_in, seeded, try_plan};
use crate::geometry::Vector;
use crate::rigid::World;
use crate::scene::moving::Pose;
use crate::tests::solver::case::{assert_near, block, sphere};

fn solid(shape: Value, motion: Value) -> Value {
    json!({"fill": "solid", "name": "body", "shape": shape, "motion": motion})
}

fn world(size: &[usize], regions: Value) -> crate::Result<World> {
    World::new(&try_plan(size, regions, &[])?.moving().unwrap())
}

#[test]
fn mass_and_inertia_follow_from_the_shape() {
    let brick = solid(block(&[5.3, 6.0, 7.5], &[25.3, 16.0, 13.5]), json!({"density": 1}));
    let hull = &world(&[40; 3], json!([brick])).unwrap().bodies[0].hull;
    assert_near(hull.volume, 1200.0, 2e-3);
    assert!(hull.centroid.distance(Vector::new(15.3, 11.0, 10.5)) < 0.01);
    assert!(hull.inertia.abs_diff_eq(DMat3::from_diagonal(100.0 * Vector::new(136.0, 436.0, 500.0)), 250.0));

    let hollow = json!({"fill": "gas", "shape": sphere(&[20.0, 20.0], 12.0)});
    let ring = json!([solid(sphere(&[20.0, 20.0], 20.0), json!({"mass": 3})), hollow]);
    let hull = &world(&[40; 2], ring).unwrap().bodies[0].hull;
    assert_near(hull.volume, 64.0 * std::f64::consts::PI, 2e-3);
    assert_near(hull.inertia.z_axis.z, hull.volume * 0.5 * 136.0, 2e-3);
}

#[test]
fn a_torque_turns_a_body_by_the_inertia_that_it_is_given() {
    let turning = |size: &[usize], motion: Value, axis: usize| {
        let ball = solid(sphere(&[15.0; 3][..size.len()], 12.0), motion);
        let change = world(size, json!([ball])).unwrap().bodies[0].respond(&Default::default(), Vector::ZERO, [0.0; 6]);
        change.mobility[3 + axis][3 + axis]
    };
    assert_near(turning(&[30; 2], json!({"mass": 100, "inertia": [700]}), 2), 1.0 / 700.0, 1e-9);
    assert_near(turning(&[30; 2], json!({"mass": 100}), 2), 1.0 / (0.5 * 100.0 * 36.0), 5e-3);
    for (axis, moment) in [3e4, 4e4, 5e4].into_iter().enumerate() {
        assert_near(turning(&[30; 3], json!({"density": 1, "inertia": [3e4, 4e4, 5e4]}), axis), 1.0 / moment, 1e-9);
    }
    // About a hinge, Steiner's term is added.
    let hinged = json!({"mass": 100, "inertia": [700], "center": [15, 20], "center_of_mass": [15, 15], "free": ["rz"]});
    assert_near(turning(&[30; 2], hinged, 2), 1.0 / (700.0 + 100.0 * 25.0), 1e-9);
    let impossible = solid(sphere(&[15.0; 3], 12.0), json!({"density": 1, "inertia": [1, 1, 3]}));
    super::assert_refused(try_plan(&[30; 3], json!([impossible]), &[]), &["motion.inertia", "the other two"]);
}

#[test]
fn a_mesh_has_its_volume_and_parts_that_abut_have_no_seam() {
    let cells = |plan: &crate::setup::Plan| plan.painted().solid.iter().filter(|&&wall| wall != 0).count();
    let moving = built_in("drop_on_part", &[r#"regions.0.motion={"density": 3000}"#]).moving().unwrap();
    assert_near(World::new(&moving).unwrap().bodies[0].hull.volume, cells(&built_in("drop_on_part", &[])) as f64, 0.02);

    let second = json!({"fill": "solid", "name": "body", "shape": block(&[10.5, 5.0], &[20.0, 15.0])});
    let world =
        world(&[30; 2], json!([solid(block(&[5.0, 5.0], &[10.5, 15.0]), json!({"density": 1})), second])).unwrap();
    assert!(world.bodies.len() == 1 && world.moving.placed(0, Pose::START).distance(Vector::new(10.5, 9.5, 0.0)) < 0.0);
}

#[test]
fn carvings_that_abut_or_are_flush_leave_no_lid() {
    for level in [15.0, 15.3] {
        let regions = json!([
            solid(block(&[5.0, 5.0], &[35.0, 30.0]), json!({"density": 1})),
            {"fill": "liquid", "shape": block(&[10.0, 10.0], &[30.0, level])},
            {"fill": "gas", "shape": block(&[10.0, level], &[30.0, 30.0])},
        ]);
        let world = world(&[40; 2], regions).unwrap();
        assert_near(world.bodies[0].hull.volume, 30.0 * 25.0 - 20.0 * 20.0, 5e-3);
        let distance = |x: f64, y: f64| world.moving.placed(0, Pose::START).distance(Vector::new(x, y, 0.0));
        assert!((0..60).all(|height| distance(20.0, 13.0 + 0.35 * f64::from(height)) > 1.9));
        assert_near(distance(11.2, level + 0.1), 1.2, 0.01);
    }
}

#[test]
fn a_wrong_motion_is_refused_with_its_place() {
    let disc = || sphere(&[15.0, 15.0], 10.0);
    for (motion, set, words) in [
        (json!({}), "", "regions.0.motion: needs a `velocity`"),
        (json!({"density": 1, "mass": 2}), "", "motion.mass: cannot stand beside"),
        (json!({"velocity": [1, 0], "free": ["x"]}), "", "motion.free: belongs to a free solid"),
        (json!({"velocity": [1, 0], "inertia": [1]}), "", "motion.inertia: belongs to a free solid"),
        (json!({"density": 1, "inertia": [1, 1, 1]}), "", "needs one value in 2D"),
        (json!({"density": 1, "free": ["z"]}), "", "only `x`, `y` and `rz`"),
        (json!({"angular_velocity": [0, 0, 1]}), "", "needs one value in 2D"),
        (json!({"velocity": ["x", 0]}), "", "motion.velocity.0: a solid is rigid"),
        (json!({"density": 1, "velocity": [0, "t"]}), "", "motion.velocity.1: is free"),
        (json!({"velocity": ["sqrt(50 - t)", 0]}), "", "no finite number at t"),
        (json!({"density": 1}), "model=phase-field", "motion.density: the phase field has only prescribed motion"),
        (json!({"density": 1}), "numerics=paper", "try: --numerics improved"),
    ] {
        let set = if set.is_empty() { vec![] } else { vec![set] };
        let error = try_plan(&[30, 30], json!([solid(disc(), motion)]), &set).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    let drowned =
        json!([solid(disc(), json!({"density": 1})), {"fill": "liquid", "shape": block(&[0.0; 2], &[30.0, 25.0])}]);
    assert!(world(&[30; 2], drowned).err().unwrap().to_string().contains("list it after any region of fluid"));
    let two_motions = json!([solid(disc(), json!({"density": 1})), solid(disc(), json!({"density": 2}))]);
    assert!(world(&[30; 2], two_motions).err().unwrap().to_string().contains("only once"));
}

#[test]
fn free_bodies_may_touch_but_not_overlap() {
    let pair = |apart: f64| {
        let disc = |x: f64| json!({"fill": "solid", "shape": sphere(&[x, 15.0], 10.0), "motion": {"density": 1}});
        try_plan(&[40, 30], json!([disc(10.0), disc(10.0 + apart)]), &[])
    };
    assert!(pair(9.9).is_ok());
    super::assert_refused(pair(8.0), &["regions.1.motion", "overlaps that of regions.0"]);
}

#[test]
fn doubts_about_a_body_are_named() {
    for (assignment, warning) in [
        ("regions.1.shape.diameter=0.01", "only 4.0 cells across"),
        (r#"regions.1.shape={"type":"box","min":[0.02,0.02,0],"max":[0.06,0.06,0.04]}"#, "no liquid under it"),
        ("regions.1.motion.density=20", "more inertia"),
        ("regions.1.motion.velocity=[1,0,0]", "its motion is not symmetric"),
    ] {
        let warnings = built_in("sphere_entry", &[assignment]).warnings;
        assert!(warnings.iter().any(|text| text.contains(warning)), "{assignment}: {warnings:?}");
    }
}

#[test]
fn the_time_step_allows_for_the_tips_of_a_stirrer() {
    let plan = built_in("stirred_tank", &[r#"regions.2.motion.angular_velocity=[0,0,"1000 rpm"]"#]);
    let tip = 1000.0 * std::f64::consts::TAU / 60.0 * 0.06;
    assert!((0.04..=0.08).contains(&plan.units.velocity.to_lattice(tip)));
}

#[test]
fn a_centre_that_varies_is_followed() {
    let motion = json!({"center": ["15 + 5 * sin(t / 100)", 15], "angular_velocity": [0.01]});
    let mut world = world(&[30; 2], json!([solid(sphere(&[15.0, 15.0], 10.0), motion)])).unwrap();
    (1..=100).for_each(|moves| world.advance(&[Default::default()], Vector::ZERO, 4 * moves, 4).unwrap());
    assert_near(world.bodies[0].state.center[0], 15.0 + 5.0 * 4_f64.sin(), 1e-9);
    assert_near(world.bodies[0].state.angles[2], 4.0, 1e-9);
}

proptest! {
    #![proptest_config(seeded(12))]

    /// However thin it is, and however it is turned later.
    #[test]
    fn no_link_passes_through_a_plate(
        thickness in 1e-3..3.0_f64, angles in prop::array::uniform3(0.0..90.0_f64), shift in prop::array::uniform3(-0.5..0.5_f64),
    ) {
        let plate = json!({"type": "box", "min": [8, 8, 20], "max": [32, 32, 20.0 + thickness], "rotate": angles});
        let plan = try_plan(&[40; 3], json!([solid(plate, json!({"velocity": [0.01, 0, 0]}))]), &[]).unwrap();
        let moving = plan.moving().unwrap();
        let normal = crate::geometry::Rotation::new(&angles).apply(Vector::Z);
        let middle = Vector::new(20.0, 20.0, 20.0 + 0.5 * thickness) + 8.0 * normal.cross(shift.into());
        for height in -17..=17 {
            let point = middle + 0.05 * f64::from(height) * normal;
            prop_assert!(moving.placed(0, Pose::START).distance(point) < 0.0, "{height}");
        }
    }
}
