//! Liquid that leaves a wall, and liquid that stays on it.

use serde_json::{Value, json};

use super::case::*;

fn water(size: &[usize]) -> Case {
    let case = Case::new(size).viscosity(2e-5).set("free_surface.regularized", true).set("walls.friction_law", true);
    case.set("turbulence.smagorinsky", 0.15)
}

fn fill_in(run: &mut Run, x: std::ops::Range<usize>, y: std::ops::Range<usize>) -> f64 {
    let samples = run.within([x, y, 0..1]);
    samples.iter().map(|sample| f64::from(sample.fill)).sum::<f64>() / samples.len() as f64
}

#[test]
fn a_slab_that_is_thrown_off_a_wall_flies_and_keeps_its_mass() {
    let slab = json!({"fill": "liquid", "shape": block(&[20.0, 0.0], &[28.0, 10.0]), "velocity": [0, 0.03]});
    let mut run = water(&[48, 48]).region(slab).on(&native());
    let (before, after) = (run.totals(), run.advance(600));
    // The wall keeps a film of less than half a cell.
    assert_below(48.0 * fill_in(&mut run, 0..48, 0..4), 0.5 * 8.0);
    assert_near(after.liquid_mass, before.liquid_mass, 1e-6);
    assert!(after.kinetic_energy < before.kinetic_energy && after.liquid.velocity[1] > 0.01, "{:?}", after.liquid);
}

#[test]
fn a_sharp_slot_of_any_width_passes_kirchhoffs_flow() {
    for (half_width, gravity) in [(4.0, 1e-5), (6.0, 1.5e-5), (8.0, 2.5e-5)] {
        let case =
            water(&[90, 130]).set("physics.gravity", gravity).faces(&["x-"], "symmetry").faces(&["y-"], "outflow");
        let case = case.paint("liquid", block(&[0.0, 20.0], &[90.0, 125.0]));
        let mut run = case.paint("solid", block(&[half_width, 19.0], &[90.0, 20.0])).on(&native()).after(2500);
        // By Torricelli's law, the root of the head falls at the rate C (slot / tank) sqrt(g / 2).
        let [early, late] = [0; 2].map(|_| {
            run.advance(3000);
            (110.0 * fill_in(&mut run, 0..90, 20..130)).sqrt()
        });
        assert_near((early - late) / (3000.0 * half_width / 90.0 * f64::sqrt(0.5 * gravity)), 0.61, 0.06);
    }
}

/// On the edge's own cell, the liquid would pass a fifth more than Kirchhoff's flow.
#[test]
fn the_phase_field_leaves_a_sharp_edge_and_keeps_its_mass() {
    let case = water(&[90, 130]).set("model", "phase-field").set("physics.gas.kinematic_viscosity", 3e-4);
    let case = case.set("physics.gravity", 1.5e-5).faces(&["x-"], "symmetry").faces(&["y"], "outflow");
    let case = case.paint("liquid", block(&[0.0, 20.0], &[90.0, 120.0]));
    let mut run = case.paint("solid", block(&[8.0, 19.0], &[90.0, 20.0])).on(&native());
    let before = run.totals();
    let [early, late] = [2500, 3000].map(|steps| {
        run.advance(steps);
        (110.0 * fill_in(&mut run, 0..90, 20..130)).sqrt()
    });
    assert_near((early - late) / (3000.0 * 8.0 / 90.0 * f64::sqrt(0.5 * 1.5e-5)), 0.61, 0.12);
    assert_near(run.totals().liquid_mass + run.totals().outflow, before.liquid_mass, 1e-6);
}

