//! Solids that move and float.

use lbm_gpu_engine::Order;
use proptest::prelude::*;
use serde_json::{Value, json};

use super::case::*;
use crate::engine::{self, DeviceChoice, EngineOptions};
use crate::solver::BodyReading;

fn solid(shape: Value, motion: Value) -> Value {
    json!({"fill": "solid", "name": "body", "shape": shape, "motion": motion})
}

fn reading(run: &Run) -> BodyReading {
    run.solver.bodies()[0]
}

/// The mean of a value over so many steps, and the greatest distance from it.
fn mean_of(run: &mut Run, steps: u64, mut value: impl FnMut(&mut Run) -> f64) -> (f64, f64) {
    let values = Vec::from_iter((0..steps / 6).map(|_| run.solver.advance(6).map(|()| value(run)).unwrap()));
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (mean, values.iter().map(|value| (value - mean).abs()).fold(0.0, f64::max))
}

fn force(axis: usize) -> impl FnMut(&mut Run) -> f64 {
    move |run| run.force_on(1)[axis]
}

fn stream(size: &[usize], velocity: &[f64]) -> Case {
    let all = block(&vec![0.0; size.len()], &Vec::from_iter(size.iter().map(|&cells| cells as f64)));
    Case::new(size).periodic().region(json!({"fill": "liquid", "shape": all, "velocity": velocity}))
}

#[test]
fn a_body_that_moves_with_a_stream_feels_no_force() {
    let tilted = json!({"type": "box", "min": [6, 9, 7], "max": [17, 14, 13], "rotate": [10, 20, 30]});
    for (size, velocity, shape) in [
        (&[48, 40][..], &[0.05, -0.03][..], sphere(&[30.0, 12.3], 15.0)),
        (&[26, 24, 22], &[0.04, 0.03, -0.02], tilted),
    ] {
        let case = stream(size, velocity).region(solid(shape, json!({"velocity": velocity})));
        for (model, viscosity) in [("free-surface", 0.05), ("free-surface", 1e-5), ("phase-field", 0.05)] {
            let case =
                case.clone().set("model", model).viscosity(viscosity).set("walls.friction_law", viscosity < 1e-3);
            let mut run = case.on(&native());
            let (mean, scatter) = mean_of(&mut run, 600, force(0));
            // The stream carries 0.05 or more through the body's section. A low viscosity leaves more ripples.
            let most = if viscosity < 1e-3 { 2e-3 } else { 2e-5 };
            assert_below(mean.abs() + scatter, most);
            let stirred = run
                .all()
                .into_iter()
                .filter(|it| it.is_simulated())
                .map(|it| (it.velocity[0] - velocity[0] as f32).abs());
            assert_below(stirred.fold(0.0, f32::max), most);
        }
    }
}

#[test]
fn a_float_that_drifts_with_a_current_keeps_its_speed_and_its_draught() {
    let current = json!({"fill": "liquid", "shape": block(&[0.0, 0.0], &[90.0, 30.3]), "velocity": [0.03, 0]});
    let case = Case::new(&[90, 50]).faces(&["x"], "periodic").faces(&["y-"], "free-slip").set("physics.gravity", 1e-4);
    let float = solid(sphere(&[40.0, 30.3], 20.0), json!({"density": 0.5, "velocity": [0.03, 0]}));
    let body = reading(&case.region(current).region(float).on(&native()).after(4000));
    assert_near(body.center[0], 160.0, 0.005);
    assert_below(body.center[1] - 30.3, 0.25);
}

#[test]
fn a_dragged_body_feels_the_force_of_a_resting_one_in_the_stream() {
    for (model, size, viscosity) in [
        ("free-surface", &[160, 90][..], 0.02),
        ("phase-field", &[120, 70], 0.05),
        ("free-surface", &[48, 32, 32], 0.02),
    ] {
        let shape = sphere(&[30.2, 20.4, 15.7][..size.len()], if size.len() == 2 { 16.0 } else { 12.0 });
        let (along, against) = (&[0.04, 0.0, 0.0][..size.len()], &[-0.04, 0.0, 0.0][..size.len()]);
        let resting = stream(size, along).measured_solid(json!({"shape": shape}));
        let dragged = stream(size, &vec![0.0; size.len()]).region(solid(shape, json!({"velocity": against})));
        let [(expected, _), (found, _)] = [resting, dragged].map(|case| {
            mean_of(&mut case.set("model", model).viscosity(viscosity).on(&native()).after(600), 600, force(0))
        });
        assert_near(found, expected, 0.03);
    }
}

