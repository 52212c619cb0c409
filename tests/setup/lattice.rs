//! Units, time steps and switches.

use super::{assert_near, assert_refused, built_in, overrides, seeded, try_plan};
use crate::problem::{Face, Method};
use crate::scenario::built_in::ALL;
use crate::scenario::{Curvature, load, parse};
use crate::setup::{plan, tuning};
use proptest::prelude::*;
use serde_json::json;

const MODELS: [&str; 2] = ["model=free-surface", "model=phase-field"];

/// Worked out separately from the relaxation rates and the dimensionless numbers that the paper gives.
#[test]
fn paper_cases_have_the_papers_lattice_values() {
    // The case, the model, the resolution, then viscosity, surface tension, gravity and steps.
    for (name, model, resolution, viscosity, tension, gravity, steps) in [
        ("gravity_wave", 0, 50, 0.01852, 0.0, 4.383e-4, 10800),
        ("gravity_wave", 0, 800, 0.01852, 0.0, 1.07e-7, 2764800),
        ("gravity_wave", 1, 100, 8.375e-4, 0.0, 1.121e-7, 955200),
        ("capillary_wave", 0, 100, 0.01852, 0.01383, 0.0, 43200),
        ("capillary_wave", 1, 200, 8.375e-4, 1.415e-5 / 1.001, 0.0, 3820800),
        ("rising_bubble_1", 0, 8, 0.004274, 4.524e-4, 2.276e-4, 1875),
        ("rising_bubble_1", 1, 32, 0.002538, 3.989e-5, 1.254e-6, 50508),
        ("rising_bubble_2", 0, 16, 0.004274, 1.799e-4, 8.081e-5, 4450),
        ("rising_bubble_2", 1, 64, 0.001684, 6.979e-6, 1.959e-7, 180725),
        ("rising_bubble_3", 0, 32, 0.03535, 3.733e-5, 8.859e-6, 19006),
        ("rising_bubble_3", 1, 32, 0.01548, 7.16e-6, 1.699e-6, 43398),
        ("rising_bubble_4", 0, 64, 0.01852, 1.503e-5, 1.244e-6, 71734),
        ("rising_bubble_4", 1, 32, 0.006944, 4.227e-6, 1.399e-6, 47822),
        ("taylor_bubble", 0, 16, 0.01852, 0.00175, 6.836e-4, 2295),
        ("taylor_bubble", 1, 128, 0.02273, 3.295e-4, 2.011e-6, 119670),
        ("drop_impact_vertical", 0, 20, 9.217e-4, 2.881e-5, 2.29e-7, 4460),
        ("drop_impact_vertical", 1, 40, 0.001006, 1.716e-5, 3.41e-8, 16346),
        ("drop_impact_oblique", 0, 20, 9.217e-4, 3.511e-4, 1.58e-9, 4210),
        ("drop_impact_oblique", 1, 80, 0.001006, 1.046e-4, 2.941e-11, 61720),
    ] {
        let plan = built_in(name, &[MODELS[model], &format!("grid.resolution={resolution}")]);
        assert_near(plan.problem.viscosity, viscosity, 5e-4);
        assert_near(plan.problem.surface_tension, tension, 5e-4);
        assert_near(-plan.problem.gravity.steady[plan.problem.dimensions - 1], gravity, 5e-4);
        assert_eq!((plan.steps, plan.problem.smagorinsky), (steps, 0.0), "{name}");
    }
}

#[test]
fn both_forms_of_physics_give_one_lattice() {
    let by_numbers = built_in("drop_impact_oblique", &[MODELS[1]]);
    let (reynolds, froude) = (416.5_f64.sqrt() / 0.011, (416.5_f64 / 0.0018).sqrt());
    let other_numbers = json!({ "numbers": { "Re": reynolds, "We": 416.5, "Fr": froude } });
    let dimensional = json!({
        "liquid": { "density": 5, "dynamic_viscosity": 5.0 / reynolds },
        "gas": { "density": 0.005, "dynamic_viscosity": 0.05 / reynolds },
        "surface_tension": 5.0 / 416.5,
        "gravity": [0, 0, -1.0 / (froude * froude)],
    });
    for physics in [other_numbers, dimensional] {
        let plan = built_in("drop_impact_oblique", &[MODELS[1], &format!("physics={physics}")]);
        assert_near(plan.problem.surface_tension, by_numbers.problem.surface_tension, 1e-12);
        assert_near(plan.problem.gravity.steady[2], by_numbers.problem.gravity.steady[2], 1e-12);
        assert_near(plan.numbers.ohnesorge.unwrap(), 0.011, 1e-12);
        let Method::PhaseField(method) = plan.problem.method else { panic!("another model") };
        assert_near(method.gas_density, 1e-3, 1e-12);
        assert_near(method.gas_viscosity, 10.0 * plan.problem.viscosity, 1e-12);
    }
}

/// The phase field has no free solids.
fn in_each_model() -> impl Iterator<Item = (&'static crate::scenario::built_in::BuiltIn, &'static str)> {
    let all = ALL.iter().flat_map(|file| MODELS.map(|model| (file, model)));
    all.filter(|(file, model)| !model.contains("phase") || !["sphere_entry", "buoy_in_waves"].contains(&file.name))
}

#[test]
fn resolved_scenario_gives_the_same_problem_from_any_folder() {
    for (file, model) in in_each_model() {
        let first = built_in(file.name, &[model]);
        let text = first.scenario.to_json();
        let second = plan(&parse(text.as_bytes(), "resolved", "elsewhere".as_ref(), &overrides(&[])).unwrap()).unwrap();
        assert_eq!((first.problem, first.units, first.steps), (second.problem, second.units, second.steps));
        assert_eq!(text, second.scenario.to_json());
        assert!(!file.description().is_empty());
    }
}

