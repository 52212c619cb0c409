//! The exports in other people's readers. `LBM_GPU_PYTHON` names a Python with tools/requirements-exports.txt.

use std::process::Command;

use crate::export::{mesh::Mesh, vtk};

use super::samples::{centres, distance, liquid, with_solid};

/// The flow that tools/check_exports.py expects.
#[test]
fn vtk_and_trimesh_read_the_right_values_and_volume() {
    let folder = tempfile::tempdir().unwrap();
    let mut entries = Vec::new();
    for (time, layers) in [(0.5, 60), (1.5, 1)] {
        let centre = [1.0, 1.0, if layers == 1 { 0.025 } else { 1.5 }];
        let mut fields = with_solid(liquid([50, 40, layers], 0.05, |p| 0.8 - distance(p, centre)), |p| p[0] > 2.25);
        (fields.origin, fields.time) = ([-1.0, 2.0, 0.0], time);
        fields.poses = vec![crate::scene::moving::Pose::START; 2];
        let centres = centres(&fields);
        fields.velocity = centres.iter().map(|&[x, y, _]| [y as f32, -x as f32, time as f32]).collect();
        fields.pressure = centres.iter().map(|&[x, y, _]| (x + 10.0 * y) as f32).collect();
        let name = format!("fields/{}d.vti", fields.dimensions);
        vtk::write_fields(&folder.path().join(&name), &fields).unwrap();
        entries.push((time, name));
        for format in ["ply", "stl", "obj"] {
            Mesh::of_liquid(&fields, false)
                .write(&folder.path().join(format!("{}d.{format}", fields.dimensions)))
                .unwrap();
        }
    }
    vtk::write_collection(&folder.path().join("fields.pvd"), &entries).unwrap();

    let python = std::env::var_os("LBM_GPU_PYTHON").unwrap_or("python3".into());
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tools/check_exports.py");
    let output = Command::new(python).arg(script).arg(folder.path()).output().expect("Python starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(String::from_utf8_lossy(&output.stdout).trim(), "checked 2 grids and 6 meshes");
}