#[test]
fn so_does_one_that_slips() {
    let (size, shape) = ([200, 100], sphere(&[60.2, 50.3], 20.0));
    let resting = json!({"fill": "solid", "shape": shape, "slip": true});
    let dragged = json!({"fill": "solid", "shape": shape, "slip": true, "motion": {"velocity": [-0.05, 0]}});
    let [(expected, _), (found, _)] =
        [stream(&size, &[0.05, 0.0]).measured_solid(resting), stream(&size, &[0.0; 2]).region(dragged)]
            .map(|case| mean_of(&mut case.viscosity(0.03).on(&native()).after(600), 900, force(0)));
    assert_near(found, expected, 0.05);
}

/// The ball's is known to be 15% too high. The images of a periodic box add to the potential flow's added mass, by Maxwell's formula.
#[test]
fn a_cylinder_and_a_ball_of_twelve_cells_have_their_added_mass() {
    use std::f64::consts::{PI, TAU};
    for (size, volume, bound) in [(&[64, 64][..], 36.0 * PI, 0.1), (&[36, 36, 36], 288.0 * PI, 0.17)] {
        let (dimensions, share) = (size.len() as f64, volume / size.iter().product::<usize>() as f64);
        let exact = volume * (1.0 / (dimensions - 1.0) + share) / (1.0 - share);
        let mut velocity = vec![json!(0); size.len()];
        velocity[0] = json!("0.006 * sin(2 * pi * t / 800)");
        let ball = solid(sphere(&[18.17, 18.3, 18.0][..size.len()], 12.0), json!({"velocity": velocity}));
        let case = stream(size, &vec![0.0; size.len()]).viscosity(1e-5).set("free_surface.regularized", true);
        let mut run = case.set("walls.friction_law", true).region(ball).on(&native()).after(804);
        let in_phase = |row: u32| {
            run.advance(12);
            run.force_on(1)[0] * (TAU * (10.0 + 12.0 * f64::from(row)) / 800.0).cos()
        };
        assert_near(-(0..100).map(in_phase).sum::<f64>() / 50.0 / (0.006 * TAU / 800.0), exact, bound);
    }
}

#[test]
fn the_force_is_smooth_as_a_body_crosses_cells() {
    let case = Case::new(&[200, 60]).faces(&["x"], "periodic").set("background", "liquid").viscosity(0.1);
    let case = case.region(solid(sphere(&[30.0, 30.2], 20.0), json!({"velocity": [0.02, 0]})));
    let (drag, scatter) = mean_of(&mut case.on(&native()).after(12000), 300, force(0));
    assert_below(scatter / drag, 0.05);
}

#[test]
fn a_turning_cylinder_feels_couettes_torque() {
    let outer = json!({"type": "sphere", "center": [22, 22], "diameter": 40, "invert": true});
    let case = Case::new(&[44, 44]).set("background", "liquid").viscosity(0.1).paint("solid", outer);
    let case = case.region(solid(sphere(&[22.0, 22.0], 20.0), json!({"angular_velocity": [0.002]})));
    let case = case.set(
        "measure",
        json!([{"name": "f", "type": "force", "on": "body"}, {"name": "b", "type": "body", "on": "body"}]),
    );
    for model in MODELS {
        let row = case.clone().set("model", model).measured_after(4000);
        assert_near(row("f_tz"), -4.0 * std::f64::consts::PI * 0.1 * 0.002 * 400.0 / 3.0, 0.03);
        assert_near(row("b_rz"), 8_f64.to_degrees(), 1e-9);
    }
}

/// The walls of a square duct slow it by the factor 1 - 1.903 k + 2 k^3, where k is the diameter over the side.
#[test]
fn a_small_sphere_settles_at_stokess_speed() {
    let case = Case::new(&[20, 20, 100]).faces(&["x-", "y-"], "symmetry").set("background", "liquid").viscosity(0.2);
    let case = case.set("physics.gravity", 5e-5).region(solid(sphere(&[0.0, 0.0, 54.0], 8.0), json!({"density": 3})));
    let (speed, _) = mean_of(&mut case.on(&native()).after(2400), 1800, |run| reading(run).velocity[2]);
    assert_near(-speed, 2.0 * 5e-5 * 64.0 / (18.0 * 0.2) * (1.0 - 1.903 * 0.2 + 2.0 * 0.008), 0.05);
}

