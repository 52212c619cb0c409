use super::{Scene, assert_near, ball};
use crate::measure::{crater, extent, outline, probe, profile, surface_height};
use crate::problem::{Face, UnitSystem, Units};
use crate::solver::Sample;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A sharp surface, and a diffuse one.
fn widths() -> impl Strategy<Value = Option<f64>> {
    prop_oneof![Just(None), Just(Some(4.0))]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn height_of_a_tilted_surface_is_exact(level in 20.0..24.0, x in 1.0..7.0, y in 1.0..5.0, width in widths()) {
        let height = |x: f64, y: f64| level + 0.11 * x - 0.07 * y;
        let mut scene = Scene::of_surface([8, 6, 48], width, |[x, y, z]| height(x, y) - z);
        assert_near(surface_height(&mut scene.flow(), [x, y, 0.0]).unwrap(), height(x, y), 1e-3);
        prop_assert_eq!(scene.solver.cells_read, 4 * 48);
    }

    #[test]
    fn extent_is_that_of_the_largest_drop(x in 12.0..14.0, y in 12.0..14.0, radius in 7.0..9.0, width in widths()) {
        let centre = [x, y, 13.3];
        let drops = |at| ball(at, centre, radius).max(ball(at, [35.0, 5.0, 5.0], 2.5));
        let mut scene = Scene::of_surface([40, 26, 26], width, drops);
        let bounds = extent(&mut scene.flow(), true).unwrap().unwrap();
        for axis in 0..3 {
            assert_near(bounds[axis][0], centre[axis] - radius, 0.06);
            assert_near(bounds[axis][1], centre[axis] + radius, 0.06);
        }
    }

    #[test]
    fn crater_of_a_spherical_hollow_has_its_depth_and_width(y in 19.0..21.0, radius in 9.0..12.0, width in widths()) {
        // The rim stands above the still level, as a crown does.
        let level = 20.3;
        let hollow = |at: [f64; 3]| (26.0 - at[2]).min(-ball(at, [15.0, y, level], radius));
        let mut scene = Scene::of_surface([30, 40, 40], width, hollow);
        let found = crater(&mut scene.flow(), level, Some((0, 15.0))).unwrap();
        assert_near(found.depth, -radius, 0.06);
        assert_near(found.width, 2.0 * radius, 0.1);
        prop_assert_eq!(scene.solver.cells_read, 2 * 40 * 40);
    }

    #[test]
    fn probe_of_a_linear_flow_is_exact_up_to_the_walls(x in 0.0..=6.0, y in 0.0..=5.0, z in 0.0..=4.0) {
        let mut scene = Scene::new([6, 5, 4], linear);
        let (reading, exact) = (probe(&mut scene.flow(), [x, y, z], &Default::default()).unwrap(), linear([x, y, z]));
        assert_near(reading.pressure, exact.pressure.into(), 1e-4);
        assert_near(reading.velocity[1], exact.velocity[1].into(), 1e-4);
        prop_assert_eq!(scene.solver.cells_read, 8);
    }
}

fn linear([x, y, z]: [f64; 3]) -> Sample {
    Sample {
        fill: 1.0,
        pressure: (x + 2.0 * y - 3.0 * z) as f32,
        velocity: [0.0, (x - z) as f32, 0.0],
        density: 1.0,
        level: 0,
    }
}

#[test]
fn height_ignores_a_drop_above_and_a_bubble_below() {
    let pool = |at: [f64; 3]| (14.25 - at[1]).min(-ball(at, [10.0, 5.0, 0.5], 3.0));
    let mut scene = Scene::of_surface([20, 30, 1], None, |at| pool(at).max(ball(at, [10.0, 23.0, 0.5], 3.0)));
    assert_near(surface_height(&mut scene.flow(), [10.0, 0.0, 0.0]).unwrap(), 14.25, 1e-6);
}

#[test]
fn a_trapped_bubble_is_no_crater() {
    let mut scene = Scene::of_surface([20, 30, 1], None, |at| (15.0 - at[1]).min(-ball(at, [10.0, 6.0, 0.5], 3.0)));
    assert_eq!(crater(&mut scene.flow(), 15.0, None).unwrap(), Default::default());
}

#[test]
fn a_drop_across_a_periodic_face_is_one_body() {
    let images = |at| ball(at, [1.0, 10.0, 0.5], 6.0).max(ball(at, [31.0, 10.0, 0.5], 6.0));
    let mut scene = Scene::of_surface([30, 20, 1], None, images);
    scene.domain.faces[0] = [Face::Periodic; 2];
    let [min, max] = extent(&mut scene.flow(), true).unwrap().unwrap()[0];
    assert_near(min, 25.0, 0.05);
    assert_near(max, 37.0, 0.05);
}

#[test]
fn a_fluid_that_is_absent_has_no_extent() {
    assert_eq!(extent(&mut Scene::new([4, 4, 4], linear).flow(), false).unwrap(), None);
}

#[test]
fn profiles_and_outlines_are_in_the_units_of_the_file() {
    let units = Units::new(UnitSystem::Si, 3, 0.01, 0.001, 1000.0);
    let ends: [&[f64]; 2] = [&[0.01, 0.01, 0.01], &[0.05, 0.01, 0.04]];
    let line = profile(&mut Scene::new([6, 5, 4], linear).flow(), &units, ends, 6).unwrap();
    assert_eq!(line.rows.len(), 6);
    for [distance, speed] in line.pairs("distance", "uy") {
        // x - z grows by one cell over the five of the line, and a cell per step is 10 m/s.
        assert_near(speed, 10.0 * distance / 0.05, 1e-4);
    }

    let mut scene = Scene::of_surface([24, 24, 24], None, |at| ball(at, [12.0; 3], 10.0));
    let circle = outline(&mut scene.flow(), &units, Some((1, 18.0))).unwrap().pairs("x", "z");
    assert!(circle.len() > 40 && circle.first() == circle.last());
    for [x, z] in circle {
        assert_near((x - 0.12).hypot(z - 0.12), 0.08, 0.0015);
    }
}
