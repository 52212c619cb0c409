//! Mesh files as solids and liquids.

use std::fmt::Write;

use super::{
    assert_near, assert_refused, block, built_in, connects, liquid_volume, paint, seeded, solid_cells, try_plan,
};
use crate::Result;
use crate::geometry::Vector;
use crate::geometry::mesh::file as mesh_file;
use crate::geometry::mesh::polygons::MAX_TRIANGLES;
use crate::scenario::{load, parse};
use crate::setup::{Plan, plan};
use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::{Value, json};

/// As a binary STL file has it.
type Triangle = [[f32; 3]; 3];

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

fn obj(triangles: &[Triangle]) -> Vec<u8> {
    let vertices = |corners: &Triangle| corners.map(|[x, y, z]| format!("v {x} {y} {z}\n")).concat();
    triangles
        .iter()
        .flat_map(|corners| (vertices(corners) + "vn 0 0 1\nf -3//1 -2//1 -1//1 # a face\n").into_bytes())
        .collect()
}

fn ply(triangles: &[Triangle], is_binary: bool) -> Vec<u8> {
    let (format, count) = (if is_binary { "binary_little_endian" } else { "ascii" }, triangles.len() as i32);
    let mut bytes = format!(
        "ply\nformat {format} 1.0\nelement vertex {}\nproperty float x\nproperty float y\nproperty float z\n\
         element face {count}\nproperty list uchar int vertex_indices\nend_header\n",
        3 * count
    )
    .into_bytes();
    for &[x, y, z] in triangles.as_flattened() {
        bytes.extend(if is_binary {
            [x, y, z].map(f32::to_le_bytes).concat()
        } else {
            format!("{x} {y} {z}\n").into()
        });
    }
    for [a, b, c] in (0..count).map(|face| [0, 1, 2].map(|corner| 3 * face + corner)) {
        let packed = [&[3][..], [a, b, c].map(i32::to_le_bytes).as_flattened()].concat();
        bytes.extend(if is_binary { packed } else { format!("3 {a} {b} {c}\n").into() });
    }
    bytes
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    std::io::copy(&mut flate2::read::GzEncoder::new(bytes, Default::default()), &mut packed).unwrap();
    packed
}

/// The mesh in the middle of a box of 20 cells, with further `keys` for its shape.
fn with_mesh(bytes: impl AsRef<[u8]>, dimensions: usize, fill: &str, keys: Value) -> Result<Plan> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let mut shape = json!({ "type": "mesh", "path": file.path(), "translate": vec![10; dimensions] });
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
    let mut understated = binary(&triangles);
    understated[80] = 5;
    let others = [obj(&triangles), ply(&triangles, false), ply(&triangles, true), understated];
    let plain = [binary(&triangles), padded, text.into_bytes(), windows.into_bytes(), wide].into_iter().chain(others);
    let expected = Vec::from_iter(triangles.iter().map(|corners| corners.map(|at| Vector::from(at.map(f64::from)))));
    for bytes in plain.flat_map(|bytes| [gzipped(&bytes), bytes]) {
        assert_eq!(mesh_file::read(&bytes, "a.stl").unwrap(), expected);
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
        assert!(plan.painted().fill.iter().zip(&expected).all(|(fill, expected)| (fill - expected).abs() < 1e-4));
    }
}

#[test]
fn flat_domain_takes_the_cut_of_a_mesh_however_thin() {
    let sheet: Vec<Triangle> =
        cube(4.0).iter().map(|corners| corners.map(|[x, y, z]| [x, y, 7.0 + z / 400.0])).collect();
    let plan = with_mesh(binary(&sheet), 2, "liquid", json!({ "rotate": [30] })).unwrap();
    assert_near(liquid_volume(&plan.painted()), 64.0, 1e-4);
}

#[test]
fn shells_that_overlap_unite() {
    let moved = cube(3.0).into_iter().map(|corners| corners.map(|[x, y, z]| [x + 2.0, y, z]));
    let plan = with_mesh(binary(&[cube(3.0), moved.collect()].concat()), 3, "solid", json!({})).unwrap();
    assert_eq!(solid_cells(&plan.painted()), 8 * 6 * 6);
}

#[test]
fn open_surface_is_a_thin_wall_or_the_top_of_a_terrain() {
    let sheet = "v -30 -30 -6\nv 30 -30 6\nv 30 30 6\nv -30 30 -6\nf 1 2 3 4\n";
    let wall = with_mesh(sheet, 3, "solid", json!({})).unwrap();
    assert!(wall.notes.concat().contains("thin walls"));
    let start = wall.painted();
    assert!(!connects(&start, 20, [10, 10, 0], [10, 10, 19]) && solid_cells(&start) < 600);
    let terrain = with_mesh(sheet, 3, "liquid", json!({ "below": true })).unwrap();
    assert_near(liquid_volume(&terrain.painted()), 4000.0, 1e-4);
}

