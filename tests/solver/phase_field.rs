//! The phase-field model's basic physics.

use proptest::prelude::*;
use serde_json::json;

use super::case::*;

const WIDTH: f64 = 5.0;

fn mixture(size: &[usize], gas_density: f64) -> Case {
    let settings = json!({"interface_width": WIDTH, "mobility": 0.05});
    Case::new(size).set("model", "phase-field").set("phase_field", settings).set("physics.gas.density", gas_density)
}

#[test]
fn flat_interface_keeps_its_tanh_profile() {
    let engine = native();
    let case = mixture(&[4, 40], 0.001).faces(&["x"], "periodic").set("physics.surface_tension", 1e-4).pool(20.3);
    for (sample, y) in case.on(&engine).after(3000).within([0..1, 0..40, 0..1]).iter().zip(0..) {
        // The differences are second order in 1 / width.
        assert_below(f64::from(sample.fill) - 0.5 - 0.5 * (2.0 * (20.3 - f64::from(y) - 0.5) / WIDTH).tanh(), 0.012);
    }
}

#[test]
fn laplace_law_holds_at_density_ratios_1_and_1000() {
    let tension = 1e-3;
    let engine = native();
    for gas_density in [1.0, 0.001] {
        let case = mixture(&[32, 32], gas_density).faces(&["x", "y"], "free-slip").viscosity(0.15);
        let case = case.set("physics.surface_tension", tension).paint("liquid", sphere(&[0.0, 0.0], 40.0));
        let mut run = case.on(&engine).after(5000);
        let radius = (4.0 * run.totals().liquid.volume / std::f64::consts::PI).sqrt();
        assert_near(run.at([0, 0, 0]).pressure - run.at([31, 31, 0]).pressure, tension / radius, 0.03);
    }
}

#[test]
fn layered_poiseuille_flow_follows_the_viscosity_ratio() {
    let (half, force, lower, upper) = (32.0, 1e-6, 0.4, 0.1);
    let engine = native();
    let case = mixture(&[2, 64], 1.0).faces(&["x"], "periodic").viscosity(lower).pool(half);
    let case = case.set("physics.gas.kinematic_viscosity", upper).set("physics.gravity", json!([force, 0]));
    let profile = case.on(&engine).after(15000).within([0..1, 0..64, 0..1]);
    let exact = |y: f64| {
        let viscosity = if y < 0.0 { lower } else { upper };
        let skew = (upper - lower) / (upper + lower);
        force * half * half / (2.0 * viscosity) * (2.0 * viscosity / (upper + lower) - skew * y - y * y)
    };
    for (sample, y) in profile.iter().zip(0..) {
        let miss = f64::from(sample.velocity[0]) - exact((f64::from(y) + 0.5) / half - 1.0);
        assert_below(miss / exact(0.3), 0.07);
    }
}

#[test]
fn circle_carried_round_a_periodic_box_returns() {
    for engine in both_engines() {
        let everything = json!({"fill": "gas", "shape": block(&[0.0, 0.0], &[48.0, 48.0]), "velocity": [0.03, 0.03]});
        let circle = json!({"fill": "liquid", "shape": sphere(&[24.0, 24.0], 24.0), "velocity": [0.03, 0.03]});
        let (problem, mut start) = mixture(&[48, 48], 0.001).periodic().region(everything).region(circle).lattice();
        start.velocities.fill(crate::problem::signal::Field::constant([0.03, 0.03, 0.0]));
        let mut run = Run::new(&engine, problem, &start);
        let before = run.all();
        assert_below(largest_differences(&before, &run.after(1600).all()).0, 0.05);
    }
}

#[test]
fn circle_moves_on_into_gas_that_held_no_phi() {
    let engine = native();
    let circle = sphere(&[24.0, 24.0], 24.0);
    let (problem, mut start) = mixture(&[128, 48], 0.001).periodic().paint("liquid", circle).lattice();
    start.velocities.fill(crate::problem::signal::Field::constant([0.05, 0.0, 0.0]));
    let mut run = Run::new(&engine, problem, &start);
    let before = run.totals();
    assert!(run.within([80..96, 0..48, 0..1]).iter().all(|sample| sample.fill == 0.0));
    let after = run.advance(1200);
    assert_near(after.liquid_mass, before.liquid_mass, 1e-6);
    assert_near(after.liquid.centroid[0] - before.liquid.centroid[0], 60.0, 0.01);
}

