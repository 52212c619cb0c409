//! The free-surface model's bubbles.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;

use super::case::*;
use super::state::{Kind, State};

fn liquid(size: &[usize]) -> Case {
    Case::new(size).set("background", "liquid").set("physics.surface_tension", 1e-3)
}

fn gas_mass(run: &mut Run) -> (usize, f64) {
    let bubbles = State::of(run).bubbles();
    (bubbles.len(), bubbles.values().map(|(mass, _)| mass).sum())
}

#[test]
fn bubble_follows_boyles_law() {
    let engine = native();
    let piston = json!({"type": "inflow", "velocity": [0, 0.002]});
    let case = Case::new(&[48, 48]).set("background", "liquid").viscosity(0.2).faces(&["y-"], piston);
    let mut run = case.paint("gas", sphere(&[24.0, 26.0], 26.0)).on(&engine);
    let before = run.totals().gas.volume;
    // An interface step, so that the volume is that of the very step.
    let after = run.advance(2016).gas.volume;
    assert!(after < 0.95 * before);
    // The lattice's atmosphere has the pressure 1/3. The liquid in a corner has come to the bubble's pressure.
    assert_near((1.0 + 3.0 * f64::from(run.at([24, 26, 0]).pressure)) * after, before, 1e-5);
    assert_near((1.0 + 3.0 * f64::from(run.at([1, 46, 0]).pressure)) * after, before, 1e-3);
}

#[test]
fn merging_conserves_the_mass_of_gas() {
    for engine in both_engines() {
        // The lower bubble rises into one that a ledge holds, and is denser.
        let case = liquid(&[32, 64]).viscosity(0.03).set("physics.gravity", 1e-4);
        let case =
            case.paint("solid", block(&[0.0, 60.0], &[32.0, 64.0])).paint("gas", block(&[0.0, 50.0], &[32.0, 60.0]));
        let mut run = case.paint("gas", sphere(&[16.0, 36.0], 16.0)).on(&engine);
        let (count, mass) = gas_mass(&mut run);
        // The pieces of the film fall back later, and trap bubbles that are too small to keep.
        run.advance(800);
        assert_eq!((count, gas_mass(&mut run).0), (2, 1));
        assert_near(gas_mass(&mut run).1, mass, 1e-6);
        let mut dissolved = 0.0;
        for _ in 0..25 {
            let masses = Vec::from_iter(State::of(&mut run).bubbles().into_values().map(|(mass, _)| mass));
            let unresolved: f64 = masses.iter().filter(|&&mass| mass < 2.0).sum();
            run.advance(32);
            let lost = masses.iter().sum::<f64>() - gas_mass(&mut run).1;
            assert!((-1e-6 * mass..=unresolved + 1e-6 * mass).contains(&lost), "{lost} of {masses:?}");
            dissolved += if unresolved > 0.0 { lost } else { 0.0 };
        }
        assert_near(gas_mass(&mut run).1 + dissolved, mass, 1e-6);
    }
}

#[test]
fn splitting_conserves_the_mass_of_gas() {
    let engine = native();
    let jet = json!({"fill": "liquid", "shape": block(&[25.0, 28.0], &[39.0, 48.0]), "velocity": [0, -0.1]});
    let case = liquid(&[64, 48]).viscosity(0.02).paint("gas", block(&[8.0, 20.0], &[56.0, 28.0]));
    let mut run = case.region(jet).on(&engine);
    let (count, mass) = gas_mass(&mut run);
    run.advance(480);
    assert_eq!(count, 1);
    assert!(gas_mass(&mut run).0 >= 2);
    assert_near(gas_mass(&mut run).1, mass, 1e-3);
}

