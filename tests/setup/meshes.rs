//! STL files as solids and liquids.

use std::fmt::Write;

use crate::Result;
use crate::scenario::{load, parse};
use crate::setup::geometry::Triangle;
use crate::setup::geometry::mesh_file::{self, MAX_TRIANGLES};
use crate::setup::{Plan, plan};
use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::{Value, json};

use super::{
    assert_near, assert_refused, block, built_in, connects, liquid_volume, paint, seeded, solid_cells, try_plan,
};

/// A cube around the origin, facing outwards, or inwards for a negative `half` size.
fn cube(half: f32) -> Vec<Triangle> {
    let faces = (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]);
    let triangles = faces.flat_map(|(axis, side)| {
        let [a, b, c, d] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|[u, v]| {
            let mut corner = [side, u * side, v].map(|part: f32| part * half);
            corner.rotate_right(axis);
            corner
        });
        [[a, b, c], [a, c, d]]
    });
    triangles.collect()
}

/// With the header that misleads readers into taking it for text.
fn binary(triangles: &[Triangle]) -> Vec<u8> {
    let mut bytes = format!("{:80}", "solid part").into_bytes();
    bytes.extend((triangles.len() as u32).to_le_bytes());
    for corners in triangles {
        bytes.extend([0.0; 3].iter().chain(corners.as_flattened()).flat_map(|number: &f32| number.to_le_bytes()));
        bytes.extend([0, 0]);
    }
    bytes
}

fn ascii(triangles: &[Triangle]) -> String {
    let mut text = String::from("solid vertex guard\n");
    for corners in triangles {
        text += "facet normal 0 0 0\n outer loop\n";
        corners.iter().for_each(|[x, y, z]| writeln!(text, "  vertex {x:.6e} {y:.6e} {z:.6e}").unwrap());
        text += " endloop\nendfacet\n";
    }
    text + "endsolid\n"
}

/// The mesh in the middle of a box of 20 cells, with further `keys` for its shape.
fn with_mesh(bytes: impl AsRef<[u8]>, dimensions: usize, fill: &str, keys: Value) -> Result<Plan> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let mut shape = json!({ "type": "stl", "path": file.path(), "translate": vec![10; dimensions] });
    shape.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    try_plan(&vec![20; dimensions], json!([{ "fill": fill, "shape": shape }]), &[])
}

#[test]
fn every_spelling_of_a_file_gives_the_same_triangles() {
    let triangles = cube(4.25);
    let text = ascii(&triangles);
    let windows = format!("\u{feff}{}", text.to_uppercase().replace('\n', "\r\n"));
    let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let padded = [binary(&triangles), vec![0; 7]].concat();
    for bytes in [binary(&triangles), padded, text.into_bytes(), windows.into_bytes(), wide] {
        assert_eq!(mesh_file::read(&bytes, "a.stl").unwrap(), triangles);
    }
}

#[test]
fn mesh_of_a_cube_fills_the_cells_of_that_cube() {
    let mut flipped = cube(2.0);
    flipped[3].reverse();
    let mut cracked = cube(2.0);
    cracked[0][0][1] += 1e-6;
    let mut twin = block("liquid", &[6.0; 3], &[14.0; 3]);
    twin["shape"]["rotate"] = json!([20, 35, 50]);
    let expected = paint(&[20; 3], json!([twin]), &[]).fill;
    for triangles in [cube(2.0), cube(-2.0), flipped, cracked] {
        let plan = with_mesh(binary(&triangles), 3, "liquid", json!({ "scale": 2, "rotate": [20, 35, 50] })).unwrap();
        assert!(
            plan.start().unwrap().fill.iter().zip(&expected).all(|(fill, expected)| (fill - expected).abs() < 1e-4)
        );
    }
}

#[test]
fn flat_domain_takes_the_cut_of_a_mesh_however_thin() {
    let sheet: Vec<Triangle> =
        cube(4.0).iter().map(|corners| corners.map(|[x, y, z]| [x, y, 7.0 + z / 400.0])).collect();
    let plan = with_mesh(binary(&sheet), 2, "liquid", json!({ "rotate": [30] })).unwrap();
    assert_near(liquid_volume(&plan.start().unwrap()), 64.0, 1e-4);
}

#[test]
fn shells_that_overlap_unite() {
    let moved = cube(3.0).into_iter().map(|corners| corners.map(|[x, y, z]| [x + 2.0, y, z]));
    let plan = with_mesh(binary(&[cube(3.0), moved.collect()].concat()), 3, "solid", json!({})).unwrap();
    assert_eq!(solid_cells(&plan.start().unwrap()), 8 * 6 * 6);
}

