//! Stepping without the host: halts for capacity, the surface's own time step, and what an adapter is asked to do.

use serde_json::json;

use super::case::*;
use super::state::State;
use crate::engine::{self, DeviceChoice, EngineOptions};

/// A slab of liquid that spreads over a wide floor, so that the pool and the lists must grow.
fn spreading_slab() -> Case {
    let case = Case::new(&[192, 100, 12]).viscosity(0.01).set("physics.gravity", 4e-4);
    case.faces(&["y"], "periodic").paint("liquid", block(&[0.0; 3], &[30.0, 100.0, 9.0]))
}

#[test]
fn halts_for_room_change_no_bit() {
    let shaken = json!([{"amplitude": [5e-5, 0, 0], "frequency": 0.003}]);
    for numerics in ["improved", "paper"] {
        let case = spreading_slab().set("numerics", numerics).set("physics.shaking", shaken.clone());
        let engine = native();
        let mut whole = case.on(&engine);
        let first_bytes = engine.bytes_in_use();
        let totals = whole.advance(1100);
        assert!(engine.bytes_in_use() > first_bytes + (1 << 20), "{numerics}: nothing has grown");

        // A restored state has more capacity, so this run halts at other steps, and learns of each at once.
        let blocks = State::of(&mut case.on(&native()).after(401)).blocks;
        let mut stepwise = case.on(&native());
        stepwise.restore(blocks);
        for _ in 401..1100 {
            stepwise.solver.advance(1).and_then(|()| stepwise.solver.finish()).unwrap();
        }
        assert_eq!(stepwise.totals(), totals, "{numerics}");
        assert!(stepwise.all() == whole.all(), "{numerics}");
    }
}

#[test]
fn subcycling_follows_the_flow_of_a_move_in_each_step() {
    for size in [&[90, 80][..], &[30, 24, 32]] {
        let [mut seldom, mut always] =
            [true, false].map(|is_on| Case::splash(size).set("free_surface.subcycling", is_on).on(&native()));
        let (first, up) = (always.totals(), size.len() - 1);
        let [a, b] = [seldom.advance(504), always.advance(504)];
        assert_near(
            a.liquid.centroid[up] - first.liquid.centroid[up],
            b.liquid.centroid[up] - first.liquid.centroid[up],
            0.05,
        );
        assert_near(a.kinetic_energy, b.kinetic_energy, 0.05);
        let apart: f32 = seldom.all().iter().zip(always.all()).map(|(a, b)| (a.fill - b.fill).abs()).sum();
        assert_below(f64::from(apart) / b.liquid.volume, 0.02);
    }
}

#[test]
fn subcycled_bubbles_stay_calm_and_yield_no_more_than_their_softer_gas() {
    // The liquid above raises the density by 1.5%, as much as a chosen time step allows.
    let (gravity, depth) = (6e-5, 83.0);
    for diameter in [3.4, 4.4, 6.0, 8.0, 11.0, 17.0] {
        let case =
            Case::new(&[24, 24, 100]).faces(&["x", "y"], "periodic").viscosity(0.1).set("physics.gravity", gravity);
        let case = case.pool(12.0 + depth).paint("gas", sphere(&[12.2, 11.9, 12.0], diameter));
        let [(seldom, its_speed), (always, speed)] = [true, false].map(|is_on| {
            let mut run = case.clone().set("free_surface.subcycling", is_on).on(&native());
            let speed = run.advance(504).max_speed;
            (run.within([0..24, 0..24, 0..60]).iter().map(|cell| 1.0 - f64::from(cell.fill)).sum::<f64>(), speed)
        });
        println!("D = {diameter}: volume {seldom} against {always}, speed {its_speed} against {speed}");
        let softer = (16.0 / diameter - 1.0_f64).max(0.0);
        assert_near(seldom, always, 0.002 + 2.0 * softer * 3.0 * gravity * depth);
        assert_below(its_speed, 2.0 * speed + 1e-3);
    }
}

#[test]
fn a_small_bubble_turns_subcycling_off() {
    for (diameter, is_on) in [(12.0, false), (24.0, true)] {
        let (problem, _) = Case::new(&[40, 60]).pool(50.0).paint("gas", sphere(&[20.0, 20.0], diameter)).lattice();
        assert!(matches!(problem.method, crate::problem::Method::FreeSurface(method) if method.subcycling == is_on));
    }
}

#[test]
fn a_drop_at_rest_does_not_drift_in_mass() {
    let case = Case::new(&[24, 24]).set("physics.surface_tension", 5e-3).paint("liquid", sphere(&[12.0, 12.0], 14.0));
    let mut run = case.on(&native());
    let first = run.totals().liquid_mass;
    assert_near(run.advance(50_000).liquid_mass, first, 1e-6);
}

