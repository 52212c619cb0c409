//! The curvature models of the link-wise scheme.

use lbm_gpu_shaders::kernels::free_surface::curvature::{PARABOLOID, differences, triangulation};
use lbm_gpu_shaders::{buffers, kernels};

use crate::problem::{Method, Problem};
use crate::scenario::Curvature;
use crate::solver::storage::halo::{self, Field};
use crate::solver::storage::{Over, Script};

fn model(problem: &Problem) -> Option<Curvature> {
    let Method::FreeSurface(method) = &problem.method else { return None };
    (problem.surface_tension != 0.0).then_some(method.curvature)
}

/// Whether the model needs a dense buffer for the smoothed fill level.
pub fn smooths(problem: &Problem) -> bool {
    model(problem) == Some(Curvature::FiniteDifference)
}

/// Smooths it in all cells. [`find`] then keeps it up to date in the band.
pub fn smooth_everywhere(script: &mut Script) {
    if smooths(&script.storage.problem) {
        script.over(Over::All, differences::SMOOTH);
    }
}

pub fn find(script: &mut Script) {
    let vectors =
        [Field::new(kernels::halo::channels::VECTORS, buffers::PARCEL_REALS, script.storage.problem.dimensions)];
    match model(&script.storage.problem) {
        Some(Curvature::FiniteDifference) => {
            script.over(Over::Band, differences::SMOOTH);
            halo::exchange(script, &[Field::by_cell(buffers::SMOOTHED)]);
            script.over(Over::Band, differences::NORMALS);
            halo::exchange(script, &vectors);
            script.over(Over::Front, differences::DIVERGENCE);
        }
        Some(Curvature::Triangulation) => {
            script.over(Over::Front, triangulation::POINTS);
            halo::exchange(script, &vectors);
            script.over(Over::Front, triangulation::FAN);
        }
        Some(Curvature::Paraboloid) => script.over(Over::Front, PARABOLOID),
        Some(Curvature::HeightFunction) | None => {}
    }
}
