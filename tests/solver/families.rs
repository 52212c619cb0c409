//! Laws that hold for whole families of flows, in 2D and 3D and for both models.

use std::f64::consts::TAU;

use super::case::*;
use crate::advice::monitor::Energy;
use crate::solver::Sample;
use proptest::prelude::*;
use serde_json::{Value, json};

fn models_and_dimensions() -> impl Iterator<Item = (&'static str, usize)> {
    MODELS.into_iter().flat_map(|model| [(model, 2), (model, 3)])
}

/// The first and the last of three values in 2D, where the last is the height.
fn in_space<T>(dimensions: usize, [x, y, z]: [T; 3]) -> Vec<T> {
    if dimensions == 2 { vec![x, z] } else { vec![x, y, z] }
}

fn fastest_liquid(run: &mut Run) -> f64 {
    let speeds = run.all().into_iter().filter(|sample| sample.fill > 0.01).map(|sample| sample.velocity);
    speeds.map(|[x, y, z]| f64::from(x * x + y * y + z * z).sqrt()).fold(0.0, f64::max)
}

/// Water at the largest gravity that the program would choose for this depth.
fn tank(model: &str, dimensions: usize, level: f64) -> Case {
    let case = Case::new(&in_space(dimensions, [24, 10, 26])).set("model", model).viscosity(1e-5);
    let case = case.set("physics.gas.kinematic_viscosity", 1.5e-4).set("turbulence.smagorinsky", 0.15);
    case.set("physics.gravity", 0.005 / level).set("physics.surface_tension", 1e-4).pool(level)
}

fn slope(dimensions: usize, degrees: f64) -> Value {
    let (min, max) = (in_space(dimensions, [-20.0, -20.0, -12.0]), in_space(dimensions, [44.0, 30.0, 12.0]));
    let rotate = if dimensions == 2 { vec![degrees] } else { vec![0.3 * degrees, -degrees, 0.0] };
    json!({"type": "box", "min": min, "max": max, "rotate": rotate})
}

/// A drop over a pool, and a block. `place` maps points, and `turn` vectors.
fn scene(
    model: &str,
    size: &[usize],
    place: impl Fn([f64; 3]) -> Vec<f64>,
    turn: impl Fn([f64; 3]) -> Vec<f64>,
) -> Case {
    let between = |first: [f64; 3], second: [f64; 3]| {
        let (first, second) = (place(first), place(second));
        let corner =
            |pick: fn(f64, f64) -> f64| first.iter().zip(&second).map(|(&a, &b)| pick(a, b)).collect::<Vec<_>>();
        block(&corner(f64::min), &corner(f64::max))
    };
    let drop = json!({"fill": "liquid", "shape": sphere(&place([11.3, 9.4, 19.2]), 11.0), "velocity": turn([0.02, 0.01, -0.04])});
    let case = Case::new(size).set("model", model).viscosity(0.02).set("physics.surface_tension", 5e-4);
    let case =
        case.set("physics.gravity", turn([0.0, 0.0, -5e-5])).paint("liquid", between([0.0; 3], [26.0, 20.0, 12.3]));
    case.region(drop).paint("solid", between([18.0, 4.0, 0.0], [22.0, 11.0, 15.0]))
}

/// A surface just above the centres of its cells is the least stable.
#[test]
fn shallow_still_water_on_a_floor_that_slips_stays_still() {
    for level in [1.52, 2.52, 2.66, 6.52] {
        let ripple = json!({"fill": "liquid", "shape": block(&[30.0, 0.0], &[31.0, 1.0]), "velocity": [1e-6, 0]});
        let case =
            Case::new(&[64, 10]).viscosity(1e-5).set("free_surface.regularized", true).faces(&["y-"], "free-slip");
        let mut run = case.set("physics.gravity", 1e-3).pool(level).region(ripple).on(&native()).after(10_000);
        assert_below(fastest_liquid(&mut run), 1e-6);
    }
}