#[test]
fn lattice_depends_on_neither_end_time_nor_output() {
    for (file, model) in in_each_model() {
        let longer = built_in(file.name, &[model, "end_time=1234.5", r#"output={"series_every": 0.0123}"#]);
        assert_eq!(built_in(file.name, &[model]).problem, longer.problem, "{}", file.name);
    }
}

#[test]
fn each_scheme_has_its_own_curvature_models() {
    let curvature = |set: &[&str]| match built_in("gravity_wave", set).problem.method {
        Method::FreeSurface(method) => method.curvature,
        Method::PhaseField(_) => panic!("another model"),
    };
    assert_eq!(curvature(&[]), Curvature::HeightFunction);
    assert_eq!(curvature(&["numerics=paper"]), Curvature::FiniteDifference);
    assert_eq!(curvature(&["numerics=paper", "free_surface.curvature=paraboloid"]), Curvature::Paraboloid);
}

#[test]
fn water_on_a_coarse_grid_gets_a_subgrid_model_and_honey_none() {
    let water = built_in("dam_break", &["numerics=paper"]);
    assert!(matches!(&water.problem.method, Method::FreeSurface(method) if method.regularized));
    assert!(water.problem.smagorinsky > 0.0 && water.report().to_string().contains("subgrid model with"));
    assert_eq!(built_in("dam_break", &["physics.liquid=honey"]).problem.smagorinsky, 0.0);
    assert_eq!(built_in("dam_break", &["turbulence.smagorinsky=0"]).problem.smagorinsky, 0.0);
}

#[test]
fn time_step_overrules_a_relaxation_rate() {
    let plan = built_in("gravity_wave", &["grid.time_step=0.001"]);
    assert_eq!(plan.steps, 80_000);
    assert_near(plan.problem.viscosity, 0.01, 1e-12);
}

#[test]
fn shaking_has_its_period_and_its_end_in_steps() {
    let plan = built_in("sloshing_tank", &[]);
    let sideways = |time| plan.units.acceleration.to_file(plan.problem.gravity.at(plan.units.time.to_lattice(time))[0]);
    assert_near(sideways(1.25 / 1.425), 0.05 * 9.80665, 1e-9);
    assert_eq!(sideways(2.2), 0.0);
}

#[test]
fn faces_and_walls_carry_their_angles_and_velocities() {
    let faces = r#"domain.boundaries={"x": "symmetry", "x+": "outflow", "y-": {"type": "no-slip", "velocity": [0.05, 0]},
        "y+": {"type": "no-slip", "contact_angle": 60}}"#;
    for (model, default_angle) in MODELS.into_iter().zip([None, Some(22_f64.to_radians())]) {
        let plan = try_plan(&[8, 8], json!([]), &[faces, model, "phase_field.contact_angle=22"]).unwrap();
        let expected = [[Face::Mirror, Face::Outflow], [Face::Wall(1), Face::Wall(2)], [Face::Periodic; 2]];
        assert_eq!((plan.problem.faces, plan.mirrors), (expected, [Some(0), None, None]));
        let [_, moving, wetted] = plan.problem.walls[..] else { panic!("another number of walls") };
        assert_eq!((moving.velocity, moving.contact_angle), ([0.05, 0.0, 0.0], default_angle));
        assert_eq!(wetted.contact_angle, Some(60_f64.to_radians()));
    }
}

#[test]
fn impossible_grids_are_refused() {
    let planned = |set: &[&str]| plan(&load("tap_fills_glass", &overrides(set)).unwrap());
    assert_refused(planned(&["grid.cell_size=1"]), &["grid.cell_size", "larger than the domain"]);
    assert_refused(planned(&["end_time=1e20"]), &["end_time", "steps"]);
    assert_refused(planned(&["physics.gas=mercury", MODELS[1]]), &["physics.gas", "denser"]);
    assert_eq!(planned(&["grid.cell_size=1e-12"]).unwrap_err().exit_status(), 4);
    assert_eq!(planned(&["grid.cell_size=1e-6"]).unwrap().problem.cells, [60_000, 60_000, 90_000]);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn chosen_time_step_is_safe_for_any_falling_drop(
        decades in -3.0..0.0_f64,
        speed in 0.0..3.0_f64,
        liquid in prop::sample::select(&["water", "oil", "honey", "mercury"][..]),
        model in 0..2_usize,
    ) {
        let size = 10_f64.powf(decades);
        let drop = json!({ "type": "sphere", "center": [0.5 * size, 0.7 * size], "diameter": 0.4 * size });
        let regions = json!([{ "fill": "liquid", "shape": drop, "velocity": [0, -speed] }]);
        let physics = json!({ "liquid": liquid, "surface_tension": 0.07, "gravity": 9.81 });
        let set = [
            &format!("physics={physics}"),
            &format!("domain.size=[{size},{size}]"),
            &format!("grid={{\"cell_size\": {}}}", size / 50.0),
            MODELS[model],
        ];
        let plan = try_plan(&[1, 1], regions, &set).unwrap();
        let impact = (speed * speed + 2.0 * 9.81 * 0.89 * size).sqrt();
        prop_assert!(plan.units.velocity.to_lattice(impact) <= tuning::SPEED);
        prop_assert!(plan.problem.surface_tension <= tuning::RISKY_TENSION);
        prop_assert!(plan.problem.viscosity <= tuning::LIQUID_VISCOSITY * 1.000_001);
        prop_assert!(!plan.warnings.concat().contains("diverge"), "{:?}", plan.warnings);
    }
}
