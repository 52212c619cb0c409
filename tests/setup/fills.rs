//! Fill levels, profiles and velocities.

use std::f64::consts::{PI, SQRT_2, TAU};

use super::{assert_near, ball, block, liquid_volume, paint, seeded};
use crate::problem::Start;
use proptest::prelude::*;
use serde_json::json;

const PHASE_FIELD: [&str; 2] = ["model=phase-field", "phase_field.interface_width=5"];

fn profile(depth: f64) -> f64 {
    0.5 + 0.5 * (2.0 * depth / 5.0).tanh()
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn shapes_have_their_volume_wherever_they_lie(
        center in [14.0..18.0, 14.0..18.0, 14.0..18.0_f64],
        [a, b, c] in [3.0..7.0, 3.0..7.0, 3.0..7.0_f64],
        rotate in [0.0..180.0, 0.0..180.0, 0.0..180.0_f64],
    ) {
        let corner = |side: f64| [center[0] + side * a, center[1] + side * b, center[2] + side * c];
        let (min, max, diagonal) = (corner(-1.0), corner(1.0), 2.0 * (a * a + b * b + c * c).sqrt());
        for (shape, volume, tolerance) in [
            (json!({ "type": "box", "min": min, "max": max }), 8.0 * a * b * c, 1e-7),
            (json!({ "type": "box", "min": min, "max": max, "rotate": rotate }), 8.0 * a * b * c, 1e-3),
            (json!({ "type": "sphere", "center": center, "diameter": 2.0 * a }), 4.0 / 3.0 * PI * a.powi(3), 1e-4),
            (json!({ "type": "ellipsoid", "center": center, "radii": [a, b, c] }), 4.0 / 3.0 * PI * a * b * c, 1e-4),
            (json!({ "type": "cylinder", "from": min, "to": max, "diameter": 8 }), 16.0 * PI * diagonal, 1e-3),
        ] {
            let mut region = json!({ "fill": "liquid", "shape": shape });
            assert_near(liquid_volume(&paint(&[32; 3], json!([region]), &[])), volume, tolerance);
            region["shape"]["invert"] = true.into();
            assert_near(32768.0 - liquid_volume(&paint(&[32; 3], json!([region]), &[])), volume, tolerance);
        }
    }

    #[test]
    fn boxes_that_abut_or_overlap_leave_no_seam(seam in 5.0..15.0_f64, overlap in prop::sample::select(&[0.0, 3.3][..])) {
        let halves = [block("liquid", &[0.0, 0.0], &[seam + overlap, 30.3]), block("liquid", &[seam, 0.0], &[20.0, 30.3])];
        let whole = json!([block("liquid", &[0.0, 0.0], &[20.0, 30.3])]);
        let (parts, whole) = (paint(&[20, 60], json!(halves), &[]), paint(&[20, 60], whole, &[]));
        prop_assert!(parts.fill.iter().zip(whole.fill).all(|(part, whole)| (part - whole).abs() < 0.005));
        prop_assert!(parts.fill[..20 * 30].iter().all(|&fill| fill == 1.0));
        prop_assert!(paint(&[20, 60], json!(halves), &PHASE_FIELD).fill[..20 * 10].iter().all(|&fill| fill > 0.999_99));
    }
}

#[test]
fn each_column_of_a_wave_holds_its_exact_area() {
    let wave = json!({ "type": "wave", "level": 25.3, "amplitude": 0.5, "wavelength": 50 });
    let start = paint(&[50, 50], json!([{ "fill": "liquid", "shape": wave }]), &[]);
    for x in 0..50 {
        let column: f64 = start.fill[x..].iter().step_by(50).map(|&fill| f64::from(fill)).sum();
        let integral = |x: usize| 0.5 * 50.0 / TAU * (TAU * x as f64 / 50.0).sin();
        assert_near(column, 25.3 + integral(x + 1) - integral(x), 1e-6);
    }
}