#[test]
fn boxes_float_at_their_draught() {
    for (density, level) in [(0.1, 30.0), (0.5, 30.3), (0.9, 30.8), (0.01, 30.5)] {
        // It starts 1.3 cells too high, and the water that it then displaces raises the level.
        let bottom = level - 14.0 * density + 1.3;
        let case = Case::new(&[120, 60]).set("physics.gravity", 1e-4).viscosity(0.05).pool(level);
        let case = case.region(solid(block(&[40.2, bottom], &[80.2, bottom + 14.0]), json!({"density": density})));
        let mut run = case.on(&native()).after(9000);
        let (height, _) = mean_of(&mut run, 3000, |run| reading(run).center[1]);
        let surface: f32 = run.within([15..16, 0..60, 0..1]).iter().map(|sample| sample.fill).sum();
        assert_below(f64::from(surface) - (height - 7.0) - 14.0 * density, 0.5);
        assert_below(reading(&run).angles[2], 0.02);
    }
}

#[test]
fn a_body_as_dense_as_the_liquid_stays_and_a_very_light_one_rises_steadily() {
    let case = Case::new(&[24, 24, 60]).set("background", "liquid").set("physics.gravity", 5e-5);
    let with = |density: f64| case.clone().region(solid(sphere(&[12.2, 11.7, 20.4], 9.0), json!({"density": density})));
    assert_below(reading(&with(1.0).on(&native()).after(1000)).center[2] - 20.4, 0.05);
    let (speed, scatter) = mean_of(&mut with(0.001).on(&native()).after(1500), 600, |run| reading(run).velocity[2]);
    assert!(speed > 5e-4 && scatter < 0.1 * speed, "{speed} ± {scatter}");
}

/// The water under a raft is a spring without friction, on which any delay in the raft's answer would feed a tremor.
#[test]
fn a_raft_lies_still_over_any_depth() {
    let afloat = [(0.05, 2.0), (0.4, 5.0), (0.05, 15.0)].map(|(density, gap)| (density, gap, gap + 6.0 * density));
    for (density, gap, level) in afloat.into_iter().chain([(0.001, 1.2, 20.0), (2.5, 1.2, 20.0)]) {
        for (subcycling, viscosity) in [(true, 1e-5), (false, 1e-5), (true, 0.3)] {
            let case =
                Case::new(&[110, 32]).set("physics.gravity", 1e-4).viscosity(viscosity).set("turbulence", json!({}));
            let raft = solid(block(&[20.2, gap], &[90.2, gap + 6.0]), json!({"density": density}));
            let case = case.set("free_surface.subcycling", subcycling).pool(level + 0.3).region(raft);
            let mut run = case.on(&native()).after(1500);
            if level == 20.0 && viscosity < 0.1 {
                // Under water that is so thin, it rises or lands on the floor, and the layer under it flows fast.
                assert!(run.advance(300).max_speed < 0.04 && (reading(&run).center[1] - 4.2) * (1.0 - density) > 0.3);
                assert_below(mean_of(&mut run, 24, |run| reading(run).velocity[1]).1, 1e-4);
                continue;
            }
            assert_below(run.totals().max_speed, 0.01);
            assert_below(mean_of(&mut run, 100, |run| reading(run).velocity[1]).1, 1e-4);
        }
    }
}

#[test]
fn a_piston_may_crush_a_float_against_a_wall() {
    let piston =
        json!({"fill": "solid", "shape": block(&[50.0, 5.0], &[62.0, 38.0]), "motion": {"velocity": [0.015, 0]}});
    let case = Case::new(&[100, 50]).set("physics.gravity", 2e-4).viscosity(1e-5).set("turbulence", json!({}));
    let case = case.pool(15.0).region(solid(sphere(&[78.0, 15.0], 15.0), json!({"density": 0.5}))).region(piston);
    let mut run = case.on(&native());
    for _ in 0..20 {
        run.advance(100);
        assert_below(reading(&run).velocity[1], 0.02);
    }
}

