//! Walls in their true place, their friction and their contact angles.

use std::f64::consts::PI;

use proptest::prelude::*;
use serde_json::json;

use super::case::*;

/// The sum of a component of the velocity over all cells, after the flow has settled.
fn total_flow(case: &Case, steps: u64, axis: usize) -> f64 {
    case.on(&native()).after(steps).all().iter().map(|sample| f64::from(sample.velocity[axis])).sum()
}

fn full_of_liquid(size: &[usize], model: &str) -> Case {
    Case::new(size).set("model", model).set("background", "liquid").viscosity(0.1)
}

/// The errors of grids that are each twice as fine must fall at least as fast as the power 1.8 of the cell size.
#[track_caller]
fn assert_second_order(errors: [f64; 2]) {
    assert!(errors[0].abs() < 0.05 && errors[1].abs() < errors[0].abs() / 2.0_f64.powf(1.8), "{errors:?}");
}

#[test]
fn tilted_pipe_converges_to_poiseuille_at_second_order() {
    for model in MODELS {
        assert_second_order([1, 2].map(|scale| {
            // One turn of a pipe that runs along (2, 0, 1) through a periodic box.
            let (radius, height, along) = (3.0 * scale as f64, 9 * scale, 5.0_f64.sqrt());
            let across = format!("(mod(z - x / 2, {height}) - {height} / 2) * 2 / sqrt(5)");
            let outside = formula(&format!("sqrt(({across})^2 + (y - 4 * {scale})^2) > {radius}"));
            let case = full_of_liquid(&[2 * height, 8 * scale, height], model).faces(&["x", "z"], "periodic");
            let case = case.set("physics.gravity", json!([2e-5, 0, 1e-5])).paint("solid", outside);
            let exact = PI * radius.powi(4) * 2e-5 / (8.0 * 0.1) * along * height as f64;
            total_flow(&case, 300 * (scale * scale) as u64, 0) / exact - 1.0
        }));
    }
}

#[test]
fn flow_around_cylinders_converges_to_stokes_at_second_order() {
    // The drag over the viscosity and the mean speed, for a square array (Sangani and Acrivos 1982).
    let share = PI / 25.0;
    let drag = 4.0 * PI / (-0.5 * share.ln() - 0.738 + share - 0.887 * share.powi(2) + 2.038 * share.powi(3));
    for model in MODELS {
        assert_second_order([24, 48].map(|size| {
            let (side, gravity) = (size as f64, 1e-6);
            let case = full_of_liquid(&[size; 2], model).periodic().set("physics.gravity", json!([gravity, 0]));
            // The error's sign depends on where the cylinder lies in the cells.
            let squares = [[0.1, 0.2], [0.35, 0.9], [0.6, 0.45], [0.85, 0.7]].map(|[x, y]| {
                let case = case.clone().paint("solid", sphere(&[0.5 * side + x, 0.5 * side + y], 0.4 * side));
                let mean_speed = total_flow(&case, 4 * (size * size) as u64, 0) / side.powi(2);
                (mean_speed * 0.1 * drag / (gravity * side.powi(2)) - 1.0).powi(2)
            });
            (squares.iter().sum::<f64>() / 4.0).sqrt()
        }));
    }
}

/// A periodic open channel of this depth, at a bed slope of 0.004 and a friction velocity of 0.002.
fn channel(model: &str, depth: f64, bed: serde_json::Value, speed: f64) -> Case {
    let pull = 0.002_f64.powi(2) / depth;
    let case = Case::new(&[16, depth as usize + 10]).set("model", model).viscosity(0.002 * depth / 6000.0);
    let case = case.set("physics.gravity", json!([pull, -pull / 0.004])).faces(&["x"], "periodic").faces(&["y-"], bed);
    let case = case.set("turbulence.smagorinsky", 0.15).set("physics.gas.kinematic_viscosity", 1e-3);
    let water = json!({"fill": "liquid", "shape": block(&[0.0, 0.0], &[16.0, depth]), "velocity": [speed, 0]});
    case.region(water).faces(&["y+"], "free-slip")
}

#[test]
fn turbulent_channel_has_keulegans_friction() {
    for (model, depth) in [("free-surface", 10.0), ("free-surface", 20.0), ("phase-field", 20.0)] {
        for (roughness, law) in [(0.0, 3.25 + 5.75 * 6000_f64.log10()), (depth / 50.0, 6.25 + 5.75 * 50_f64.log10())] {
            let case = channel(model, depth, json!({"type": "no-slip", "roughness": roughness}), 0.9 * 0.002 * law);
            let speed = case.on(&native()).advance(15_000 * depth as u64).liquid.velocity[0];
            assert_near((0.002 * law / speed).powi(2), 1.0, 0.15);
        }
    }
}

