//! Meshes and outlines against exact shapes.

use std::collections::HashMap;
use std::f64::consts::PI;

use crate::export::{mesh::Mesh, outline::iso_lines};
use proptest::prelude::*;

use super::samples::{distance, liquid, with_solid};

fn volume(mesh: &Mesh) -> f64 {
    let tetrahedron = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| mesh.vertices[vertex as usize].map(f64::from));
        (0..3).map(|i| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3])).sum::<f64>() / 6.0
    };
    mesh.triangles.iter().map(tetrahedron).sum()
}

/// Each edge is walked once in each direction.
fn is_closed(mesh: &Mesh) -> bool {
    let mut walks = HashMap::new();
    for edge in mesh.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
        *walks.entry(edge).or_insert(0) += 1;
    }
    walks.iter().all(|(&(a, b), &count)| count == 1 && walks.contains_key(&(b, a)))
}

#[test]
fn mesh_of_a_sphere_lies_on_it_and_has_its_volume() {
    let centre = [1.23, 1.17, 1.31];
    let mesh = Mesh::of_liquid(&liquid([25; 3], 0.1, |p| 1.0 - distance(p, centre)), false);
    assert!(is_closed(&mesh));
    assert!((volume(&mesh) / (4.0 / 3.0 * PI) - 1.0).abs() < 0.01, "{}", volume(&mesh));
    assert!(mesh.vertices.iter().all(|vertex| (distance(vertex.map(f64::from), centre) - 1.0).abs() < 0.02));
}

#[test]
fn revolved_meshes_are_closed_and_have_the_volume_of_the_whole_body() {
    // The axis is the middle of the section, at x = 3.
    for (radius, exact) in [(0.0, 4.0 / 3.0 * PI), (1.6, 2.0 * PI * 1.6 * PI)] {
        let depth = |p: [f64; 3]| 1.0 - ((p[0] - 3.0).abs() - radius).hypot(p[1] - 1.23);
        let mesh = Mesh::of_liquid(&liquid([60, 25, 1], 0.1, depth), true);
        assert!(is_closed(&mesh));
        assert!((volume(&mesh) / exact - 1.0).abs() < 0.01, "{}", volume(&mesh));
    }
}

#[test]
fn mesh_of_a_pool_is_closed_at_walls_and_solids() {
    let pool = with_solid(liquid([20, 10, 12], 0.1, |p| 0.73 - p[2]), |p| p[0] > 1.5);
    let mesh = Mesh::of_liquid(&pool, false);
    assert!(is_closed(&mesh));
    assert!((volume(&mesh) / (1.5 * 0.73) - 1.0).abs() < 0.005, "{}", volume(&mesh));
}

#[test]
fn outline_of_a_disc_is_one_anticlockwise_loop_with_its_area() {
    let disc = liquid([30, 26, 1], 1.0, |p| 10.0 - distance(p, [14.3, 12.6, 0.5]));
    let [line] = &iso_lines(&disc.fill, [30, 26])[..] else { panic!("not one line") };
    assert_eq!(line.first(), line.last());
    let area: f64 = line.windows(2).map(|side| (side[0][0] * side[1][1] - side[1][0] * side[0][1]) / 2.0).sum();
    assert!((area / (100.0 * PI) - 1.0).abs() < 0.005, "{area}");
}

#[test]
fn outline_of_a_level_surface_has_its_height_and_stops_at_solids() {
    let mut fill = liquid([9, 6, 1], 1.0, |p| 2.8 - p[1]).fill;
    (0..6).for_each(|y| fill[9 * y + 4] = f32::NAN);
    let lines = iso_lines(&fill, [9, 6]);
    assert_eq!(lines.iter().map(Vec::len).collect::<Vec<_>>(), [4, 4]);
    assert!(lines.iter().flatten().all(|point| (point[1] - 2.8).abs() < 1e-6));
}

proptest! {
    #![proptest_config(super::seeded(64))]

    #[test]
    fn mesh_of_any_fill_is_closed(
        cells in [1..6_usize, 1..6_usize, 1..6_usize],
        values in prop::collection::vec((prop_oneof![-0.2..1.2_f32, Just(0.5), Just(f32::NAN)], 0..8), 125),
    ) {
        let mut fields = liquid(cells, 1.0, |_| 0.0);
        (fields.fill, fields.solid) = values.iter().take(fields.fill.len()).map(|&(fill, kind)| (fill, kind == 0)).unzip();
        let mesh = Mesh::of_liquid(&fields, false);
        prop_assert!(is_closed(&mesh));
        prop_assert!(volume(&mesh) >= 0.0);
        prop_assert!(cells[0] % 2 == 1 || is_closed(&Mesh::of_liquid(&fields, true)));
    }
}
