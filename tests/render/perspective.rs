//! The shaded view.

use crate::fields::Fields;
use crate::scenario::{View, ViewKind};
use image::{Rgb, RgbImage};
use proptest::prelude::*;
use serde_json::json;

use super::{bounds, changed, cube, difference, renderer, view};
use crate::tests::export::samples::{Point, distance, liquid, with_solid};
use crate::tests::export::seeded;

fn in_cube(depth: impl Fn(Point) -> f64) -> Fields {
    liquid([40; 3], 0.025, depth)
}

fn pictures<const N: usize>(view: &View, fields: [Fields; N]) -> [RgbImage; N] {
    let mut renderer = renderer(&cube(json!({})));
    fields.map(|fields| renderer.draw(view, &fields).unwrap())
}

/// Looks along x at the middle of the cube, so that no edge of the box is in the picture.
fn close_up() -> View {
    View {
        azimuth: Some(0.0),
        elevation: Some(0.0),
        zoom: Some(2.0),
        look_at: Some(vec![0.5; 3]),
        ..view(ViewKind::Perspective, 300)
    }
}

#[test]
fn sphere_is_round_with_a_soft_edge_and_a_size_that_follows_its_radius() {
    let sphere = |radius: f64| in_cube(|p| radius - distance(p, [0.5; 3]));
    let [empty, small, large] = pictures(&close_up(), [in_cube(|_| -1.0), sphere(0.1), sphere(0.2)]);
    let [small_disc, disc] = [&small, &large].map(|picture| changed(picture, &empty, 50));
    assert!((disc.len() as f64 / small_disc.len() as f64 - 4.0).abs() < 0.2);
    let radius = (disc.len() as f64 / std::f64::consts::PI).sqrt();
    let off_centre = |[x, y]: &[u32; 2]| (f64::from(*x) - 149.5).hypot(f64::from(*y) - 149.5);
    assert!(disc.iter().all(|pixel| off_centre(pixel) < radius + 1.0));
    let partly_covered = changed(&large, &empty, 5).len() - disc.len();
    assert!(partly_covered as f64 > radius, "{partly_covered} pixels on a rim of radius {radius}");
}

#[test]
fn revolved_section_looks_like_the_body_in_3d() {
    let depth =
        |radius: f64, height: f64| (0.12 - radius.hypot(height - 0.5)).max(0.06 - (radius - 0.2).hypot(height - 0.45));
    let view = View { elevation: Some(30.0), ..close_up() };
    let [empty, whole] = pictures(&view, [in_cube(|_| -1.0), in_cube(|p| depth((p[0] - 0.5).hypot(p[1] - 0.5), p[2]))]);
    let block = json!({"fill": "liquid", "shape": {"type": "box", "min": [0, 0], "max": [0.2, 0.5]}});
    let mut renderer = renderer(&cube(json!({"domain": {"size": [0.5, 1], "axisymmetric": true}, "regions": [block]})));
    let mut section = liquid([40, 40, 1], 0.025, |p| depth((p[0] - 0.5).abs(), p[1]));
    section.origin[0] = -0.5;
    let revolved = renderer.draw(&View { look_at: Some(vec![0.0, 0.5]), ..view }, &section).unwrap();
    let body = changed(&whole, &empty, 60).len();
    assert!(body > 5000 && changed(&whole, &revolved, 60).len() < body / 20);
}

#[test]
fn gentle_slope_shows_no_terraces() {
    let from_above = View { elevation: Some(60.0), zoom: Some(4.0), ..close_up() };
    let [picture] = pictures(&from_above, [in_cube(|p| 0.5 + 0.15 * (p[1] - 0.5) - p[2])]);
    // The row crosses a step of the grid every 130 pixels or so.
    let row: Vec<Rgb<u8>> = (0..300).map(|x| picture[(x, 150)]).collect();
    let bend = |x: usize| (2 * i32::from(row[x][2]) - i32::from(row[x - 40][2]) - i32::from(row[x + 40][2])).abs();
    assert!(row[150][2] > row[150][0] + 50, "the liquid is blue");
    assert!((40..260).all(|x| bend(x) <= 4), "{:?}", (40..260).map(bend).max());
}

