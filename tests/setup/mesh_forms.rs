//! A shape is the same solid in each form that a file can hold it, and its cavities stay dry.

use std::f64::consts::TAU;

use proptest::prelude::*;
use serde_json::{Value, json};

use super::{assert_near, assert_refused, block, connects, liquid_volume, seeded, solid_cells, try_plan};
use crate::Result;
use crate::geometry::Vector;
use crate::geometry::mesh::{file, polygons};
use crate::setup::Plan;

type Polygons = Vec<Vec<Vector>>;

/// Over an outline that runs anticlockwise, facing outwards.
fn prism(outline: &[[f64; 2]], [bottom, top]: [f64; 2]) -> Polygons {
    let at = |z: f64| outline.iter().map(move |&[x, y]| Vector::new(x, y, z));
    let (lower, upper) = (Vec::from_iter(at(bottom)), Vec::from_iter(at(top)));
    let sides = (0..outline.len()).map(|i| (i, (i + 1) % outline.len()));
    let sides = sides.map(|(i, next)| vec![lower[i], lower[next], upper[next], upper[i]]);
    sides.chain([upper.clone(), at(bottom).rev().collect()]).collect()
}

fn brick([x0, y0, z0]: [f64; 3], [x1, y1, z1]: [f64; 3]) -> Polygons {
    prism(&[[x0, y0], [x1, y0], [x1, y1], [x0, y1]], [z0, z1])
}

fn reversed(polygons: &Polygons) -> Polygons {
    polygons.iter().map(|corners| corners.iter().rev().copied().collect()).collect()
}

fn triangulated(faces: &Polygons) -> Polygons {
    let mut triangles = Vec::new();
    faces.iter().for_each(|corners| polygons::triangulate(corners, &mut triangles));
    triangles.into_iter().map(Vec::from).collect()
}

fn obj(polygons: &Polygons) -> Vec<u8> {
    let face = |corners: &Vec<Vector>| {
        let vertices = String::from_iter(corners.iter().map(|at| format!("v {} {} {}\n", at.x, at.y, at.z)));
        format!("{vertices}f{}\n", String::from_iter((1..=corners.len()).rev().map(|back| format!(" -{back}"))))
    };
    String::from_iter(polygons.iter().map(face)).into()
}

/// With blank lines, a comment in Latin-1, and normals that are no numbers.
fn ply(polygons: &Polygons) -> Vec<u8> {
    let vertices = polygons.concat();
    let mut text = format!(
        "\n\nelement vertex {}\nproperty float x\nproperty float y\nproperty float z\nproperty float nx\n\
         element face {}\nproperty list uchar int vertex_indices\nend_header\n",
        vertices.len(),
        polygons.len()
    );
    text.extend(vertices.iter().map(|at| format!("{} {} {} -nan(ind)\n\n", at.x, at.y, at.z)));
    let mut numbers = 0..;
    for count in polygons.iter().map(Vec::len) {
        text += &format!("{count}{}\n", String::from_iter(numbers.by_ref().take(count).map(|it| format!(" {it}"))));
    }
    [b"ply\nformat ascii 1.0\ncomment Geh\xe4use", text.as_bytes()].concat()
}

/// The mesh as a solid in a box of 20 cells, after other regions.
fn after(earlier: &[Value], bytes: Vec<u8>, keys: Value, set: &[&str]) -> Result<Plan> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let mut shape = json!({ "type": "mesh", "path": file.path() });
    shape.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    try_plan(&[20; 3], json!([earlier, &[json!({ "fill": "solid", "shape": shape })]].concat()), set)
}

fn solids(bytes: Vec<u8>, keys: Value) -> Vec<u8> {
    after(&[], bytes, keys, &[]).unwrap().painted().solid
}

fn count(polygons: &Polygons) -> usize {
    solids(obj(polygons), json!({})).iter().filter(|&&wall| wall != 0).count()
}

fn pool() -> Value {
    block("liquid", &[0.0; 3], &[20.0, 20.0, 18.0])
}

fn hollow() -> Polygons {
    [brick([4.0; 3], [16.0; 3]), reversed(&brick([6.0; 3], [14.0; 3]))].concat()
}