#[test]
fn diagonal_wave_has_its_crests_along_the_other_diagonal() {
    let wavelength = 16.0 / SQRT_2;
    let wave = json!({ "type": "wave", "level": 4, "amplitude": 1, "wavelength": wavelength, "direction": [2, 2] });
    let start = paint(&[16, 16, 8], json!([{ "fill": "liquid", "shape": wave }]), &[]);
    let height = |x: usize, y: usize| start.fill[x + 16 * y..].iter().step_by(256).sum::<f32>();
    let mean_over_a_cell = ((PI / 16.0).sin() / (PI / 16.0)).powi(2);
    for x in 0..16 {
        assert_near(height(x, 15 - x), 4.0 + mean_over_a_cell, 1e-4);
        assert_near(height(x, (23 - x) % 16), 4.0 - mean_over_a_cell, 1e-4);
    }
}

#[test]
fn later_regions_cover_earlier_ones() {
    let regions = json!([ball("gas", &[20.2, 19.7], 30.0), ball("liquid", &[21.0, 20.0], 12.0)]);
    let start = paint(&[40, 40], regions, &["background=liquid"]);
    assert_near(liquid_volume(&start), 1600.0 - PI * (225.0 - 36.0), 1e-6);
}

#[test]
fn liquid_that_fits_a_vessel_leaves_no_gas_at_its_wall() {
    let mut vessel = ball("solid", &[16.0, 16.0], 27.0);
    vessel["shape"]["invert"] = true.into();
    for set in [&[][..], &PHASE_FIELD] {
        let start = paint(&[32, 32], json!([vessel, ball("liquid", &[16.0, 16.0], 27.0)]), set);
        assert!(start.fill.iter().zip(&start.solid).all(|(&fill, &wall)| wall != 0 || fill > 0.9999), "{set:?}");
    }
}

#[test]
fn phase_field_starts_as_tanh_of_the_distance_and_sees_no_surface_at_walls() {
    let pool = paint(&[4, 60], json!([block("liquid", &[0.0, 0.0], &[4.0, 30.3])]), &PHASE_FIELD);
    let drop = paint(&[60, 60], json!([ball("liquid", &[30.0, 30.0], 24.0)]), &PHASE_FIELD);
    let ellipse = json!({ "type": "ellipsoid", "center": [30.5, 30.5], "radii": [25, 10] });
    let ellipse = paint(&[60, 60], json!([{ "fill": "liquid", "shape": ellipse }]), &PHASE_FIELD);
    for y in 0..60 {
        let height = y as f64 + 0.5;
        for (fill, depth) in [
            (pool.fill[4 * y], 30.3 - height),
            (drop.fill[60 * y + 25], 12.0 - (height - 30.0).hypot(4.5)),
            (ellipse.fill[60 * y + 30], 10.0 - (height - 30.5).abs()),
        ] {
            assert!((f64::from(fill) - profile(depth)).abs() < 3e-7, "{fill} at the depth {depth}");
        }
    }
}

#[test]
fn all_of_a_drop_moves_and_the_pool_beneath_it_rests() {
    let mut drop = ball("liquid", &[20.0, 26.0], 12.0);
    drop["velocity"] = json!([0.01, -0.05]);
    let regions = json!([block("liquid", &[0.0, 0.0], &[40.0, 20.0]), drop]);
    let momentum = |start: &Start| -> f64 {
        let cells = start.fill.iter().zip(start.motion.iter());
        cells
            .map(|(fill, motion)| f64::from(fill) * start.velocities[usize::from(motion)].as_constant().unwrap()[1])
            .sum()
    };
    assert_near(momentum(&paint(&[40, 40], regions.clone(), &[])), -0.05 * 36.0 * PI, 1e-6);
    let pool_moves = |set: &[&str]| paint(&[40, 40], regions.clone(), set).motion[..800].contains(&1);
    assert!(!pool_moves(&[]) && !pool_moves(&PHASE_FIELD));
    assert!(pool_moves(&[PHASE_FIELD[0], "numerics=paper"]));
}

#[test]
fn a_pool_keeps_its_level_in_the_cells_that_a_slope_cuts() {
    let slope = json!({"fill": "solid", "shape": {"type": "box", "min": [-9, -9], "max": [41, 9], "rotate": [20]}});
    let start = super::try_plan(&[32, 24], json!([block("liquid", &[0.0, 0.0], &[32.0, 10.7]), slope]), &[]);
    let start = start.unwrap().painted();
    let row = (320..352).filter(|&cell| start.solid[cell] == 0);
    assert!(row.clone().count() > 10 && row.map(|cell| start.fill[cell]).all(|fill| (fill - 0.7).abs() < 1e-6));
}