#[test]
fn dry_inlet_starts_without_blowing_up_the_gas() {
    let inlet = json!({"type": "inflow", "velocity": [0, -0.02], "shape": sphere(&[24.0, 48.0], 16.0)});
    let mut run = mixture(&[48, 48], 0.001).faces(&["y+"], inlet).faces(&["x+"], "outflow").on(&native());
    let before = run.totals().liquid_mass;
    let after = run.advance(400);
    assert_below(after.max_speed, 0.1);
    assert_near(after.liquid_mass - before, 0.02 * 16.0 * 400.0, 0.01);
}

#[test]
fn sum_of_phi_does_not_drift_in_single_precision() {
    for (engine, steps) in [(native(), 100_000), (adapter(), 20_000)] {
        let wave = json!({"type": "wave", "level": 8, "amplitude": 1, "wavelength": 16});
        let case = mixture(&[16, 16], 0.001).faces(&["x"], "periodic").set("physics.gravity", json!([1e-6, -1e-5]));
        let mut run = case.set("physics.surface_tension", 1e-4).paint("liquid", wave).on(&engine);
        let sum = run.totals().liquid_mass;
        assert_near(run.advance(steps).liquid_mass, sum, 1e-11 * steps as f64);
    }
}

#[test]
fn bubble_in_a_tall_box_keeps_its_volume_as_it_rises() {
    let case = mixture(&[32, 320], 0.001).set("background", "liquid").faces(&["x"], "free-slip").viscosity(0.02);
    let case = case.set("physics.gravity", 2e-5).set("physics.surface_tension", 1e-3);
    let mut run = case.paint("gas", sphere(&[0.0, 30.0], 24.0)).on(&native());
    let (start, end) = (run.totals().gas, run.advance(8000).gas);
    assert!(end.centroid[1] > start.centroid[1] + 50.0);
    assert_near(end.volume, start.volume, 0.05);
}

#[test]
fn bubbles_under_a_free_surface_keep_their_volume_at_any_depth() {
    let case = mixture(&[64, 160], 0.001).viscosity(0.02).set("physics.gravity", 2e-5).pool(140.0);
    let case = case.set("physics.surface_tension", 1e-3).paint("gas", sphere(&[16.0, 20.0], 20.0));
    let mut run = case.paint("gas", sphere(&[46.0, 70.0], 20.0)).on(&native());
    let mut volumes = |steps| {
        run.advance(steps);
        [0..32, 32..64].map(|half| run.within([half, 0..125, 0..1]).iter().filter(|at| at.fill < 0.5).count() as f64)
    };
    for (before, after) in volumes(0).into_iter().zip(volumes(2500)) {
        assert_near(after, before, 0.03);
    }
}

#[test]
fn gas_that_the_flow_traps_keeps_its_volume_in_both_models() {
    for model in MODELS {
        let inlet = json!({"type": "inflow", "velocity": [0, 0.01]});
        let case = Case::new(&[64, 100]).set("model", model).set("physics.gravity", 5e-5).pool(12.0);
        let cup =
            case.paint("solid", block(&[14.0, 20.0], &[50.0, 52.0])).paint("gas", block(&[17.0, 20.0], &[47.0, 49.0]));
        let mut run = cup.faces(&["y-"], inlet).faces(&["y+"], "outflow").on(&native()).after(4500);
        assert!(run.at([5, 70, 0]).fill > 0.9, "{model}");
        let air = run.within([17..47, 20..49, 0..1]).iter().filter(|at| at.fill < 0.5).count();
        assert!(air as f64 > 0.9 * 30.0 * 29.0, "{model}: {air}");
    }
}