#[test]
fn the_notch_of_a_concave_sheet_stays_open() {
    let outline = [[0, 0], [20, 0], [20, 20], [16, 20], [16, 4], [4, 4], [4, 20], [0, 20]];
    let weir = vec![Vec::from(outline.map(|[y, z]| Vector::new(10.0, y.into(), z.into())))];
    let area = triangulated(&weir).into_iter().map(|it| 0.5 * (it[1] - it[0]).cross(it[2] - it[0]).x).sum::<f64>();
    assert_eq!(area, 400.0 - 12.0 * 16.0);
    for form in [weir.clone(), [weir.clone(), reversed(&weir)].concat(), [weir.clone(), weir].concat()] {
        assert_eq!(count(&form), 400 - 12 * 16);
    }
}

#[test]
fn parts_that_abut_are_one_solid_with_one_side_or_two() {
    let row =
        [[4.0, 9.0], [9.0, 10.0], [10.0, 16.0]].map(|[from, to]| brick([from, 4.0, 4.0], [to, 16.0, 16.0])).concat();
    assert_eq!([count(&row), count(&[row.clone(), reversed(&row)].concat())], [12 * 12 * 12; 2]);
}

#[test]
fn a_two_sided_fin_on_a_closed_part_is_a_thin_wall() {
    let fin = vec![[[10.0, 4.0], [18.0, 4.0], [18.0, 16.0], [10.0, 16.0]].map(|[x, z]| Vector::new(x, 10.0, z)).into()];
    let part = [brick([4.0; 3], [10.0, 10.0, 16.0]), reversed(&fin), fin].concat();
    assert_eq!(count(&part), 6 * 6 * 12 + 8 * 12);
}

#[test]
fn a_pool_does_not_flood_a_sealed_cavity_unless_the_file_says_so() {
    let (around, cavity) = (20.0 * 20.0 * 18.0 - 1728.0, 512.0);
    let plates = (0..6).map(|side| {
        let (mut min, mut max) = ([4.0; 3], [16.0; 3]);
        (min[side / 2], max[side / 2]) = [(4.0 - 1e-3, 6.0), (14.0, 16.0 + 1e-3)][side % 2];
        brick(min.map(|at| at + 1e-4 * side as f64), max.map(|at| at - 1e-4 * side as f64))
    });
    for mesh in [hollow(), plates.collect::<Vec<_>>().concat()] {
        let plan = |keys| after(&[pool()], obj(&mesh), keys, &[]).unwrap();
        assert!(plan(json!({})).notes.concat().contains("seals off a cavity"));
        for (content, liquid, solid) in
            [(json!(null), 0.0, 0), (json!("gas"), 0.0, 0), (json!("liquid"), cavity, 0), (json!("solid"), 0.0, 512)]
        {
            let start = plan(json!({ "cavities": content })).painted();
            assert_eq!(solid_cells(&start), 1728 - 512 + solid, "{content}");
            assert_near(liquid_volume(&start), around + liquid, 1e-5);
        }
    }
    assert_refused(after(&[], obj(&hollow()), json!({ "cavities": "gas", "invert": true }), &[]), &["cavities"]);
}

#[test]
fn a_tank_keeps_its_own_liquid_and_a_pipe_is_flooded() {
    let liquid = |earlier: &[Value], mesh: &Polygons, keys, set| {
        liquid_volume(&after(earlier, obj(mesh), keys, set).unwrap().painted())
    };
    let cargo = block("liquid", &[5.0; 3], &[15.0, 15.0, 9.0]);
    assert_near(liquid(&[pool(), cargo], &hollow(), json!({}), &[]), 7200.0 - 1728.0 + 192.0, 1e-6);
    let low_pool = block("liquid", &[0.0; 3], &[20.0, 20.0, 9.0]);
    assert_near(liquid(&[low_pool], &hollow(), json!({ "cavities": "painted" }), &[]), 3600.0 - 720.0 + 192.0, 1e-6);
    // Half of the hull lies beyond the face.
    assert_near(
        liquid(&[], &hollow(), json!({ "translate": [-10, 0, 0] }), &["background=liquid"]),
        8000.0 - 864.0,
        1e-6,
    );
    let walls = [[4.0, 4.0, 16.0, 6.1], [4.1, 13.9, 15.9, 16.0], [4.0, 4.1, 6.0, 15.9], [14.0, 4.2, 16.0, 15.8]];
    let pipe = walls.map(|[y0, z0, y1, z1]| brick([-5.0 - y0, y0, z0], [25.0 + z0, y1, z1])).concat();
    assert_near(liquid(&[], &pipe, json!({}), &["background=liquid"]), 8000.0 - 20.0 * (144.0 - 64.0), 1e-6);
}