#[test]
fn faults_of_a_mesh_are_named() {
    let solid = |bytes: Vec<u8>| with_mesh(bytes, 3, "solid", json!({}));
    let mut infinite = cube(4.0);
    infinite[1][0][0] = f32::NAN;
    assert_refused(solid(binary(&cube(4.0)[1..])), &["regions.0.shape.path", "has holes", "3 edges are open"]);
    assert_refused(solid(binary(&cube(4.0))[..300].to_vec()), &["cut short", "declares 12 triangles"]);
    assert_refused(solid(binary(&infinite)), &["triangle 2", "not a finite number"]);
    assert_refused(solid(ascii(&cube(4.0)).replace('.', ",").into()), &["line 4", "decimal comma"]);
    assert_refused(solid(Vec::new()), &["no triangles"]);
    assert_refused(solid(binary(&cube(4000.0))), &["outside the domain", "millimetres", "\"scale\": 0.001"]);
    assert_refused(solid(binary(&cube(0.004))), &["smaller than one cell", "\"scale\": 1000"]);
    assert_refused(with_mesh(binary(&cube(4.0)), 3, "solid", json!({ "translate": [50, 0, 0] })), &["`translate`"]);
    assert_refused(with_mesh([], 3, "solid", json!({ "path": "absent.stl" })), &["cannot read", "absent.stl"]);
}

#[test]
fn triangles_are_limited() {
    let mut bytes = vec![0; 84 + 50 * (MAX_TRIANGLES + 1)];
    bytes[80..84].copy_from_slice(&(MAX_TRIANGLES as u32 + 1).to_le_bytes());
    assert!(mesh_file::read(&bytes, "a.stl").unwrap_err().contains("limit of 2000000 triangles"));
}

#[test]
fn path_is_relative_to_the_scenario_and_resolved_for_any_folder() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("parts")).unwrap();
    std::fs::write(folder.path().join("parts/cube.stl"), binary(&cube(3.0))).unwrap();
    let mut scenario = try_plan(&[8; 3], json!([]), &[]).unwrap().scenario.to_value();
    scenario["regions"] = json!([{ "fill": "solid", "shape": { "type": "stl", "path": "parts\\cube.stl" } }]);
    let file = folder.path().join("case.json");
    std::fs::write(&file, scenario.to_string()).unwrap();
    let resolved = plan(&load(file.to_str().unwrap(), &Default::default()).unwrap()).unwrap().scenario.to_json();
    let again = plan(&parse(resolved.as_bytes(), "resolved", "elsewhere".as_ref(), &Default::default()).unwrap());
    assert_eq!(solid_cells(&again.unwrap().start().unwrap()), 27);
}

#[test]
fn built_in_gear_has_the_volume_of_its_mesh() {
    let gear = mesh_file::read(crate::scenario::built_in::mesh("built-in:spur_gear.stl").unwrap(), "").unwrap();
    let six_volumes = gear.iter().map(|[a, b, c]| {
        (0..3).map(|i| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3])).sum::<f32>()
    });
    let cubic_millimetres = f64::from(six_volumes.sum::<f32>()) / 6.0;
    let start = built_in("drop_on_part", &[]).start().unwrap();
    assert_near(solid_cells(&start) as f64 * 0.2_f64.powi(3), cubic_millimetres, 0.02);
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn hollow_mesh_with_thin_walls_is_closed(rotate in [0.0..90.0, 0.0..90.0, 0.0..90.0_f64], wall in 0.05..0.6_f32) {
        let hollow = binary(&[cube(5.0), cube(wall - 5.0)].concat());
        let start = with_mesh(hollow, 3, "solid", json!({ "rotate": rotate })).unwrap().start().unwrap();
        prop_assert!(!connects(&start, 20, [10; 3], [0; 3]));
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn damaged_file_gives_finite_triangles_or_a_cause(
        is_binary in any::<bool>(),
        edits in prop::collection::vec((any::<Index>(), any::<u8>()), 0..4),
        cut in prop::option::of(any::<Index>()),
    ) {
        let mut bytes = if is_binary { binary(&cube(1.5)) } else { ascii(&cube(1.5)).into_bytes() };
        for (place, byte) in edits {
            *place.get_mut(&mut bytes) = byte;
        }
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        match mesh_file::read(&bytes, "a.stl") {
            Ok(triangles) => prop_assert!(triangles.as_flattened().as_flattened().iter().all(|x| x.is_finite())),
            Err(cause) => prop_assert!(!cause.is_empty()),
        }
    }
}
