//! Axisymmetric flows against exact solutions and conservation.

use std::f64::consts::PI;

use proptest::prelude::*;
use serde_json::json;

use super::case::*;

fn drum(size: [usize; 2], model: &str) -> Case {
    Case::new(&size).set("domain.axisymmetric", true).set("model", model)
}

fn splash(model: &str) -> Case {
    let drop = json!({"fill": "liquid", "shape": sphere(&[0.0, 24.0], 16.0), "velocity": [0, -0.05]});
    let case = drum([32, 40], model).viscosity(0.01).set("physics.gravity", 5e-5).set("physics.surface_tension", 1e-3);
    case.pool(12.3).region(drop)
}

#[test]
fn pipe_flow_converges_at_second_order() {
    for model in MODELS {
        let errors = [4, 8, 16].map(|radius| {
            let (squared, peak) = ((radius * radius) as f64, 0.01);
            let case = drum([radius, 4], model).faces(&["y"], "periodic").set("background", "liquid");
            let case = case.set("physics.gravity", json!([0, 4.0 * 0.05 * peak / squared]));
            let mut run = case.on(&native()).after(50 * squared as u64);
            let exact = |ring: usize| peak * (1.0 - (ring as f64 + 0.5).powi(2) / squared);
            (0..radius).map(|x| (f64::from(run.at([x, 1, 0]).velocity[1]) - exact(x)).abs() / peak).fold(0.0, f64::max)
        });
        assert!(errors[0] < 0.02 && errors.windows(2).all(|pair| pair[0] > 3.5 * pair[1]), "{model}: {errors:?}");
    }
}

/// The stream function r J1(a r) sin(k z) decays at the rate nu (a^2 + k^2), where J1(a R) = 0.
#[test]
fn eddy_decays_as_stokes_flow_does() {
    let (a, k) = (3.831_706 / 16.0, PI / 16.0);
    let bessel = |order: i32| {
        let factorial = |n: i32| (1..=n).map(f64::from).product::<f64>();
        let term = |m: i32| {
            let coefficient =
                (-1.0_f64).powi(m) * f64::powi(0.5 * a, 2 * m + order) / (factorial(m) * factorial(m + order));
            format!("({coefficient:e}) * x^{}", 2 * m + order)
        };
        format!("({})", Vec::from_iter((0..10).map(term)).join(" + "))
    };
    let velocity =
        [format!("-0.001 * {k} * {} * cos({k} * y)", bessel(1)), format!("0.001 * {a} * {} * sin({k} * y)", bessel(0))];
    for model in MODELS {
        let liquid = json!({"fill": "liquid", "shape": block(&[-20.0; 2], &[40.0; 2]), "velocity": velocity});
        let mut run = drum([16, 16], model).faces(&["x+", "y"], "free-slip").region(liquid).on(&native());
        let [early, late] = [300, 400].map(|steps| run.advance(steps).kinetic_energy);
        assert_near((early / late).ln() / 800.0, 0.05 * (a * a + k * k), 0.015);
    }
}

#[test]
fn drop_rests_under_laplace_pressure() {
    // The phase field's error is (4 cells / R)^2 / 4.
    for (model, tolerance, speed) in [("free-surface", 0.002, 1e-5), ("phase-field", 0.02, 1e-4)] {
        let case =
            drum([28, 56], model).set("physics.surface_tension", 2e-3).paint("liquid", sphere(&[0.0, 28.2], 32.0));
        let probes =
            [("in", [5, 30]), ("out", [26, 54])].map(|(name, at)| json!({"name": name, "type": "probe", "at": at}));
        let row = case.set("measure", json!(probes)).measured_after(6000);
        assert_near(row("in_pressure") - row("out_pressure"), 2.0 * 2e-3 / 16.0, tolerance);
        assert_below(row("max_speed"), speed);
    }
}

/// Its pole passes from cell to cell, so the links beside the axis meet the surface at every depth.
#[test]
fn nearly_inviscid_drop_rings_without_gaining_speed() {
    let drop = json!({"type": "ellipsoid", "center": [0, 0], "radii": [23.4, 25.2]});
    let case = drum([32, 32], "free-surface").faces(&["y-"], "symmetry").viscosity(5e-4).paint("liquid", drop);
    let case = case.set("physics.surface_tension", 2e-3).set("free_surface.regularized", true);
    let (mut run, pole_speed) = (case.on(&native()), 1.2 * (8.0 * 2e-3 / 24.0_f64.powi(3)).sqrt());
    for _ in 0..120 {
        run.advance(100);
        let speeds = run.all().into_iter().map(|sample| sample.fill * sample.velocity[0].hypot(sample.velocity[1]));
        assert_below(speeds.fold(0.0, f32::max), 2.0 * pole_speed);
    }
}

