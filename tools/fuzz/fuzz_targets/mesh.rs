//! Any bytes are refused, or give a mesh whose distances are numbers.

#![no_main]

use lbm_gpu_fuzz::geometry::mesh::{Mesh, Model, file};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(triangles) = file::read(bytes, "part.stl") else { return };
    let model = Model::new(&triangles, [None, Some(true), Some(false)][bytes.len() % 3], bytes.len().is_multiple_of(2));
    for (dimensions, fills_below) in [(2, false), (2, true), (3, false), (3, true)] {
        let mesh = Mesh::new(&model, |vertex| vertex, dimensions, fills_below);
        assert!(mesh.distance([0.3, 0.2, 0.0].into(), false).is_finite());
    }
});