/// The metacentre decides: a square bar floats flat, at tan = 1/2, or on its edge.
#[test]
fn a_square_bar_finds_its_stable_attitude() {
    for (density, degrees) in [(0.1, 0.0), (0.25, 0.5_f64.atan().to_degrees()), (0.5, 45.0)] {
        let bottom = 30.0 - 20.0 * density;
        let bar = json!({"type": "box", "min": [30, bottom], "max": [50, bottom + 20.0], "rotate": [12]});
        let case = Case::new(&[80, 56]).set("physics.gravity", 2e-4).viscosity(0.02).pool(30.0);
        let case = case.region(solid(bar, json!({"density": density, "free": ["y", "rz"]})));
        let (turned, _) = mean_of(&mut case.on(&native()).after(16_000), 3000, |run| reading(run).angles[2]);
        assert_below(12.0 + turned.to_degrees() - degrees, 2.0);
    }
}

#[test]
fn a_tank_that_gains_speed_pulls_its_liquid_along() {
    let tank = solid(block(&[4.0, 4.0], &[44.0, 40.0]), json!({"velocity": ["5e-6 * t", 0]}));
    let case = Case::new(&[160, 44]).set("physics.gravity", 1e-4).viscosity(0.05).region(tank);
    let case = case.paint("liquid", block(&[8.0, 8.0], &[40.0, 24.0])).paint("gas", block(&[8.0, 24.0], &[40.0, 40.0]));
    let (pull, _) = mean_of(&mut case.on(&native()).after(4000), 2100, force(0));
    assert_near(-pull, 32.0 * 16.0 * 5e-6, 0.05);
}

fn paddle() -> Case {
    let case =
        Case::new(&[100, 50]).set("physics.gravity", 1e-4).set("physics.gas.density", 0.05).viscosity(0.01).pool(25.3);
    let motion = json!({"angular_velocity": ["0.001 * sin(t / 300)"], "center": [40, 45]});
    case.region(solid(block(&[38.0, 10.0], &[42.0, 45.0]), motion))
}

#[test]
fn a_paddle_keeps_the_liquids_mass() {
    for model in MODELS {
        let mut run = paddle().set("model", model).on(&native());
        let first = run.totals();
        for _ in 0..20 {
            let totals = run.advance(211);
            assert_near(totals.liquid_mass, first.liquid_mass, 1e-6);
            // What is in the cells, without what waits at the body.
            assert_near(totals.liquid.volume, first.liquid.volume, 5e-3);
        }
    }
}

#[test]
fn a_piston_raises_the_level_by_what_it_displaces() {
    let case = Case::new(&[100, 50]).set("physics.gravity", 1e-4).set("physics.gas.density", 0.05).pool(20.0);
    let push = json!({"velocity": ["0.01 * (t < 2000) * sin(pi * t / 2000)", 0]});
    let case = case.region(solid(block(&[-20.0, 0.0], &[10.0, 40.0]), push));
    let mut run = case.on(&native()).after(12000);
    let level: f32 = run.within([60..61, 0..50, 0..1]).iter().map(|sample| sample.fill).sum();
    assert_below(f64::from(level) - 20.0 * 90.0 / (90.0 - 40.0 / std::f64::consts::PI), 0.1);
}

#[test]
fn a_piston_compresses_enclosed_gas_by_boyles_law() {
    let case = Case::new(&[120, 12]).set("background", "liquid").set("physics.surface_tension", 1e-3);
    let push = json!({"velocity": ["0.002 * (t < 3000)", 0]});
    let case =
        case.paint("gas", block(&[0.0, 0.0], &[100.0, 12.0])).region(solid(block(&[-20.0, 0.0], &[10.0, 12.0]), push));
    // The lattice's liquid is as soft as the gas. The gas at the top of a box is the atmosphere, so there is a lid.
    let run =
        case.set("domain.size", json!([120, 14])).paint("solid", block(&[0.0, 12.0], &[120.0, 14.0])).on(&native());
    let (pressure, _) = mean_of(&mut run.after(4000), 600, |run| run.at([60, 5, 0]).pressure.into());
    assert_near(3.0 * pressure, 110.0 / 104.0 - 1.0, 0.05);
}

#[test]
fn a_thin_gate_holds_the_water_back_until_it_lifts() {
    let case = Case::new(&[80, 60]).set("physics.gravity", 1e-4).paint("liquid", block(&[0.0, 0.0], &[30.0, 25.0]));
    let motion = json!({"velocity": ["0.005 * (t < 1500)", "0.03 * (t > 1500) * (t < 2500)"]});
    let mut run = case.region(solid(block(&[30.0, 0.0], &[30.1, 35.0]), motion)).on(&native()).after(1500);
    let beyond = |run: &mut Run| run.within([40..80, 0..60, 0..1]).iter().map(|sample| sample.fill).sum::<f32>();
    assert_eq!(beyond(&mut run), 0.0);
    run.advance(3000);
    assert!(beyond(&mut run) > 250.0);
}

