//! Solid cells: true to size, and leak-proof however thin.

use std::f64::consts::PI;

use proptest::prelude::*;
use serde_json::json;

use super::{assert_near, assert_refused, ball, block, built_in, connects, paint, seeded, solid_cells, try_plan};
use crate::estimates::survey::faces_per_fluid_cell;
use crate::tests::solver::case::{Case, sphere};

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn thin_plate_divides_the_box_at_any_angle(
        rotate in [0.0..360.0, 0.0..360.0, 0.0..360.0_f64],
        is_along_links in any::<bool>(),
        height in prop_oneof![Just(8.0), Just(8.5), 7.0..9.0_f64],
        thickness in 0.01..1.2_f64,
    ) {
        let rotate = rotate.map(|angle| if is_along_links { 45.0 * (angle / 45.0).round() } else { angle });
        let mut plate = block("solid", &[-32.0, -32.0, height - thickness / 2.0], &[48.0, 48.0, height + thickness / 2.0]);
        plate["shape"]["rotate"] = json!(rotate);
        let start = paint(&[16; 3], json!([plate]), &[]);
        let normal = crate::geometry::Rotation::new(&rotate).apply(glam::DVec3::Z).to_array();
        let [above, below] = [5.0, -5.0].map(|side| normal.map(|part| (8.0 + side * part) as usize));
        prop_assert!(!connects(&start, 16, above, below));
        // One layer that is closed to diagonal links has at most sqrt(3) cells to the unit of area.
        prop_assert!(solid_cells(&start) as f64 <= 3_f64.sqrt() * 2_f64.sqrt() * 256.0 * 1.02);
    }

    #[test]
    fn tank_of_thin_plates_is_closed_at_its_corners(angle in 0.0..90.0_f64, offset in 0.0..1.0_f64, thickness in 0.05..0.6_f64) {
        let (sine, cosine) = angle.to_radians().sin_cos();
        let plates = [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]].map(|[u, v]: [f64; 2]| {
            let center = [12.0 + offset + 6.0 * (u * cosine - v * sine), 12.0 + 6.0 * (u * sine + v * cosine)];
            let half = [v, u].map(|along| 6.0 * along.abs() + thickness / 2.0);
            let [min, max] = [-1.0, 1.0].map(|side| [center[0] + side * half[0], center[1] + side * half[1]]);
            json!({ "fill": "solid", "shape": { "type": "box", "min": min, "max": max, "rotate": [angle] } })
        });
        prop_assert!(!connects(&paint(&[24, 24], json!(plates), &[]), 24, [12, 12, 0], [0, 0, 0]));
    }

    #[test]
    fn shell_carved_from_a_ball_is_closed(center in [7.5..8.5, 7.5..8.5, 7.5..8.5_f64], thickness in 0.02..0.8_f64) {
        let regions = json!([ball("solid", &center, 11.0), ball("gas", &center, 11.0 - 2.0 * thickness)]);
        prop_assert!(!connects(&paint(&[16; 3], regions, &[]), 16, [8; 3], [0; 3]));
    }
}

#[test]
fn thick_solids_keep_their_volume() {
    let sphere = paint(&[32; 3], json!([ball("solid", &[16.2, 15.9, 16.4], 20.0)]), &[]);
    assert_near(solid_cells(&sphere) as f64, PI / 6.0 * 8000.0, 0.01);
    let through_centres = paint(&[16; 3], json!([block("solid", &[2.5, 3.5, 4.5], &[8.5, 8.5, 8.5])]), &[]);
    assert_eq!(solid_cells(&through_centres), 6 * 5 * 4);
}

#[test]
fn cavity_flush_with_the_top_of_a_block_is_open() {
    let regions = json!([block("solid", &[2.0, 2.0], &[14.0, 10.2]), block("gas", &[4.0, 4.0], &[12.0, 10.2])]);
    let start = paint(&[16, 16], regions, &[]);
    assert_eq!(solid_cells(&start), 12 * 8 - 8 * 6);
}

#[test]
fn plate_next_to_a_periodic_face_blocks_it() {
    let plate = json!([block("solid", &[0.1, 0.0], &[0.3, 8.0])]);
    assert_eq!(solid_cells(&paint(&[8, 8], plate, &["domain.boundaries.x=periodic"])), 8);
}

#[test]
fn tube_wall_is_every_cell_whose_centre_lies_outside() {
    let start = built_in("taylor_bubble", &[]).painted();
    for (index, &wall) in start.solid.iter().enumerate() {
        assert_eq!(wall != 0, ((index % 16) as f64 + 0.5).hypot((index / 16 % 16) as f64 + 0.5) > 16.0);
    }
}

#[test]
fn named_solids_have_walls_of_their_own() {
    let regions = json!([1.0, 4.0, 7.0].map(|x| block("solid", &[x, 1.0], &[x + 2.0, 3.0])));
    let names = ["regions.0.name=pier", "regions.2.name=pier"];
    let plan = try_plan(&[12, 4], regions.clone(), &names).unwrap();
    assert_eq!(plan.painted().solid.iter().filter(|&&wall| wall == plan.solids["pier"]).count(), 8);
    let unlike = try_plan(&[12, 4], regions, &[names[0], names[1], "regions.2.contact_angle=30"]);
    assert_refused(unlike, &["regions.2", "same contact angle"]);
}

#[test]
fn domain_without_fluid_is_refused() {
    assert_refused(try_plan(&[8, 8], json!([ball("solid", &[4.0, 4.0], 100.0)]), &[]), &["fill the whole domain"]);
}

#[test]
fn pictures_see_no_wall_where_shapes_meet_flush() {
    let (left, right) =
        (super::block("solid", &[4.0, 0.0], &[14.3, 10.0]), super::block("solid", &[14.3, 0.0], &[36.0, 10.0]));
    let regions = serde_json::json!([left, right, super::block("gas", &[22.0, 4.0], &[32.0, 10.0])]);
    let walls = crate::setup::WallDistance::of(&super::try_plan(&[40, 20], regions, &[]).unwrap()).unwrap();
    // Above and on the seam, in the mouth of the carving, and beside an edge.
    for ([x, y], distance) in [([14.3, 10.5], 0.5), ([14.4, 8.5], -1.5), ([24.0, 9.9], 2.0), ([4.1, 10.5], 0.5)] {
        let found = walls.with_least_thickness([x, y, 0.0], 1.4);
        assert!((found - distance).abs() < 0.05, "{found} at {x}, {y}");
    }
}

#[test]
fn the_survey_counts_a_balls_faces_whether_it_moves_or_not() {
    // Seen from each of its six sides, a ball shows a disc of faces.
    let (side, radius) = (24.0_f64, 8.0_f64);
    let disc = PI * radius * radius;
    let expected = 6.0 * disc / (side.powi(3) - 4.0 / 3.0 * disc * radius);
    let resting = json!({"fill": "solid", "shape": sphere(&[12.0; 3], 2.0 * radius)});
    let mut moving = resting.clone();
    moving["motion"] = json!({"velocity": [0.001, 0, 0]});
    for region in [resting, moving] {
        let plan = crate::setup::plan(&Case::new(&[24; 3]).pool(24.0).region(region).loaded()).unwrap();
        assert_near(faces_per_fluid_cell(&plan.scene), expected, 0.15);
    }
}