proptest! {
    #![proptest_config(seeded(4))]

    /// The bound is a thousandth of the speed of a fall through the depth. Cells under an overhang start a little off
    /// the level, and the ripples from those are still dying down.
    #[test]
    fn still_water_stays_still_at_any_level_in_any_container(
        level in 9.0..15.0,
        degrees in 5.0..70.0,
        ball in (4.0..20.0, 6.0..16.0, 5.0..11.0),
    ) {
        for dimensions in [2, 3] {
            let ball = sphere(&in_space(dimensions, [ball.0, 4.0, ball.1]), ball.2);
            let case = tank("free-surface", dimensions, level).paint("solid", slope(dimensions, degrees));
            let speed = fastest_liquid(&mut case.paint("solid", ball).on(&native()).after(3000));
            prop_assert!(speed < 1e-4, "{dimensions}D: {speed}");
        }
    }

    /// On a slope, the profile's first settling leaves ripples of a hundredth of the speed of a fall through the depth.
    #[test]
    fn still_phase_field_stays_still_at_any_level_at_upright_walls_and_on_slopes(
        level in 9.0..15.0,
        degrees in 5.0..70.0,
        post in (3.0..16.0, 3.0..6.0),
    ) {
        for dimensions in [2, 3] {
            let [min, max] = [[post.0, 3.0, 0.0], [post.0 + post.1, 7.0, 26.0]].map(|at| in_space(dimensions, at));
            let case = tank("phase-field", dimensions, level).paint("solid", block(&min, &max));
            let speed = fastest_liquid(&mut case.on(&native()).after(1500));
            prop_assert!(speed < 1e-4, "{dimensions}D: {speed}");
            let shore = tank("phase-field", dimensions, level).paint("solid", slope(dimensions, degrees));
            let speed = fastest_liquid(&mut shore.on(&native()).after(600));
            prop_assert!(speed < 1e-3, "{dimensions}D, on the slope: {speed}");
        }
    }

}