#[test]
fn measures_are_those_of_the_whole_body() {
    for model in MODELS {
        let cap = formula("y < 30 - x * x / 40");
        let measures = json!([{"name": "h", "type": "surface_height", "at": [0]}]);
        let row = drum([20, 44], model).paint("liquid", cap).set("measure", measures).measured_after(0);
        assert_near(row("liquid_volume"), PI * 400.0 * 25.0, 0.002);
        assert_below(row("h") - 30.0, if model == "phase-field" { 0.15 } else { 0.005 });
    }
}

#[test]
fn submerged_sphere_and_ring_have_their_buoyancy() {
    for (centre, volume) in [(0.0, 4.0 / 3.0 * PI * 512.0), (13.0, 2.0 * PI * 13.0 * PI * 64.0)] {
        let case = drum([28, 44], "free-surface").set("physics.gravity", 1e-5).pool(36.0);
        let row = case.measured_solid(json!({"shape": sphere(&[centre, 17.3], 16.0)})).measured_after(3000);
        assert_near(row("f_fy"), 1e-5 * volume, 0.02);
        assert_eq!(row("f_fx"), 0.0);
    }
}

#[test]
fn inlets_on_and_off_the_axis_bring_their_flow_rate() {
    let inlets = [
        ("y-", block(&[0.0, -1.0], &[5.5, 1.0])),
        ("y-", block(&[8.0, -1.0], &[13.0, 1.0])),
        ("x+", block(&[15.0, 4.0], &[17.0, 9.0])),
    ];
    for (model, (face, shape)) in MODELS.into_iter().flat_map(|model| inlets.clone().map(|inlet| (model, inlet))) {
        let inlet = json!({"type": "inflow", "flow_rate": 1.0, "shape": shape});
        let case = drum([16, 48], model)
            .set("physics.gravity", 2e-5)
            .pool(24.0)
            .faces(&[face], inlet)
            .faces(&["y+"], "outflow");
        let [before, after] = [1000, 3000].map(|steps| case.measured_after(steps)("liquid_mass"));
        assert_near(after - before, 2000.0, 0.01);
    }
}

#[test]
fn free_sphere_floats_half_under_at_half_the_density() {
    let ball =
        json!({"fill": "solid", "name": "ball", "shape": sphere(&[0.0, 26.0], 20.0), "motion": {"density": 0.5}});
    let measures =
        json!([{"name": "b", "type": "body", "on": "ball"}, {"name": "h", "type": "surface_height", "at": [22]}]);
    let case = drum([26, 44], "free-surface").viscosity(0.1).set("physics.gravity", 1e-4).pool(24.0).region(ball);
    let row = case.set("measure", measures).measured_after(12_000);
    assert_below(row("b_y") - row("h"), 0.5);
}

#[test]
fn engines_agree_on_a_splash() {
    for model in MODELS {
        let [a, b] = both_engines().map(|engine| splash(model).on(&engine).after(150).all());
        let (fill, velocity) = largest_differences(&a, &b);
        assert_below(fill, 0.01);
        assert_below(velocity, 1e-3);
    }
}

#[test]
fn what_has_no_meaning_round_an_axis_is_refused_by_name() {
    let spinning = json!({"fill": "solid", "shape": sphere(&[0.0, 34.0], 6.0), "motion": {"velocity": [0.01, 0]}});
    for (case, key) in [
        (splash("free-surface").set("physics.gravity", json!([1e-5, -1e-5])), "physics.gravity"),
        (splash("free-surface").faces(&["x-"], "no-slip"), "domain.boundaries.x-"),
        (splash("free-surface").faces(&["x+"], "symmetry"), "domain.boundaries.x+"),
        (splash("phase-field").set("numerics", "paper"), "domain.axisymmetric"),
        (splash("free-surface").region(spinning), "regions.2.motion"),
        (Case::small_splash().set("domain.axisymmetric", true), "domain.axisymmetric"),
    ] {
        let error = case.simulation().err().unwrap().to_string();
        assert!(error.contains(key), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn drops_and_rings_keep_their_mass_and_their_momentum_along_the_axis(
        model in prop::sample::select(&MODELS[..]),
        centre in prop_oneof![Just(0.0), 12.0..16.0],
        diameter in 14.0..18.0,
        speed in 0.01..0.03,
    ) {
        let drop = json!({"fill": "liquid", "shape": sphere(&[centre, 24.0], diameter), "velocity": [0, speed]});
        let case = drum([36, 48], model).faces(&["y"], "periodic").faces(&["x+"], "free-slip").region(drop);
        let mut run = case.set("physics.surface_tension", 1e-3).on(&native());
        let (before, after) = (run.totals(), run.advance(500));
        assert_near(after.liquid_mass, before.liquid_mass, 1e-6);
        assert_near(after.liquid.centroid[1] - before.liquid.centroid[1], 500.0 * speed, 0.04);
    }
}
