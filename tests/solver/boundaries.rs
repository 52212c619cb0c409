//! Walls, mirrors, wetting, inlets and outlets, in both models.

use std::f64::consts::PI;

use serde_json::json;

use super::case::*;

#[test]
fn mirrored_run_matches_the_full_one() {
    for model in MODELS {
        for numerics in ["improved", "paper"] {
            let splash = |size: &[usize], centre: f64| {
                let drop = json!({"fill": "liquid", "shape": sphere(&[centre, centre, 14.2], 11.0), "velocity": [0, 0, -0.05]});
                let case = Case::new(size).set("model", model).set("numerics", numerics).viscosity(0.02);
                case.set("physics.surface_tension", 1e-3).set("physics.gravity", 2e-5).pool(7.4).region(drop)
            };
            let mut full = splash(&[26, 26, 24], 13.0).faces(&["x", "y"], "periodic").on(&native()).after(60);
            let mut quarter = splash(&[13, 13, 24], 0.0).faces(&["x", "y"], "free-slip").on(&native()).after(60);
            let (fill, velocity) = largest_differences(&full.within([13..26, 13..26, 0..24]), &quarter.all());
            println!("{model} {numerics}: fill {fill:e}, velocity {velocity:e}");
            assert_below(fill, 2e-3);
            assert_below(velocity, 2e-5);
        }
    }
}

#[test]
fn slab_slides_along_a_free_slip_wall_without_slowing() {
    let engine = native();
    for model in MODELS {
        let case = Case::new(&[20, 24]).set("model", model).faces(&["x"], "periodic").faces(&["y"], "free-slip");
        let (problem, mut start) = case.set("physics.gravity", 1e-5).pool(10.4).lattice();
        start.velocities.fill(crate::problem::signal::Field::constant([0.04, 0.0, 0.0]));
        assert_near(Run::new(&engine, problem, &start).advance(2000).liquid.velocity[0], 0.04, 1e-3);
    }
}

/// The angle of the circular or spherical cap that has a resting drop's volume and height.
fn settled_angle(model: &str, dimensions: usize, degrees: f64, steps: u64) -> f64 {
    let (size, diameter) = if dimensions == 2 { (vec![46, 34], 38.0) } else { (vec![30, 30, 24], 28.0) };
    let case = Case::new(&size).set("model", model).set("physics.surface_tension", 0.01).viscosity(0.06);
    let case = case.set("physics.gas.density", 0.1).set("phase_field", json!({"mobility": 0.1, "interface_width": 4}));
    let floor = json!({"type": "no-slip", "contact_angle": degrees});
    let case = case.faces(&["x", "y"][..dimensions - 1], "free-slip").faces(&[["y-", "z-"][dimensions - 2]], floor);
    let mut run = case.paint("liquid", sphere(&vec![0.0; dimensions], diameter)).on(&native()).after(steps);
    let column = if dimensions == 2 { [0..1, 0..34, 0..1] } else { [0..1, 0..1, 0..24] };
    let height: f64 = run.within(column).iter().map(|sample| f64::from(sample.fill)).sum();
    let shape = run.totals().liquid.volume / height.powi(dimensions as i32);
    let cap = |angle: f64| match dimensions {
        2 => (angle - angle.sin() * angle.cos()) / (1.0 - angle.cos()).powi(2) / 2.0,
        _ => PI * (1.0 / (1.0 - angle.cos()) - 1.0 / 3.0) / 4.0,
    };
    let miss = |degrees: &f64| (cap(degrees.to_radians()) - shape).abs();
    (100..1750).map(|tenths| f64::from(tenths) / 10.0).min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap()
}

#[test]
fn sessile_drops_settle_at_their_contact_angle() {
    for model in MODELS {
        for (dimensions, steps, angles) in [(2, 20_000, &[45.0, 90.0, 135.0][..]), (3, 4500, &[45.0, 135.0])] {
            for &wanted in angles {
                let angle = settled_angle(model, dimensions, wanted, steps);
                assert!((angle - wanted).abs() < 5.0, "{model}, {dimensions}D: {angle} for {wanted}");
            }
        }
    }
}