#[test]
fn a_binary_file_may_have_blank_lines_and_any_comment_in_its_header() {
    let header = b"ply\r\nformat binary_little_endian 1.0\r\n\r\ncomment \xff\r\nelement vertex 3\r\nproperty double x\r\n\
        property double y\r\nproperty double z\r\nproperty float nx\r\nelement face 1\r\nproperty list uchar uchar vertex_index\r\n\
        end_header\r\n";
    let corners = Vector::AXES.map(|axis| axis * 5_400_000.01);
    let vertex = |at: Vector| [at.to_array().map(f64::to_le_bytes).concat(), f32::NAN.to_le_bytes().into()].concat();
    assert_eq!(file::read(&[header, &corners.map(vertex).concat()[..], &[3, 0, 1, 2]].concat(), ""), Ok(vec![corners]));
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_shape_gives_the_same_solid_in_any_of_its_saved_forms(
        radii in prop::collection::vec(2.0..7.0_f64, 5..12),
        rotate in prop::array::uniform3(0.0..90.0_f64),
        first_corner in 0..12_usize,
    ) {
        let turn = TAU / radii.len() as f64;
        let outline = Vec::from_iter((0..).zip(&radii).map(|(i, r)| [r * (turn * f64::from(i)).cos(), r * (turn * f64::from(i)).sin()]));
        // A star is cut into triangles independently, from its middle.
        let star = prism(&outline, [-4.0, 4.0]);
        let from_middle = |corners: &Vec<Vector>| {
            let middle = if corners.len() > 4 { Vector::Z * corners[0].z } else { corners.iter().sum::<Vector>() / 4.0 };
            Vec::from_iter((0..corners.len()).map(|i| vec![middle, corners[i], corners[(i + 1) % corners.len()]]))
        };
        let place = json!({ "rotate": rotate, "translate": [10, 10, 10] });
        let expected = solids(obj(&star.iter().flat_map(from_middle).collect()), place.clone());
        prop_assert!(expected.iter().filter(|&&wall| wall != 0).count() > 50);

        let mut turned = star.clone();
        turned.iter_mut().for_each(|corners| { let by = first_corner % corners.len(); corners.rotate_left(by) });
        let (triangles, back) = (triangulated(&star), reversed(&turned));
        let forms = [
            turned.clone(),
            back.clone(),
            [star.clone(), back.clone()].concat(),
            [star.clone(), turned].concat(),
            [triangles.clone(), reversed(&triangles)].concat(),
            triangles.iter().flat_map(|it| [reversed(&vec![it.clone()]), vec![it.clone()]].concat()).collect(),
            [star.clone(), back[..2].to_vec()].concat(),
        ];
        for (number, form) in forms.iter().enumerate() {
            prop_assert!(solids([obj, ply][number % 2](form), place.clone()) == expected, "form {number}");
        }
        let map = Vector::new(500_000.0, 5_400_000.0, 0.0);
        let rotation = crate::geometry::Rotation::new(&rotate);
        let surveyed = star.iter().map(|corners| corners.iter().map(|&at| rotation.apply(at) + map).collect()).collect();
        for form in [obj, ply] {
            prop_assert!(solids(form(&surveyed), json!({ "translate": (10.0 - map).to_array() })) == expected, "in map coordinates");
        }
    }

    #[test]
    fn a_cavity_stays_dry_behind_any_wall(rotate in prop::array::uniform3(0.0..90.0_f64), wall in 0.05..2.0_f64, is_diffuse: bool) {
        let hull = [brick([-4.5; 3], [4.5; 3]), reversed(&brick([wall - 4.5; 3], [4.5 - wall; 3]))].concat();
        let (place, model) = (json!({ "rotate": rotate, "translate": [10, 10, 10] }), if is_diffuse { "model=phase-field" } else { "model=free-surface" });
        let start = after(&[], obj(&hull), place, &["background=liquid", model]).unwrap().painted();
        prop_assert!(!connects(&start, 20, [10; 3], [0; 3]));
        let rotation = crate::geometry::Rotation::new(&rotate);
        for index in (0..8000).filter(|&index| start.solid[index] == 0) {
            let from_middle = Vector::from(crate::geometry::cell_centre(index, [20; 3])) - 10.0;
            let is_outside = rotation.undo(from_middle).abs().max_element() > 4.5;
            prop_assert_eq!(start.fill[index], f32::from(is_outside));
        }
    }
}