/// A channel 16 cells wide that rises by `rise` in `run`, with a stream of the speed 0.05 along it.
fn slanted_channel(rise: usize, run: usize, slips: bool) -> Case {
    let (slope, height) = (rise as f64 / run as f64, 24 / rise * rise);
    let along = |length: f64| json!([length / slope.hypot(1.0), length * slope / slope.hypot(1.0)]);
    let outside =
        formula(&format!("abs(mod(y - {slope} * x - 0.13, {height}) - {height} / 2) / {} > 8", slope.hypot(1.0)));
    let size = [height / rise * run, height];
    let stream =
        json!({"fill": "liquid", "shape": block(&[0.0; 2], &size.map(|it| it as f64)), "velocity": along(0.05)});
    let case = Case::new(&size).periodic().viscosity(1e-5).set("free_surface.regularized", true).region(stream);
    let case = case.set("walls.friction_law", true).set("turbulence.smagorinsky", 0.15);
    case.region(json!({"fill": "solid", "shape": outside, "slip": slips}))
}

/// A smooth wall's friction would take a sixth of the speed in that time.
#[test]
fn a_stream_along_a_slanted_wall_that_slips_keeps_its_speed() {
    for (rise, run) in [(1, 2), (2, 3), (1, 4), (1, 1)] {
        let [x, y, _] = slanted_channel(rise, run, true).on(&native()).advance(12000).liquid.velocity;
        assert_near(x.hypot(y), 0.05, 0.015);
    }
}

#[test]
fn a_slanted_turbulent_channel_slows_by_colebrooks_friction() {
    let loss = |case: Case| {
        let mut run = case.on(&native());
        let speeds = [8000, 8000].map(|steps| run.advance(steps).liquid.velocity).map(|[x, y, _]| x.hypot(y));
        (1.0 / speeds[1] - 1.0 / speeds[0]) / 8000.0
    };
    // By Colebrook's law, f = 0.0168 at Re = 140,000, and d(1 / U) / dt = f / (4 H).
    for (rise, run) in [(1, 2), (1, 4), (1, 1)] {
        assert_near(loss(slanted_channel(rise, run, false)), 0.0168 / 64.0, 0.15);
    }
}

/// Without the sixth of the first layer's flow that passes over the diagonal links, the wave would lose a fifth.
#[test]
fn walls_along_the_grid_that_slip_damp_a_wave_no_more_than_mirrors() {
    let energy_left = |case: Case| {
        let wave = json!({"type": "wave", "level": 15.2, "amplitude": 0.6, "wavelength": 100});
        let case = case.viscosity(1e-6).set("free_surface.regularized", true).set("physics.gravity", 3e-4);
        let mut run = case.paint("liquid", wave).set("walls.friction_law", true).on(&native()).after(16_000);
        (0..40).map(|_| run.advance(25).kinetic_energy).fold(0.0, f64::max)
    };
    let [walls, mirrors] = ["no-slip", "free-slip"].map(|face| Case::new(&[50, 22]).faces(&["x", "y-"], face));
    assert_near(energy_left(walls).sqrt(), energy_left(mirrors).sqrt(), 0.03);
}

/// The apertures of the slope end at its foot.
#[test]
fn an_eddy_at_the_foot_of_a_slope_does_not_grow() {
    for slope in [0.07, 0.12, 0.47] {
        let eddy = json!({"fill": "liquid", "shape": sphere(&[20.0, 6.0], 9.0), "velocity": [1e-4, 3e-5]});
        let case = full_of_liquid(&[96, 20], "free-surface").viscosity(1e-5).set("free_surface.regularized", true);
        let ground = formula(&format!("(y - (x - 20.3) * {slope}) / {} < 0", f64::hypot(slope, 1.0)));
        let mut run = case.set("walls.friction_law", true).region(eddy).paint("solid", ground).on(&native());
        let early = run.advance(1000).kinetic_energy;
        assert_below(run.advance(15_000).kinetic_energy, early);
    }
}

#[test]
fn solid_that_slips_has_no_friction() {
    for model in MODELS {
        let bed = json!({"fill": "solid", "slip": true, "shape": block(&[0.0, 0.0], &[16.0, 3.3])});
        let stream = json!({"fill": "liquid", "shape": block(&[0.0, 0.0], &[16.0, 16.0]), "velocity": [0.04, 0]});
        let case = full_of_liquid(&[16, 16], model).faces(&["x"], "periodic").faces(&["y+"], "free-slip");
        assert_near(case.region(stream).region(bed).on(&native()).advance(2000).liquid.velocity[0], 0.04, 1e-3);
    }
}

#[test]
fn torque_on_a_sunken_plate_is_that_of_its_buoyancy() {
    let plate = json!({"fill": "solid", "name": "plate", "shape": block(&[6.0, 8.0], &[18.0, 12.0])});
    let measure = json!([{"name": "load", "type": "force", "on": "plate", "about": [2, 10]}]);
    let case = Case::new(&[24, 30]).set("physics.gravity", 5e-5).pool(24.0).region(plate).set("measure", measure);
    assert_near(case.measured_after(500)("load_tz"), 48.0 * 5e-5 * 10.0, 0.01);
}