#[test]
fn moving_wall_drives_couette_flow() {
    for model in MODELS {
        let lid = json!({"type": "no-slip", "velocity": [0.05, 0]});
        let case = Case::new(&[5, 16]).set("model", model).set("background", "liquid").viscosity(0.1);
        let mut run = case.faces(&["x"], "periodic").faces(&["y+"], lid).on(&native()).after(4000);
        for y in [0, 7, 15] {
            assert_near(run.at([2, y, 0]).velocity[0], 0.05 * (y as f64 + 0.5) / 16.0, 1e-3);
        }
    }
}

#[test]
fn mass_budget_closes_with_an_inlet_and_an_outlet() {
    let engine = native();
    for model in MODELS {
        let inlet = json!({"type": "inflow", "velocity": [0.04, 0], "shape": block(&[-1.0, 0.0], &[1.0, 12.0])});
        let case = Case::new(&[40, 32]).set("model", model).set("physics.gravity", 1e-4).pool(14.0);
        let mut run = case.faces(&["x-"], inlet).faces(&["x+"], "outflow").on(&engine);
        let (start, end) = (run.totals(), run.advance(3000));
        assert_near(end.inflow, 0.04 * 12.0 * 3000.0, 1e-6);
        assert!(end.outflow > 0.7 * end.inflow);
        assert_near(end.liquid_mass + end.outflow - end.inflow, start.liquid_mass, 1e-5);
    }
}

#[test]
fn submerged_solid_feels_its_buoyancy() {
    for model in MODELS {
        let case = Case::new(&[20, 20, 36]).set("model", model).set("physics.gravity", 5e-5).viscosity(0.15).pool(28.0);
        let (problem, start) =
            case.measured_solid(json!({"shape": block(&[6.0, 6.0, 5.0], &[14.0, 14.0, 13.0])})).lattice();
        let wall = start.solid.iter().max().unwrap();
        let force = Run::new(&native(), problem, &start).after(800).force_on(wall);
        assert_near(force[2], 512.0 * 5e-5, 0.01);
        assert_below(force[0] / force[2], 1e-4);
    }
}

#[test]
fn tank_of_tilted_plates_half_a_cell_thick_does_not_leak() {
    for model in MODELS {
        let plate = |x: f64, degrees: f64| json!({"type": "box", "min": [x - 0.25, 5], "max": [x + 0.25, 55], "rotate": [degrees]});
        // A V whose tip is near (32, 12), with liquid only inside.
        let case = Case::new(&[64, 56])
            .set("model", model)
            .set("physics.gravity", 1e-4)
            .paint("liquid", sphere(&[32.0, 36.0], 14.0));
        let mut run =
            case.paint("solid", plate(20.0, 35.0)).paint("solid", plate(44.0, -35.0)).on(&native()).after(4000);
        let mut liquid_in = |cells| run.within(cells).iter().map(|sample| f64::from(sample.fill)).sum::<f64>();
        let (below, inside) = (liquid_in([0..64, 0..10, 0..1]), liquid_in([16..48, 12..36, 0..1]));
        assert!(inside > 140.0, "{inside}");
        assert_below(below, 0.01);
    }
}

#[test]
fn shaking_moves_free_liquid_by_its_integral() {
    for model in MODELS {
        let shaking = json!([{"amplitude": [1e-4, 0], "frequency": 1e-3}]);
        let case = Case::new(&[16, 16])
            .set("model", model)
            .periodic()
            .set("background", "liquid")
            .set("physics.shaking", shaking);
        let (problem, start) = case.lattice();
        let gained: f64 = (0..500).map(|step| problem.gravity.at(f64::from(step) + 0.5)[0]).sum();
        assert_near(gained.abs(), 1e-4 / (PI * 1e-3), 1e-3);
        assert_near(Run::new(&native(), problem, &start).advance(500).liquid.velocity[0], gained, 1e-3);
    }
}
