//! Any bytes are refused, or give a mesh whose distances are numbers.

#![no_main]

use lbm_gpu_fuzz::setup::geometry::{Mesh, stl};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(model) = stl::read(bytes) else { return };
    for dimensions in [2, 3] {
        let mesh = Mesh::new(&model, |vertex| vertex, dimensions);
        assert!(mesh.distance([0.3, 0.2, 0.0].into()).is_finite());
    }
});
