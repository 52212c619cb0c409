//! The loads on solids.

use std::f64::consts::PI;

use proptest::prelude::*;
use serde_json::json;

use super::case::*;

/// The sum of `f_fx` over 210 steps, from rows at this interval.
fn impulse(case: &Case, every: u64) -> f64 {
    let mut simulation = case.clone().set("output.series_every", every).simulation().unwrap();
    let mut row = |_| simulation.advance(every).map(|()| simulation.measure().unwrap().get("f_fx").unwrap()).unwrap();
    (0..210 / every).map(|number| row(number) * every as f64).sum()
}

fn sudden_stream() -> Case {
    let stream = json!({"fill": "liquid", "shape": block(&[0.0; 2], &[96.0, 48.0]), "velocity": [0.03, 0]});
    Case::new(&[96, 48])
        .periodic()
        .viscosity(0.02)
        .region(stream)
        .measured_solid(json!({"shape": sphere(&[30.3, 24.2], 12.0)}))
}

#[test]
fn rows_at_any_interval_add_up_to_the_same_impulse() {
    let [by_step, others @ ..] = [1, 7, 210].map(|every| impulse(&sudden_stream(), every));
    others.into_iter().for_each(|other| assert_near(other, by_step, 1e-9));
}

#[test]
fn a_steady_force_is_the_same_in_successive_steps() {
    let mut simulation = sudden_stream().set("output.series_every", 1).simulation().unwrap();
    let forces = [2000, 1].map(|steps| simulation.advance(steps).map(|()| simulation.measure().unwrap().get("f_fx")));
    let [first, second] = forces.map(|force| force.unwrap().unwrap());
    assert_near(second, first, 0.01);
}

#[test]
fn a_meniscus_pulls_a_dipped_plate_with_the_weight_that_it_lifts() {
    for (model, angle, motion) in
        [("free-surface", 40.0, None), ("free-surface", 130.0, Some([0, 0])), ("phase-field", 60.0_f64, None)]
    {
        let (tension, gravity) = (0.004, 4e-5);
        let case = Case::new(&[60, 56]).set("model", model).viscosity(0.1).faces(&["x-"], "symmetry").pool(28.0);
        let case = case.set("physics.surface_tension", tension).set("physics.gravity", gravity);
        let motion = motion.map(|velocity| json!({"velocity": velocity}));
        let plate = json!({"shape": block(&[-2.0, 14.0], &[2.0, 50.0]), "contact_angle": angle, "motion": motion});
        let gauge = json!({"name": "h", "type": "surface_height", "at": [58]});
        let case = case.measured_solid(plate).edit(|it| it["measure"].as_array_mut().unwrap().push(gauge));
        let row = case.measured_after(12000);
        assert_near(row("f_fy") - gravity * 4.0 * (row("h") - 14.0), -2.0 * tension * angle.to_radians().cos(), 0.05);
    }
}

#[test]
fn surface_tension_carries_a_steel_needle() {
    let case = Case::new(&[70, 60]).viscosity(0.1).faces(&["x-"], "symmetry").pool(40.0);
    let case = case.set("physics.surface_tension", 0.01).set("physics.gravity", 1.2e-5);
    let needle =
        json!({"fill": "solid", "shape": sphere(&[0.0, 41.0], 12.0), "contact_angle": 120, "motion": {"density": 7.8}});
    let case = case.region(needle);
    let height = |case: &Case| case.on(&native()).after(9000).solver.bodies()[0].center[1];
    assert!(height(&case) > 25.0 && height(&case.set("physics.surface_tension", 0.002)) < 10.0);
}

#[test]
fn trapped_air_lifts_a_cup() {
    let case = Case::new(&[40, 60]).set("physics.gravity", 5e-5).viscosity(0.1).pool(50.0);
    let case = case.measured_solid(json!({"shape": block(&[8.0, 14.0], &[32.0, 32.0])}));
    let case =
        case.paint("liquid", block(&[10.0, 13.0], &[30.0, 30.0])).paint("gas", block(&[10.0, 20.0], &[30.0, 30.0]));
    assert_near(case.measured_after(3000)("f_fy"), 5e-5 * (24.0 * 18.0 - 20.0 * 6.0), 0.02);
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn a_submerged_solid_has_its_buoyancy_wherever_it_lies(
        offset in prop::array::uniform3(0.0..1.0_f64), degrees in 0.0..90.0, dimensions in 2..4_usize, is_round: bool,
    ) {
        let centre = &offset.map(|by| 13.0 + by)[..dimensions];
        let corner = |by: f64| Vec::from_iter(centre.iter().map(|middle| middle + by));
        let rotate = &[degrees, 20.0, 0.0][..2 * dimensions - 3];
        let (shape, volume) = match is_round {
            true => (sphere(centre, 12.0), [36.0 * PI, 288.0 * PI][dimensions - 2]),
            false => (json!({"type": "box", "min": corner(-6.0), "max": corner(6.0), "rotate": rotate}), 12_f64.powi(dimensions as i32)),
        };
        let case = Case::new(&[28, 28, 30][3 - dimensions..]).set("physics.gravity", 2e-5).viscosity(1e-5).pool(27.0);
        let row = case.set("walls.friction_law", true).measured_solid(json!({"shape": shape})).measured_after(100);
        assert_near(row(["f_fy", "f_fz"][dimensions - 2]), 2e-5 * volume, 0.01);
        assert_below(row("max_speed"), 1e-6);
    }
}