// These take long with the phase field in 3D.
proptest! {
    #![proptest_config(seeded(2))]

    #[test]
    fn drop_keeps_its_momentum_in_any_direction(
        bearing in 0.0..TAU,
        climb in -1.0..1.0_f64,
        speed in 0.02..0.07,
        tension in 2e-4..2e-3,
    ) {
        for (model, dimensions) in models_and_dimensions() {
            let level = (1.0 - climb * climb).sqrt();
            let (sine, cosine) = bearing.sin_cos();
            let heading = if dimensions == 2 { vec![cosine, sine] } else { vec![level * cosine, level * sine, climb] };
            let velocity: Vec<f64> = heading.iter().map(|part| speed * part).collect();
            let case = Case::new(&vec![32; dimensions]).set("model", model).periodic().viscosity(0.002);
            let case = case.set("physics.gas.kinematic_viscosity", 0.01).set("physics.surface_tension", tension);
            let drop = json!({"fill": "liquid", "shape": sphere(&vec![16.2; dimensions], 18.0), "velocity": velocity});
            let mut run = case.region(drop).on(&native());
            // The phase field's gas takes up momentum, which counts.
            let momentum = |run: &mut Run| {
                let gas_density = if model == "phase-field" { 0.001 } else { 0.0 };
                let part = |at: &Sample, axis: usize| f64::from((gas_density + at.fill) * at.velocity[axis]);
                let samples = run.all();
                [0, 1, 2].map(|axis| samples.iter().map(|at| part(at, axis)).sum::<f64>())
            };
            let before = momentum(&mut run);
            let after = momentum(&mut run.after((36.0 / speed) as u64));
            let size = |vector: [f64; 3]| vector.iter().map(|part| part * part).sum::<f64>().sqrt();
            let change = size([0, 1, 2].map(|axis| after[axis] - before[axis])) / size(before);
            prop_assert!(change < 0.01, "{model}, {dimensions}D: {change}");
        }
    }

    #[test]
    fn short_waves_in_a_fast_stream_do_not_grow(degrees in 0.0..10.0_f64, waves in 7..10) {
        for (model, dimensions) in models_and_dimensions() {
            let (across, along) = degrees.to_radians().sin_cos();
            let ripple = format!("{} + 1e-4 * sin({waves} * x * pi / 12)", 0.1 * across);
            let velocity = in_space(dimensions, [json!(0.1 * along), json!(0), json!(ripple)]);
            let shape = block(&vec![0.0; dimensions], &vec![24.0; dimensions]);
            let case = Case::new(&in_space(dimensions, [24, 2, 2])).set("model", model).viscosity(1e-5).periodic();
            let case = case.region(json!({"fill": "liquid", "shape": shape, "velocity": velocity}));
            for sample in case.on(&native()).after(3000).all() {
                assert_below((f64::from(sample.velocity[dimensions - 1]) - 0.1 * across).abs(), 1e-4);
            }
        }
    }

    /// The bound is 2% of the first kinetic and surface energy, which is as well as the area is known.
    #[test]
    fn energy_never_rises_without_forcing(
        viscosity in prop::sample::select(vec![1e-4, 1e-3, 1e-2]),
        tension in 1e-4..2e-3,
        gravity in 0.0..1e-4,
        depth in 7.0..10.0,
    ) {
        for (model, dimensions) in models_and_dimensions() {
            let [center, radii, velocity] =
                [[13.4, 11.7, 22.0], [8.0, 7.0, 6.5], [0.01, 0.005, -0.03]].map(|vector| in_space(dimensions, vector));
            let shape = json!({"type": "ellipsoid", "center": center, "radii": radii});
            let drop = json!({"fill": "liquid", "shape": shape, "velocity": velocity});
            let case = Case::new(&in_space(dimensions, [30, 24, 36])).set("model", model).viscosity(viscosity);
            let case = case.set("turbulence.smagorinsky", 0.15).set("physics.surface_tension", tension);
            let mut run = case.set("physics.gravity", gravity).pool(depth).region(drop).on(&native());
            let totals = run.totals();
            let first = Energy::of(&run.problem, &totals);
            let (mut least, mut rise) = (first.total(), 0.0_f64);
            for _ in 0..30 {
                let totals = run.advance(50);
                let energy = Energy::of(&run.problem, &totals).total();
                least = least.min(energy);
                rise = rise.max((energy - least) / (first.kinetic + first.surface));
            }
            prop_assert!(rise < 0.02, "{model}, {dimensions}D: {rise}");
        }
    }

    /// Rounding differs between the two. The phase field amplifies that deep in the liquid, where phi is level to 1%
    /// and the direction in which it is sharpened comes from the last digits. So its surface is compared.
    #[test]
    fn mirrored_or_turned_problem_gives_the_mirrored_answer(
        shift in 1usize..3,
        flips in prop::array::uniform3(any::<bool>()),
    ) {
        for (model, dimensions) in models_and_dimensions() {
            let size = in_space(dimensions, [26usize, 20, 28]);
            // The image's axis a is the original's axis `source(a)`.
            let source = |axis: usize| (axis + shift) % dimensions;
            let image = |vector: Vec<f64>, is_point: bool| -> Vec<f64> {
                let flipped = |axis: usize| f64::from(is_point) * size[source(axis)] as f64 - vector[source(axis)];
                (0..dimensions).map(|axis| if flips[axis] { flipped(axis) } else { vector[source(axis)] }).collect()
            };
            let plain = |vector| in_space(dimensions, vector);
            let image_size: Vec<usize> = (0..dimensions).map(|axis| size[source(axis)]).collect();
            let original = scene(model, &size, plain, plain).on(&native()).after(250).all();
            let turned = scene(model, &image_size, |point| image(plain(point), true), |vector| image(plain(vector), false));
            let turned = turned.on(&native()).after(250).all();
            let fullest = if model == "phase-field" { 0.9 } else { 1.0 };
            let mut worst = 0.0_f32;
            for (index, sample) in original.iter().enumerate() {
                let cell = [index % size[0], index / size[0] % size[1], index / (size[0] * size[1])];
                let centre = image(cell[..dimensions].iter().map(|&at| at as f64 + 0.5).collect(), true);
                let there = centre.iter().zip(&image_size).rfold(0, |sum, (&at, &cells)| sum * cells + at as usize);
                worst = worst.max((sample.fill.min(fullest) - turned[there].fill.min(fullest)).abs());
            }
            prop_assert!(worst < 1e-3, "{model}, {dimensions}D: fill levels differ by {worst}");
        }
    }
}