#[test]
fn mass_is_accounted_for_between_two_moves() {
    let inlet = json!({"type": "inflow", "velocity": [0.02, 0.0], "shape": block(&[-1.0, 4.0], &[1.0, 20.0])});
    let case = Case::new(&[40, 30]).set("physics.gravity", 5e-5).pool(9.3).faces(&["x-"], inlet);
    let mut run = case.faces(&["x+"], "outflow").on(&native());
    let first = run.totals().liquid_mass;
    for _ in 0..150 {
        let totals = run.advance(1);
        assert_near(totals.liquid_mass + totals.outflow - totals.inflow, first, 1e-6);
    }
}

#[test]
fn no_kernel_of_a_splash_reaches_beyond_its_buffers() {
    let options = EngineOptions { trap_indices: true, threads: Some(1), ..Default::default() };
    let engine = engine::open(&DeviceChoice::Cpu, &options).unwrap();
    for (model, numerics) in MODELS.into_iter().flat_map(|model| [(model, "improved"), (model, "paper")]) {
        let case = Case::small_splash().set("model", model).set("numerics", numerics);
        assert!(case.on(&engine).after(75).all() == case.on(&native()).after(75).all());
    }
}

#[test]
fn an_adapter_gets_few_dispatches_and_is_waited_for_only_to_look() {
    let engine = adapter();
    let calm = Case::new(&[19, 13, 21]).set("physics.gravity", 5e-5).pool(9.3).set("free_surface.subcycling", true);
    for (case, most) in [(Case::small_splash(), 10), (calm, 7)] {
        let mut run = case.set("free_surface.bubbles", false).on(&engine);
        run.advance(108);
        let before = engine.traffic();
        run.advance(216);
        let after = engine.traffic();
        assert!(after.dispatches - before.dispatches <= most * 216, "{before:?} {after:?}");
        assert_eq!(after.blocking_waits - before.blocking_waits, 1);
    }
}

/// The drop gains speed, so each forecast of the interface step turns out too long.
#[test]
fn a_wrong_forecast_changes_no_result() {
    let case = Case::new(&[32, 200]).set("physics.gravity", 1.8e-5).set("free_surface.subcycling", true);
    let case = case.set("physics.surface_tension", 1e-4).paint("liquid", sphere(&[16.2, 185.0], 14.0));
    let mut in_parts = case.on(&native());
    (0..40).for_each(|_| drop(in_parts.advance(101)));
    assert_eq!(in_parts.all(), case.on(&native()).after(4040).all());
}

#[test]
fn both_models_run_with_ten_buffers_to_a_kernel() {
    let engine =
        engine::open(&DeviceChoice::Gpu, &EngineOptions { max_buffers: Some(10), ..Default::default() }).unwrap();
    let belt = json!({"type": "no-slip", "velocity": [0.01, 0], "contact_angle": 60});
    let inlet = json!({"type": "inflow", "velocity": [0.01, 0], "shape": block(&[-1.0, 0.0], &[1.0, 10.0])});
    let case = Case::splash(&[45, 40]).paint("gas", sphere(&[9.0, 6.0], 7.0));
    let case = case.measured_solid(json!({"shape": sphere(&[33.0, 7.0], 7.0)}));
    let case = case.faces(&["y-"], belt).faces(&["x-"], inlet).faces(&["x+"], "outflow");
    let case = case.set("physics.shaking", json!([{"amplitude": [1e-5, 0], "frequency": 0.003}]));
    let case = case.set("walls.friction_law", true).set("free_surface.bubbles", true);
    for (model, numerics) in MODELS.into_iter().flat_map(|model| [(model, "improved"), (model, "paper")]) {
        let mut case = case.clone().set("model", model).set("numerics", numerics);
        if numerics == "improved" {
            let motion = json!({"velocity": [0.02, -0.03], "density": (model == "free-surface").then_some(2)});
            case = case.region(json!({"fill": "solid", "shape": sphere(&[38.0, 17.0], 7.0), "motion": motion}));
        }
        let [mut limited, mut reference] = [&engine, &native()].map(|engine| case.on(engine).after(75));
        let (fill, velocity) = largest_differences(&limited.all(), &reference.all());
        assert!(fill < 1e-3 && velocity < 1e-4, "{model}, {numerics}: {fill}, {velocity}");
        assert_near(limited.force_on(1)[1], reference.force_on(1)[1], 1e-2);
    }
}