#[test]
fn bubble_that_reaches_the_surface_joins_the_atmosphere() {
    let engine = native();
    let case = Case::new(&[48, 64]).viscosity(0.02).set("physics.gravity", 1e-4).set("physics.surface_tension", 1e-3);
    let mut run = case.pool(44.0).paint("gas", sphere(&[24.0, 28.0], 18.0)).on(&engine);
    assert_eq!(gas_mass(&mut run).0, 1);
    assert!(run.at([24, 28, 0]).pressure > 1e-3);
    run.advance(4000);
    assert_eq!(gas_mass(&mut run).0, 0);
}

/// The steps between two labellings.
const MAINTENANCE: u64 = 36;

/// The bodies of gas by a plain flood fill.
fn bodies(state: &State) -> Vec<Vec<[usize; 3]>> {
    let mut left: BTreeSet<_> =
        state.cells().filter(|&cell| matches!(state.kind(cell), Kind::Gas | Kind::Interface)).collect();
    let mut bodies = Vec::new();
    while let Some(seed) = left.pop_first() {
        let (mut body, mut visited) = (vec![seed], 0);
        while let Some(&cell) = body.get(visited) {
            body.extend(state.neighbours(cell, 3).into_iter().filter(|other| left.remove(other)));
            visited += 1;
        }
        bodies.push(body);
    }
    bodies
}

#[test]
fn five_hundred_bubbles_keep_the_labels_of_a_flood_fill() {
    // A jittered lattice of bubbles, some of which touch each other or cross the periodic faces.
    let size = [85, 85, 68];
    let (problem, mut start) = liquid(&size).faces(&["x", "y"], "periodic").set("physics.gravity", 1e-4).lattice();
    let mut seed = 5_u64;
    let mut jitter = || {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 61) as usize % 3
    };
    for bubble in 0..700 {
        let corner =
            [bubble % 10 * 17 / 2 + 3, bubble / 10 % 10 * 17 / 2 + 3, bubble / 100 * 9 + 2].map(|at| at + jitter());
        for cell in 0..64 {
            let [x, y, z] = [(corner[0] + cell % 4) % 85, (corner[1] + cell / 4 % 4) % 85, corner[2] + cell / 16];
            start.fill[x + 85 * (y + 85 * z)] = 0.0;
        }
    }
    let engine = native();
    let state = State::of(&mut Run::new(&engine, problem.clone(), &start).after(MAINTENANCE));
    let (bodies, table) = (bodies(&state), state.bubbles());
    assert!((500..700).contains(&bodies.len()), "{} bodies", bodies.len());
    let labelled: BTreeMap<u32, _> = bodies.iter().map(|body| (state.label(body[0]), body)).collect();
    assert_eq!((labelled.len(), table.len()), (bodies.len(), bodies.len()));
    for (label, body) in labelled {
        assert!(body.iter().all(|&cell| state.label(cell) == label));
        assert_near(table[&label].1, body.iter().map(|&cell| 1.0 - state.fill(cell)).sum(), 1e-6);
    }
}

#[test]
fn volumes_stay_exact_between_two_labellings() {
    let case = liquid(&[30, 30, 40]).set("physics.gravity", 2e-4).paint("gas", sphere(&[15.0, 15.0, 12.0], 14.0));
    let mut run = case.on(&native());
    let volume = run.advance(10 * MAINTENANCE - 1).gas.volume;
    assert_near(State::of(&mut run).bubbles().values().map(|(_, volume)| volume).sum::<f64>(), volume, 1e-6);
}

#[test]
fn gas_velocity_is_that_of_its_centroid() {
    for model in MODELS {
        let case = liquid(&[48, 96]).set("model", model).set("physics.gravity", 4e-5);
        let mut run = case.paint("gas", sphere(&[24.0, 24.0], 22.0)).on(&native()).after(1500);
        let states: Vec<_> = (0..21).map(|_| run.advance(25).gas).collect();
        let mean = states.iter().map(|gas| gas.velocity[1]).sum::<f64>() / 21.0;
        assert_near(mean, (states[20].centroid[1] - states[0].centroid[1]) / 500.0, 0.1);
    }
}