#[test]
fn bubble_is_visible_through_the_liquid() {
    let [full, bubbly] = pictures(&close_up(), [in_cube(|_| 1.0), in_cube(|p| distance(p, [0.5; 3]) - 0.1)]);
    assert!(difference(&full[(150, 150)], &bubbly[(150, 150)]) > 30);
    assert!(bounds(&changed(&full, &bubbly, 4)).as_flattened().iter().all(|edge| (90..210).contains(edge)));
}

#[test]
fn container_shows_its_liquid_but_an_obstacle_hides_what_is_behind() {
    let seen_through = |is_solid: &dyn Fn(Point) -> bool| {
        let fields = [0.1, -1.0].map(|radius| with_solid(in_cube(|p| radius - distance(p, [0.5; 3])), is_solid));
        let [with_drop, without] = pictures(&close_up(), fields);
        difference(&with_drop[(150, 150)], &without[(150, 150)])
    };
    assert!(seen_through(&|p| (0.3..0.4).contains(&(p[0] - 0.5).hypot(p[1] - 0.5))) > 60);
    assert_eq!(seen_through(&|p| distance(p, [0.82, 0.5, 0.5]) < 0.15), 0);
}

#[test]
fn camera_closes_in_on_a_drop_and_then_stays_still() {
    let pool = json!({"fill": "liquid", "shape": {"type": "box", "min": [0, 0, 0], "max": [1, 1, 0.5]}});
    let drop = json!({"fill": "liquid", "shape": {"type": "sphere", "center": [0.3, 0.6, 0.56], "diameter": 0.1}});
    let fields = |radius: f64| in_cube(|p| radius - distance(p, [0.3, 0.6, 0.56]));
    let view = view(ViewKind::Perspective, 200);
    let drop_as_framed_by = |regions| {
        let mut renderer = renderer(&cube(json!({"regions": regions})));
        let [first, empty, again] = [0.05, -1.0, 0.05].map(|radius| renderer.draw(&view, &fields(radius)).unwrap());
        assert!(first == again);
        bounds(&changed(&first, &empty, 60))[0]
    };
    let ([left, right], whole_box) = (drop_as_framed_by(json!([pool, drop])), drop_as_framed_by(json!([pool])));
    assert!((left..right).contains(&100));
    assert!(2 * (right - left) > 3 * (whole_box[1] - whole_box[0]));
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn skipping_empty_space_misses_no_droplet(centre in [0.1..0.9, 0.1..0.9, 0.1..0.9], azimuth in 0.0..360.0) {
        let view = View { azimuth: Some(azimuth), look_at: Some(centre.into()), zoom: Some(8.0), ..view(ViewKind::Perspective, 96) };
        let [empty, picture] = pictures(&view, [-1.0, 0.04].map(|radius| in_cube(|p| radius - distance(p, centre))));
        let middle = (42..54).flat_map(|y| (42..54).map(move |x| (x, y)));
        prop_assert!(middle.into_iter().all(|pixel| difference(&picture[pixel], &empty[pixel]) > 20));
    }
}

#[test]
fn a_ball_of_glass_turns_what_lies_beyond_its_focus_upside_down() {
    let ball = || in_cube(|p| 0.1 - distance(p, [0.5; 3]));
    let with_board = || with_solid(ball(), |p| p[0] < 0.08 && p[2] > 0.5);
    let glass = View { look: Some(crate::scenario::Look::Glass), ..close_up() };
    let [bare, boarded] = pictures(&glass, [ball(), with_board()]);
    // The ball's radius is about 40 pixels.
    let change = |y: u32| difference(&bare[(150, y)], &boarded[(150, y)]);
    assert!(change(60) > 20 && change(240) == 0, "the board itself is above");
    assert!(change(170) > 20 && change(130) < 5, "{} below, {} above", change(170), change(130));
}
