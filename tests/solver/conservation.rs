//! The surface keeps mass where it is, and the height of a wave.

use std::f64::consts::TAU;

use proptest::prelude::*;
use serde_json::json;

use super::case::*;

/// The amplitude of the first harmonic of the surface.
fn amplitude(run: &mut Run) -> f64 {
    let length = run.problem.cells[0];
    let parts = run.all().into_iter().enumerate().map(|(index, sample)| {
        let (sine, cosine) = (TAU * (index % length) as f64 / length as f64).sin_cos();
        [sine, cosine].map(|part| part * f64::from(sample.fill))
    });
    let [sine, cosine] = parts.fold([0.0; 2], |sum, part| [sum[0] + part[0], sum[1] + part[1]]);
    2.0 * sine.hypot(cosine) / length as f64
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn a_breaking_dam_takes_nothing_from_the_pool_behind_a_wall(
        dam in (7.0..14.0, 14.0..24.0),
        level in 2.0..9.0,
        viscosity in prop::sample::select(vec![1e-5, 1e-3, 2e-2]),
        sides in prop::sample::select(vec!["no-slip", "free-slip"]),
    ) {
        for size in [&[60, 30][..], &[60, 8, 30]] {
            let between = |from: f64, to: f64, top: f64| match size.len() {
                2 => block(&[from, 0.0], &[to, top]),
                _ => block(&[from, 0.0, 0.0], &[to, if from == 0.0 { 5.0 } else { 8.0 }, top]),
            };
            let case = Case::new(size).viscosity(viscosity).set("turbulence.smagorinsky", 0.15).faces(&["x", "y"], sides);
            let case = case.set("physics.gravity", 1.2e-4).set("physics.surface_tension", 1e-4);
            let case = case.paint("liquid", between(0.0, dam.0, dam.1)).paint("liquid", between(46.0, 60.0, level));
            let mut run = case.paint("solid", between(44.0, 46.0, 30.0)).on(&native());
            let in_pool = |run: &mut Run| {
                let [_, depth, height] = run.problem.cells;
                run.within([46..60, 0..depth, 0..height]).iter().map(|at| f64::from(at.fill)).sum::<f64>()
            };
            let (before, mass) = (in_pool(&mut run), run.totals().liquid_mass);
            let totals = run.advance(2500);
            assert_near(in_pool(&mut run), before, 1e-5);
            assert_near(totals.liquid_mass, mass, 1e-6);
            assert_below(totals.redistributed / mass, 1e-4);
        }
    }

    /// Stokes's wave of the second order, 60 cells long, for twenty periods. The viscosity takes 0.2% of it.
    #[test]
    fn a_travelling_wave_neither_grows_nor_dies(
        depth in 14.0..22.0_f64,
        height in 0.2..1.0_f64,
        subcycling: bool,
    ) {
        let (k, gravity) = (TAU / 60.0, 0.005 / depth);
        let (frequency, sinh) = ((gravity * k * (k * depth).tanh()).sqrt(), (k * depth).sinh());
        let second = 0.25 * k * height * height * (k * depth).cosh() * (2.0 + (2.0 * k * depth).cosh()) / sinh.powi(3);
        let speeds = [height * frequency / sinh, 0.75 * height * height * frequency * k / sinh.powi(4)];
        let term = |n: usize, up, along| format!("{:.12} * {up}({n} * {k} * y) * {along}({n} * {k} * x)", speeds[n - 1]);
        let velocity = [("cosh", "cos"), ("sinh", "sin")].map(|(up, along)| term(1, up, along) + " + " + &term(2, up, along));
        let shape = formula(&format!("y < {depth} + {height} * cos({k} * x) + {second} * cos(2 * {k} * x)"));
        let case = Case::new(&[60, 28]).faces(&["x"], "periodic").faces(&["y-"], "free-slip").viscosity(3e-6);
        let case = case.set("physics.gravity", gravity).set("turbulence.smagorinsky", 0.15).set("free_surface.subcycling", subcycling);
        let mut run = case.region(json!({"fill": "liquid", "shape": shape, "velocity": velocity})).on(&native());
        // A mean over a period takes out the small wave that runs the other way.
        let heights = Vec::from_iter((0..168).map(|_| {
            run.advance((TAU / frequency / 8.0) as u64);
            amplitude(&mut run)
        }));
        let left = heights[160..].iter().sum::<f64>() / heights[..8].iter().sum::<f64>();
        prop_assert!((0.95..1.0).contains(&left), "{left}");
    }
}

#[test]
fn thin_spray_keeps_its_mass_and_its_speed() {
    let velocity = [0.04, 0.017_f64];
    let mist = json!({"fill": "liquid", "shape": sphere(&[10.0, 10.0], 0.9), "velocity": velocity});
    let mut run = Case::new(&[96, 64]).set("free_surface.subcycling", true).region(mist).on(&native());
    let (start, end) = (run.totals(), run.advance(1500));
    assert_near(end.liquid.volume, start.liquid.volume, 1e-3);
    for axis in 0..2 {
        let way = end.liquid.centroid[axis] - start.liquid.centroid[axis];
        assert_below(way - 1500.0 * velocity[axis], 0.05 * 1500.0 * velocity[0].hypot(velocity[1]));
    }
}