#[test]
fn bodies_that_leave_a_wall_or_overlap_keep_the_mass() {
    let case = Case::new(&[140, 60]).set("physics.gravity", 1e-4).pool(40.3);
    let crossing = json!({"fill": "solid", "shape": sphere(&[120.0, 16.0], 10.0), "motion": {"velocity": [-0.03, 0]}});
    let case =
        case.region(solid(block(&[0.0, 0.0], &[90.0, 24.0]), json!({"velocity": [0.001, 0.001]}))).region(crossing);
    let mut run = case.on(&native());
    let first = run.totals();
    assert_near(run.advance(2400).liquid_mass, first.liquid_mass, 1e-6);
    assert!(run.within([10..85, 8..24, 0..1]).iter().all(|sample| !sample.is_simulated()));
}

#[test]
fn a_body_in_gas_falls_freely_and_comes_to_rest_on_what_is_under_it() {
    let case =
        Case::new(&[60, 120]).set("physics.gravity", 1e-4).pool(3.0).paint("solid", block(&[10.0, 0.0], &[50.0, 10.0]));
    let upper =
        json!({"fill": "solid", "shape": sphere(&[30.0, 100.0], 12.0), "motion": {"density": 5, "free": ["y"]}});
    let mut run =
        case.region(solid(block(&[20.0, 60.0], &[40.0, 70.0]), json!({"mass": 100}))).region(upper).on(&native());
    run.advance(900);
    assert_near(65.0 - reading(&run).center[1], 0.5e-4 * 900.0 * 900.0, 1e-3);
    run.advance(3000);
    let [lower, upper] = run.solver.bodies()[..] else { panic!() };
    assert_below(lower.center[1] - 15.6, 0.1);
    assert_below(upper.center[1] - 27.2, 0.2);
    assert_below(lower.velocity[1].abs() + upper.velocity[1].abs() + lower.angles[2].abs(), 1e-3);
}

#[test]
fn a_heavy_block_does_not_press_a_light_one_through_the_floor() {
    // Without friction, the lightest would be squeezed out sideways.
    for light in [json!({"density": 0.5}), json!({"density": 0.001, "free": ["y"]})] {
        let heavy = json!({"fill": "solid", "shape": block(&[22.0, 12.0], &[38.0, 28.0]), "motion": {"density": 8}});
        let case = Case::new(&[60, 40]).set("physics.gravity", 1e-4).paint("liquid", block(&[0.0, 0.0], &[4.0, 1.0]));
        let run = case.region(solid(block(&[15.0, 1.0], &[45.0, 7.0]), light)).region(heavy);
        let [light, heavy] = run.on(&native()).after(3000).solver.bodies()[..] else { panic!() };
        assert!(light.center[1] > 3.0 && heavy.center[1] - light.center[1] > 11.0, "{light:?} {heavy:?}");
    }
}

#[test]
fn a_long_shaft_is_as_fast_as_its_surface() {
    let shaft = json!({"type": "cylinder", "from": [8, 8, 0], "to": [8, 8, 120], "diameter": 6});
    let case = Case::new(&[16, 16, 120]).set("background", "liquid");
    let totals = case.region(solid(shaft, json!({"angular_velocity": [0, 0, 0.02]}))).on(&native()).advance(300);
    assert!((0.03..0.06).contains(&totals.max_speed), "{}", totals.max_speed);
}

#[test]
fn a_hinged_rod_swings_as_a_pendulum() {
    let rod = json!({"type": "box", "min": [37, 20], "max": [43, 60], "rotate": [5]});
    let hinge = [40.0 - 20.0 * 5_f64.to_radians().sin(), 40.0 + 20.0 * 5_f64.to_radians().cos()];
    let case = Case::new(&[80, 70]).set("physics.gravity", 1e-4).pool(3.0);
    let case = case.region(solid(rod, json!({"density": 2, "center": hinge, "free": ["rz"]})));
    let period = std::f64::consts::TAU * (((1600.0 + 36.0) / 12.0 + 400.0) / 20.0 / 1e-4_f64).sqrt();
    let mut run = case.on(&native()).after((0.25 * period) as u64);
    assert_near(reading(&run).angles[2].to_degrees(), -5.0, 0.01);
    run.advance((0.25 * period) as u64);
    assert_near(reading(&run).angles[2].to_degrees(), -10.0, 0.005);
}