/// The angle of the circle through the surface of a drop that has settled on a slope.
fn sessile_angle(model: &str, slope: f64, angle: f64) -> f64 {
    let (sine, cosine) = slope.to_radians().sin_cos();
    let ground = formula(&format!("(y - 34.2) * {cosine} < (x - 40.3) * {sine}"));
    let case = Case::new(&[80, 80]).set("model", model).set("physics.gas.density", 0.01);
    let case = case.set("physics.surface_tension", 0.002).paint("liquid", sphere(&[40.3, 34.2], 32.0));
    let run = case.region(json!({"fill": "solid", "contact_angle": angle, "shape": ground})).on(&native());
    let fills: Vec<f64> = run.after(40_000).all().iter().map(|sample| sample.fill.into()).collect();
    // Least squares of x^2 + y^2 = 2 a x + 2 b y + c, over the points where the fill level is 1/2, away from the wall.
    let (mut matrix, mut sums) = (glam::DMat3::ZERO, glam::DVec3::ZERO);
    for (cell, next) in (0..79 * 80).flat_map(|cell| [(cell, cell + 1), (cell, cell + 80)]) {
        let share = (0.5 - fills[cell]) / (fills[next] - fills[cell]);
        let at = |cell: usize| glam::DVec2::new((cell % 80) as f64 - 39.8, (cell / 80) as f64 - 33.7);
        let point = at(cell).lerp(at(next), share);
        if (0.0..1.0).contains(&share) && point.y * cosine - point.x * sine > 3.0 {
            let row = (2.0 * point).extend(1.0);
            matrix += glam::DMat3::from_cols(row * row.x, row * row.y, row * row.z);
            sums += row * point.length_squared();
        }
    }
    let circle = matrix.inverse() * sums;
    let radius = (circle.z + circle.truncate().length_squared()).sqrt();
    ((circle.x * sine - circle.y * cosine) / radius).acos().to_degrees()
}

proptest! {
    #![proptest_config(seeded(3))]

    /// The phase field's drop is only eight widths of its interface across, which costs it up to 3 degrees on any wall.
    #[test]
    fn drop_on_any_slope_settles_at_its_contact_angle(slope in 0.0..45.0, angle in 45.0..135.0) {
        for (model, bound) in MODELS.into_iter().zip([3.0, 4.5]) {
            let error = sessile_angle(model, slope, angle) - angle;
            prop_assert!(error.abs() < bound, "{model}: {error}");
        }
    }

    #[test]
    fn round_pipe_has_poiseuilles_flow_at_a_low_viscosity(radius in 3.5..6.0_f64, y in 7.0..8.0, z in 7.0..8.0) {
        for model in MODELS {
            let pipe = json!({"type": "cylinder", "from": [-9, y, z], "to": [9, y, z], "diameter": 2.0 * radius, "invert": true});
            let case = full_of_liquid(&[1, 15, 15], model).viscosity(1e-3).faces(&["x"], "periodic").paint("solid", pipe);
            let case = case.set("physics.gravity", json!([1e-6, 0, 0])).set("walls.friction_law", false);
            let exact = PI * radius.powi(4) * 1e-6 / (8.0 * 1e-3);
            assert_near(total_flow(&case, (1000.0 * radius * radius) as u64, 0), exact, 0.04);
        }
    }

    #[test]
    fn tilted_plate_lets_nothing_through_and_walls_lose_no_mass(degrees in 0.0..40.0, slip: bool) {
        for model in MODELS {
            let plate = json!({"type": "box", "min": [-20, 13.9], "max": [60, 14.1], "rotate": [degrees]});
            let drop = json!({"fill": "liquid", "shape": sphere(&[20.0, 27.0], 16.0), "velocity": [0.02, -0.04]});
            let case = Case::new(&[40, 44]).set("model", model).viscosity(0.003).set("turbulence.smagorinsky", 0.15);
            let case = case.set("walls.friction_law", true).set("physics.gravity", 3e-5).region(drop);
            let mut run = case.region(json!({"fill": "solid", "slip": slip, "shape": plate})).on(&native());
            let (before, beneath) = (run.totals().liquid_mass, run.at([36, 0, 0]).fill);
            assert_near(run.advance(1500).liquid_mass, before, 1e-6);
            prop_assert!(run.at([36, 0, 0]).fill < beneath + 1e-4);
        }
    }
}

#[test]
fn a_corner_of_walls_with_friction_drives_no_flow() {
    for model in MODELS {
        // A tank drains at 0.063 through a plate, which has such a corner in the gas below it.
        let case = Case::new(&[40, 80]).set("model", model).viscosity(3e-5).faces(&["y"], "outflow");
        let case = case.set("physics.gas.kinematic_viscosity", 5e-4).set("physics.surface_tension", 7e-5);
        let case =
            case.set("physics.gravity", 5e-5).set("walls.friction_law", true).set("turbulence.smagorinsky", 0.15);
        let case = case.paint("liquid", block(&[0.0, 30.0], &[40.0, 70.0]));
        let mut run = case.paint("solid", block(&[10.0, 29.0], &[40.0, 30.0])).on(&native());
        for _ in 0..5 {
            assert_below(run.advance(200).max_speed, 0.1);
        }
    }
}
