//! The free-surface model's basic physics.

use proptest::prelude::*;
use serde_json::json;

use super::case::*;
use super::state::{Kind, State};

#[test]
fn still_tank_stays_still_with_the_hydrostatic_pressure() {
    let (gravity, depth) = (1e-4, 12.3);
    for engine in both_engines() {
        for numerics in ["improved", "paper"] {
            let tank = Case::new(&[9, 18]).set("numerics", numerics).set("physics.gravity", gravity).pool(depth);
            let mut run = tank.set("physics.surface_tension", 1e-3).on(&engine);
            // The paper's gas boundary is 0.7 cells above this surface, which takes a while to settle.
            let (speed, offset) = if numerics == "paper" { (2e-5, 0.75) } else { (1e-7, 0.01) };
            assert_below(run.advance(1500).max_speed, speed);
            for z in [0, 5, 11] {
                assert_below(f64::from(run.at([4, z, 0]).pressure) / gravity - (depth - z as f64 - 0.5), offset);
            }
        }
    }
}

/// Mirrors on the lower faces, so that a drop in the corner is whole.
fn octant(size: &[usize]) -> Case {
    let case = Case::new(size).viscosity(0.15).set("physics.surface_tension", 2e-3);
    case.faces(&["x-", "y-", "z-"][..size.len()], "symmetry")
}

#[test]
fn drop_in_free_fall_accelerates_at_g() {
    let (gravity, steps) = (4e-4, 200);
    for engine in both_engines() {
        let case = octant(&[11, 11, 28]).set("physics.gravity", gravity);
        let mut run = case.paint("liquid", sphere(&[0.0, 0.0, 19.0], 16.0)).on(&engine);
        let (start, end) = (run.totals().liquid, run.advance(steps).liquid);
        assert_near(-end.velocity[2], gravity * steps as f64, 0.01);
        assert_near(start.centroid[2] - end.centroid[2], 0.5 * gravity * (steps * steps) as f64, 0.02);
    }
}

#[test]
fn poiseuille_flow_converges_at_second_order() {
    let viscosity = 0.05;
    for engine in both_engines() {
        let error = |width: usize| {
            let force = 0.08 * viscosity / (width * width) as f64;
            let channel = Case::new(&[4, width]).set("background", "liquid").faces(&["x"], "periodic");
            let mut run =
                channel.set("physics.gravity", json!([force, 0])).on(&engine).after(30 * (width * width) as u64);
            let exact = |y: f64| force / (2.0 * viscosity) * y * (width as f64 - y);
            let profile = run.within([0..1, 0..width, 0..1]);
            let misses = profile.iter().zip(0..).map(|(at, y)| f64::from(at.velocity[0]) - exact(f64::from(y) + 0.5));
            (misses.map(|miss| miss * miss).sum::<f64>() / width as f64).sqrt() / 0.01
        };
        let (coarse, fine) = (error(8), error(16));
        assert_below(fine, 0.005);
        assert_near((coarse / fine).log2(), 2.0, 0.05);
    }
}

#[test]
fn laplace_pressure_matches_sigma_times_curvature() {
    let (tension, radius) = (2e-3, 8.0);
    for engine in both_engines() {
        for size in [&[11, 11][..], &[11, 11, 28]] {
            let mut run =
                octant(size).paint("liquid", sphere(&[0.0; 3][..size.len()], 2.0 * radius)).on(&engine).after(300);
            assert_near(run.at([0; 3]).pressure, (size.len() - 1) as f64 * tension / radius, 0.02);
        }
    }
}

fn assert_sound_after(run: &mut Run, rounds: usize, steps: u64) {
    let mass = run.totals().liquid_mass;
    for _ in 0..rounds {
        assert_near(run.advance(steps).liquid_mass, mass, 1e-6);
        let state = State::of(run);
        for cell in state.cells().filter(|&cell| state.kind(cell) == Kind::Liquid) {
            assert!(state.neighbours(cell, 2).iter().all(|&other| state.kind(other) != Kind::Gas), "gas at {cell:?}");
        }
    }
}

#[test]
fn splash_keeps_its_mass_and_no_liquid_cell_touches_gas() {
    for engine in both_engines() {
        assert_sound_after(&mut Case::small_splash().on(&engine), 4, 60);
    }
}

#[test]
fn pool_grows_with_a_spreading_splash_and_stays_smaller_than_the_box() {
    let engine = native();
    let drop = json!({"fill": "liquid", "shape": sphere(&[48.0, 48.0, 11.0], 20.0), "velocity": [0, 0, -0.1]});
    let mut run = Case::new(&[96, 96, 40]).viscosity(0.005).region(drop).on(&engine);
    let at_first = engine.bytes_in_use();
    assert_sound_after(&mut run, 1, 400);
    assert!(engine.bytes_in_use() > at_first);
    // A box full of liquid takes 160 bytes a cell.
    assert_below(engine.peak_bytes() as f64 / (96.0 * 96.0 * 40.0), 50.0);
}

#[test]
fn diverged_flow_names_a_cell() {
    let drop = json!({"fill": "liquid", "shape": sphere(&[16.0, 14.0], 12.0), "velocity": [0, -0.5]});
    let case = Case::new(&[32, 32]).set("numerics", "paper").set("free_surface.regularized", false);
    let mut run = case.viscosity(1e-6).pool(8.0).region(drop).on(&native());
    let fault = (0..200).find_map(|_| run.solver.advance(1).and_then(|()| run.solver.totals()).unwrap().fault);
    assert!(fault.unwrap().cell.iter().all(|&index| index < 32));
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_small_splash_keeps_its_mass_and_its_closed_surface(
        size in prop::collection::vec(9usize..36, 2..=3),
        sides in prop::sample::select(vec!["periodic", "no-slip", "free-slip"]),
        bubbles: bool,
    ) {
        let obstacle = sphere(&vec![4.0; size.len()], 7.0);
        let case = Case::splash(&size).faces(&["x", "y"][..size.len() - 1], sides).paint("solid", obstacle);
        let case = case.set("free_surface.bubbles", bubbles);
        assert_sound_after(&mut case.on(&native()), 3, 70);
    }
}