/// A tumbling box falls into a pool beside a bubble, and a paddle turns across the periodic face.
pub fn tumbling(size: &[usize]) -> Case {
    let (up, spin) = (size.len() - 1, if size.len() == 2 { json!([0.004]) } else { json!([0.001, 0.004, 0.002]) });
    let at = |x: f64, height: f64, aside: f64| {
        let mut point = vec![0.5 * size[1] as f64 + aside; size.len()];
        (point[0], point[up]) = (x * size[0] as f64, height * size[up] as f64);
        point
    };
    let case =
        Case::new(size).faces(&["x"], "periodic").set("physics.gravity", 1e-4).set("physics.surface_tension", 3e-4);
    let case = case.set("physics.gas.density", 0.05).viscosity(0.01).set("free_surface.subcycling", true);
    let case = case.pool(0.55 * size[up] as f64).paint("gas", sphere(&at(0.3, 0.2, 0.0), 7.0));
    let mut falling = vec![0.02; size.len()];
    falling[up] = -0.04;
    let paddle = json!({"fill": "solid", "shape": block(&at(0.85, 0.2, -3.0), &at(0.95, 0.65, 3.0)), "motion": {"angular_velocity": spin}});
    let motion = json!({"density": 0.7, "velocity": falling, "angular_velocity": spin});
    case.region(solid(block(&at(0.25, 0.58, -4.0), &at(0.5, 0.75, 4.0)), motion)).region(paddle)
}

/// The same for the phase field, where all motion is prescribed.
pub fn in_phase_field(case: Case) -> Case {
    case.edit(|file| file["regions"][2]["motion"].as_object_mut().unwrap().remove("density"))
        .set("model", "phase-field")
}

#[test]
fn threads_and_order_of_invocations_change_no_bit() {
    // Checking the indices is slow.
    for (size, trap_indices) in [(&[50, 44][..], true), (&[34, 16, 30], false)] {
        for case in [in_phase_field(tumbling(size)), tumbling(size)] {
            let mut expected = case.on(&native()).after(200);
            for (threads, order) in [(1, Order::Reversed), (2, Order::Shuffled(5))] {
                let options = EngineOptions { threads: Some(threads), order, trap_indices, ..Default::default() };
                let mut run = case.on(&engine::open(&DeviceChoice::Cpu, &options).unwrap()).after(200);
                assert!(run.all() == expected.all() && run.solver.bodies() == expected.solver.bodies(), "{order:?}");
            }
        }
    }
}

#[test]
fn each_precision_moves_a_body_alike() {
    let height =
        |precision| reading(&tumbling(&[50, 44]).set("precision", precision).on(&native()).after(200)).center[1];
    assert_below(height("f64") - height("f32"), 0.01);
    assert_below(height("f16") - height("f32"), 0.05);
}

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn any_plank_thrown_into_water_stays_in_the_tank_and_keeps_the_mass(
        density in -2.0..0.7_f64, angle in 0.0..180.0_f64, width in 2.0..14.0_f64, throw in -0.05..0.05_f64, viscosity in -5.0..-1.5_f64,
    ) {
        let plank = json!({"type": "box", "min": [23, 50.0 - 0.5 * width], "max": [47, 50.0 + 0.5 * width], "rotate": [angle]});
        let case = Case::new(&[70, 70]).viscosity(10_f64.powf(viscosity)).set("turbulence", json!({})).set("physics.gravity", 6e-5);
        let motion = json!({"density": 10_f64.powf(density), "velocity": [throw, 0]});
        let mut run = case.pool(30.4).region(solid(plank, motion)).on(&native());
        let first = run.totals();
        for _ in 0..10 {
            let totals = run.advance(400);
            assert_near(totals.liquid_mass, first.liquid_mass, 1e-5);
            assert_near(totals.liquid.volume, first.liquid.volume, 0.02);
            prop_assert!(reading(&run).center[..2].iter().all(|place| (0.5 * width..70.0 - 0.5 * width).contains(place)));
        }
    }
}