#[test]
fn small_hole_is_bridged_with_a_note() {
    let middle = |a: [f32; 3], b: [f32; 3]| [0, 1, 2].map(|axis| 0.5 * (a[axis] + b[axis]));
    let quarters = |[a, b, c]: Triangle| {
        let [p, q, r] = [middle(a, b), middle(b, c), middle(c, a)];
        [[a, p, r], [p, b, q], [r, q, c], [p, q, r]]
    };
    let fine: Vec<Triangle> = cube(4.0).into_iter().flat_map(quarters).flat_map(quarters).collect();
    let plan = with_mesh(binary(&fine[1..]), 3, "liquid", json!({})).unwrap();
    assert!(plan.notes.concat().contains("a hole in the mesh was bridged"));
    assert_near(liquid_volume(&plan.painted()), 512.0, 1e-3);
    // A cup is a thin wall, unless its inside is asked for.
    let cup = |keys| with_mesh(binary(&cube(4.0)[2..]), 3, "solid", keys).unwrap().painted();
    assert!(connects(&cup(json!({})), 20, [10; 3], [0; 3]));
    assert_eq!(solid_cells(&cup(json!({ "invert": true }))), 8000 - 512);
}

#[test]
fn halves_that_meet_in_a_seam_are_one_vessel() {
    // Two cups mouth to mouth, of which one is a little smaller.
    let cup = |scale: f32| {
        cube(4.0).into_iter().skip(2).map(move |corners| corners.map(|[x, y, z]| [scale * (x - 4.0), scale * y, z]))
    };
    let halves = binary(&Vec::from_iter(cup(1.0).chain(cup(-0.999))));
    assert_eq!(solid_cells(&with_mesh(&halves, 3, "solid", json!({})).unwrap().painted()), 1024);
    let vessel = with_mesh(&halves, 3, "solid", json!({ "invert": true })).unwrap().painted();
    assert!(connects(&vessel, 20, [4, 10, 10], [16, 10, 10]));
    let at_seam = vessel.wall_cells.iter().filter(|it| it.cell == [9, 10, 10]);
    assert_eq!((solid_cells(&vessel), at_seam.count()), (8000 - 1024, 0));
}

#[test]
fn faults_of_a_mesh_are_named() {
    let solid = |bytes: Vec<u8>| with_mesh(bytes, 3, "solid", json!({}));
    let mut infinite = cube(4.0);
    infinite[1][0][0] = f32::NAN;
    assert_refused(with_mesh(binary(&cube(4.0)[..2]), 3, "liquid", json!({})), &["regions.0.shape", "large holes"]);
    assert_refused(solid(b"ISO-10303-21;\nHEADER;".to_vec()), &["a STEP file", "STL, OBJ or PLY"]);
    assert_refused(solid(b"v 0 0 0\nf 1 2 3".to_vec()), &["line 2", "does not exist"]);
    assert_refused(solid(ply(&cube(4.0), true)[..300].to_vec()), &["cut short"]);
    assert!(mesh_file::unpack(&gzipped(&vec![0; 3 << 20]), 2 << 20).unwrap_err().contains("limit of 2 MiB"));
    assert_refused(solid(binary(&cube(4.0))[..300].to_vec()), &["cut short", "declares 12 triangles"]);
    assert_refused(solid(binary(&infinite)), &["triangle 2", "not a finite number"]);
    assert_refused(solid(ascii(&cube(4.0)).replace('.', ",").into()), &["line 4", "decimal comma"]);
    assert_refused(solid(Vec::new()), &["empty"]);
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
    scenario["regions"] = json!([{ "fill": "solid", "shape": { "type": "mesh", "path": "parts\\cube.stl" } }]);
    let file = folder.path().join("case.json");
    std::fs::write(&file, scenario.to_string()).unwrap();
    let resolved = plan(&load(file.to_str().unwrap(), &Default::default()).unwrap()).unwrap().scenario.to_json();
    let again = plan(&parse(resolved.as_bytes(), "resolved", "elsewhere".as_ref(), &Default::default()).unwrap());
    assert_eq!(solid_cells(&again.unwrap().painted()), 27);
}

#[test]
fn built_in_gear_has_the_volume_of_its_mesh() {
    let gear = mesh_file::read(crate::scenario::built_in::mesh("built-in:spur_gear.stl").unwrap(), "").unwrap();
    let cubic_millimetres = gear.iter().map(|&[a, b, c]| a.dot(b.cross(c))).sum::<f64>() / 6.0;
    let start = built_in("drop_on_part", &[]).painted();
    assert_near(solid_cells(&start) as f64 * 0.2_f64.powi(3), cubic_millimetres, 0.02);
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn hollow_mesh_with_thin_walls_is_closed(rotate in [0.0..90.0, 0.0..90.0, 0.0..90.0_f64], wall in 0.05..0.6_f32) {
        let hollow = binary(&[cube(5.0), cube(wall - 5.0)].concat());
        let start = with_mesh(hollow, 3, "solid", json!({ "rotate": rotate })).unwrap().painted();
        prop_assert!(!connects(&start, 20, [10; 3], [0; 3]));
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn damaged_file_gives_finite_triangles_or_a_cause(
        format in 0..6,
        edits in prop::collection::vec((any::<Index>(), any::<u8>()), 0..4),
        cut in prop::option::of(any::<Index>()),
    ) {
        let mut bytes = match format {
            0 => binary(&cube(1.5)),
            1 => ascii(&cube(1.5)).into_bytes(),
            2 => obj(&cube(1.5)),
            3 => gzipped(&obj(&cube(1.5))),
            _ => ply(&cube(1.5), format == 4),
        };
        for (place, byte) in edits {
            *place.get_mut(&mut bytes) = byte;
        }
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        match mesh_file::read(&bytes, "a.stl") {
            Ok(triangles) => prop_assert!(triangles.as_flattened().iter().all(|x| x.is_finite())),
            Err(cause) => prop_assert!(!cause.is_empty()),
        }
    }
}