#[test]
fn a_full_siphon_and_a_pendant_drop_stay_on_their_walls() {
    let case = water(&[60, 80]).set("physics.gravity", 2e-5).faces(&["y-"], "outflow");
    let case =
        case.paint("solid", block(&[0.0, 18.0], &[38.0, 20.0])).paint("liquid", block(&[0.0, 20.0], &[36.0, 50.0]));
    let case =
        case.paint("solid", block(&[28.0, 26.0], &[44.0, 72.0])).paint("solid", block(&[36.0, 10.0], &[44.0, 72.0]));
    let legs = [[30.0, 24.0, 36.0, 70.0], [30.0, 64.0, 42.0, 70.0], [38.0, 9.0, 42.0, 70.0]];
    let case = legs.iter().fold(case, |case, leg| case.paint("liquid", block(&leg[..2], &leg[2..])));
    let mut run = case.set("physics.surface_tension", 1e-3).on(&native());
    let before = run.totals().liquid.volume;
    assert!(run.advance(4000).liquid.volume < before - 100.0);
    assert_eq!(fill_in(&mut run, 30..42, 64..70), 1.0);

    let ceiling = json!({"type": "no-slip", "contact_angle": 70});
    let case = Case::new(&[60, 30]).faces(&["y+"], ceiling).set("physics.surface_tension", 0.005);
    let mut run =
        case.set("physics.gravity", 1e-5).paint("liquid", sphere(&[30.0, 30.0], 24.0)).on(&native()).after(4000);
    assert_eq!(fill_in(&mut run, 21..39, 29..30), 1.0);
}

#[test]
fn a_cylinder_that_repels_the_liquid_draws_a_cavity_and_a_wettable_one_none() {
    let fill_behind = |angle: f64| {
        let case = water(&[70, 120])
            .faces(&["x-"], "symmetry")
            .set("physics.gravity", 1e-5)
            .set("physics.surface_tension", 1e-4);
        let motion = json!({"velocity": [0, -0.04]});
        let cylinder =
            json!({"fill": "solid", "shape": sphere(&[0.0, 99.0], 16.0), "contact_angle": angle, "motion": motion});
        fill_in(&mut case.pool(90.0).region(cylinder).on(&native()).after(1200), 0..5, 60..66)
    };
    assert_below(fill_behind(170.0), 0.05);
    assert!(fill_behind(30.0) > 0.8);
}

/// How far the centroid of a drop of this radius moves along a floor with this pull, once it has settled.
fn creep(size: &[usize], contact_angle: Value, pull: f64) -> f64 {
    let (up, floor) = (size.len() - 1, json!({"type": "no-slip", "contact_angle": contact_angle}));
    let case = Case::new(size)
        .faces(&[["y-", "z-"][up - 1]], floor)
        .faces(&["x"], "periodic")
        .set("physics.surface_tension", 0.01);
    let (mut gravity, mut centre) = (vec![0.0; size.len()], vec![0.0; size.len()]);
    (gravity[0], centre[0]) = (pull, 14.3);
    let case = if up == 2 { case.faces(&["y-"], "symmetry") } else { case };
    let mut run = case.set("physics.gravity", json!(gravity)).paint("liquid", sphere(&centre, 20.0)).on(&native());
    let settled = run.advance(1500).liquid.centroid[0];
    run.advance(1000).liquid.centroid[0] - settled
}

/// The line holds up to sigma (cos receding - cos advancing) for each unit of the drop's width (Furmidge 1962).
#[test]
fn a_drop_stays_pinned_until_its_weight_exceeds_what_hysteresis_holds() {
    let (range, held) = (json!({"advancing": 100, "receding": 80}), 0.01 * 2.0 * 80_f64.to_radians().cos());
    for (size, limit) in [(&[64, 16][..], held / 157.1), (&[48, 14, 14], held * 20.0 / 2094.0)] {
        assert_below(creep(size, range.clone(), 0.6 * limit), 0.05);
        assert!(creep(size, range.clone(), 1.4 * limit) > 0.5 && creep(size, json!(90), 0.6 * limit) > 0.5);
    }
}

#[test]
fn a_drop_spreads_at_0_degrees_and_stays_round_at_180() {
    let height = |angle: f64| {
        let case = Case::new(&[96, 32]).faces(&["y-"], json!({"type": "no-slip", "contact_angle": angle}));
        let case = case.set("physics.surface_tension", 0.01).paint("liquid", sphere(&[48.0, 9.0], 20.0));
        case.set("physics.gravity", 2e-6).on(&native()).advance(8000).liquid.centroid[1]
    };
    // A cap of 30 degrees has its centroid at 3.1.
    assert_below(height(0.0), 3.0);
    assert_near(height(180.0), 9.6, 0.1);
}
