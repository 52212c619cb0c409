//! The curvature models on exact spheres and resting drops.

use super::case::*;
use super::state::{Kind, State};

/// The mean and the RMS error of the curvature of a sphere or a disc, relative to the exact one.
fn on_sphere(model: &str, numerics: &str, dimensions: usize, diameter: f64) -> (f64, f64) {
    let size = vec![diameter as usize + 10; dimensions];
    let centre = [0.13, 0.37, 0.71].map(|shift| diameter / 2.0 + 4.5 + shift);
    let case = Case::new(&size).set("numerics", numerics).set("free_surface.curvature", model);
    let case = case.set("physics.surface_tension", 1e-3).paint("liquid", sphere(&centre[..dimensions], diameter));
    let mut run = case.on(&native());
    let curvatures: Vec<f64> = if numerics == "paper" {
        let state = State::of(&mut run);
        state.cells().filter(|&cell| state.kind(cell) == Kind::Interface).map(|cell| state.curvature(cell)).collect()
    } else {
        // A cell that is less than half full shows the Laplace pressure 2 sigma kappa.
        let shallow = run.all().into_iter().filter(|sample| sample.fill > 0.0 && sample.fill < 0.5);
        shallow.map(|sample| f64::from(sample.pressure) / 2e-3).collect()
    };
    let ratios: Vec<f64> = curvatures.iter().map(|curvature| curvature * diameter / (dimensions - 1) as f64).collect();
    let mean = |value: &dyn Fn(f64) -> f64| ratios.iter().map(|&ratio| value(ratio)).sum::<f64>() / ratios.len() as f64;
    let result = (mean(&|ratio| ratio), mean(&|ratio| (ratio - 1.0).powi(2)).sqrt());
    println!("{model}, {numerics}, {dimensions}D, D = {diameter}: mean {:.4}, RMS error {:.4}", result.0, result.1);
    result
}

#[test]
fn published_finite_differences_are_too_large_by_their_divisor() {
    assert_near(on_sphere("finite-difference", "paper", 2, 32.0).0, 4.0 / 3.0, 0.02);
    assert_near(on_sphere("finite-difference", "paper", 3, 16.0).0, 8.0 / 7.0, 0.02);
}

#[test]
fn the_other_models_find_the_curvature_of_spheres_and_discs() {
    let models = [("triangulation", "paper", 0.2), ("paraboloid", "paper", 0.2), ("height-function", "improved", 0.1)];
    for (model, numerics, scatter) in models {
        for dimensions in [2, 3] {
            let (mean, error) = on_sphere(model, numerics, dimensions, 16.0);
            assert_near(mean, 1.0, 0.05);
            assert_below(error, scatter);
        }
    }
}

#[test]
fn height_function_converges_on_spheres() {
    let errors = [6.0, 13.0, 26.0, 52.0].map(|diameter| on_sphere("height-function", "improved", 3, diameter).1);
    assert_below(errors[2], 0.02);
    assert!(errors.windows(2).all(|pair| pair[1] < pair[0]), "{errors:?}");
}

#[test]
fn resting_drop_has_ten_times_weaker_currents_than_with_paper_numerics() {
    for size in [&[17, 17][..], &[17, 17, 17]] {
        let currents = |numerics: &str| {
            let case = Case::new(size).set("numerics", numerics).set("physics.surface_tension", 5e-3);
            let case = case.faces(&["x-", "y-", "z-"][..size.len()], "symmetry");
            case.paint("liquid", sphere(&[0.0; 3][..size.len()], 26.0)).on(&native()).advance(2500).max_speed
        };
        let (improved, paper) = (currents("improved"), currents("paper"));
        println!("{}D: {improved:.2e} against {paper:.2e}", size.len());
        assert_below(improved / paper, 0.1);
    }
}

#[test]
fn a_flat_sheet_of_either_fluid_has_no_laplace_pressure() {
    for (fill, background) in [("liquid", "gas"), ("gas", "liquid")] {
        for (lower, upper) in [(7.3, 8.8), (7.4, 8.55), (7.1, 8.2), (6.8, 8.3)] {
            let case = Case::new(&[16, 16]).periodic().set("background", background);
            let case = case.set("physics.surface_tension", 5e-3).paint(fill, block(&[0.0, lower], &[16.0, upper]));
            for sample in case.on(&native()).after(12).all() {
                assert_below(f64::from(sample.pressure).abs(), 1e-6);
            }
        }
    }
}