#[test]
fn drop_at_rest_has_currents_of_under_two_thousandths_of_the_capillary_speed() {
    let (tension, viscosity) = (1e-3, 0.1);
    for gas_density in [1.0, 0.001] {
        let case =
            mixture(&[40, 40], gas_density).periodic().viscosity(viscosity).set("physics.gas.kinematic_viscosity", 0.5);
        let case = case.set("physics.surface_tension", tension).paint("liquid", sphere(&[20.2, 20.4], 22.0));
        let mut run = case.on(&native()).after(4000);
        let speeds = run.all().into_iter().filter(|at| at.fill > 0.5).map(|at| at.velocity[0].hypot(at.velocity[1]));
        assert_below(speeds.fold(0.0, f32::max), 2e-3 * tension / viscosity);
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn drop_gains_the_momentum_that_the_wind_loses(
        density_power in 0.0..3.0_f64,
        viscosity_power in -2.0..2.0_f64,
        bearing in 0.0..std::f64::consts::TAU,
        tension in 1e-4..2e-3,
    ) {
        let gas_density = 0.1_f64.powf(density_power);
        // That of the gas over that of the liquid, both kinematic.
        let ratio = 10_f64.powf(viscosity_power) / gas_density;
        for size in [&[48, 48][..], &[22, 22, 22]] {
            let wind = &[0.04 * bearing.cos(), 0.04 * bearing.sin(), 0.01][..size.len()];
            let case = mixture(size, gas_density).set("phase_field.interface_width", 3.5).periodic();
            let case = case.viscosity(0.1 / ratio.max(1.0)).set("physics.gas.kinematic_viscosity", 0.1 * ratio.min(1.0));
            let case = case.region(json!({"fill": "gas", "shape": formula("x > -1"), "velocity": wind}));
            let case = case.set("physics.surface_tension", tension).paint("liquid", sphere(&vec![11.3; size.len()], 10.0));
            let mut run = case.on(&native());
            let mut momenta = |steps| {
                run.advance(steps);
                let parts = run.all().into_iter().map(|at| {
                    let along: f64 = wind.iter().zip(at.velocity).map(|(a, b)| a * f64::from(b)).sum();
                    let share = f64::from(at.fill.clamp(0.0, 1.0));
                    [share * along, (1.0 - share) * gas_density * along]
                });
                parts.fold([0.0; 2], |sum, part| [sum[0] + part[0], sum[1] + part[1]])
            };
            let (before, after) = (momenta(0), momenta(300));
            let ratio = (after[0] - before[0]) / (before[1] - after[1]);
            prop_assert!((ratio - 1.0).abs() < 0.01, "{}D: {ratio}", size.len());
        }
    }

    /// Gravity drives two layers of 20 cells along a channel.
    #[test]
    fn lower_layer_carries_its_exact_flow(density_power in 0.0..3.0_f64, viscosity_power in -1.0..1.0_f64) {
        let (gas_density, ratio) = (0.1_f64.powf(density_power), 10_f64.powf(viscosity_power));
        let (depth, gravity) = (20.0_f64, 1e-6);
        // Both are dynamic.
        let liquid = 0.4 / ratio.max(1.0);
        let gas = liquid * ratio * gas_density;
        // The stress falls by the weight, and the speed comes back to 0 at the far wall.
        let at_floor = gravity * depth * (0.5 / liquid + (1.0 + 0.5 * gas_density) / gas) / (1.0 / liquid + 1.0 / gas);
        let exact = (at_floor * depth * depth / 2.0 - gravity * depth.powi(3) / 6.0) / liquid;
        let case = Case::new(&[2, 40]).set("model", "phase-field").faces(&["x"], "periodic").viscosity(liquid).pool(depth);
        let case = case.set("physics.gas", json!({"density": gas_density, "dynamic_viscosity": gas}));
        let case = case.set("physics.gravity", json!([gravity, 0]));
        let row = case.set("measure", json!([{"name": "q", "type": "flow_rate", "plane": {"x": 1}}])).measured_after(25_000);
        assert_near(row("q"), exact, 0.04);
    }
}
