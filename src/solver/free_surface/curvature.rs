//! The passes that find the curvature of the surface, for both schemes.

use crate::Result;
use crate::scenario::Curvature;
use crate::setup::{FreeSurface, Problem};
use crate::solver::rig::{Over, Script};

/// Whether the model needs a dense buffer for the smoothed fill level.
pub fn smooths(method: &FreeSurface, problem: &Problem) -> bool {
    method.curvature == Curvature::FiniteDifference && problem.surface_tension != 0.0
}

/// Whether the model keeps a vector for each cell.
pub fn needs_vectors(method: &FreeSurface) -> bool {
    matches!(method.curvature, Curvature::FiniteDifference | Curvature::Triangulation)
}

/// Height functions find walls by their mark. The other models need the fill level continued into them at each step.
pub fn buries_walls(method: &FreeSurface) -> bool {
    method.curvature == Curvature::HeightFunction
}

/// What must be done over all cells before the first [`find`], and after a restore.
pub fn prepare(method: &FreeSurface, script: &mut Script) -> Result<()> {
    if buries_walls(method) {
        script.over(Over::All, "common/extend_fill")?;
    }
    if smooths(method, &script.rig.problem) {
        script.stage(Over::All, "free_surface/curvature/differences", "smooth")?;
    }
    Ok(())
}

pub fn find(method: &FreeSurface, script: &mut Script) -> Result<()> {
    if script.rig.problem.surface_tension == 0.0 {
        return Ok(());
    }
    match method.curvature {
        Curvature::FiniteDifference => {
            script.stage(Over::Band, "free_surface/curvature/differences", "smooth")?;
            script.stage(Over::Band, "free_surface/curvature/differences", "normals")?;
            script.stage(Over::Front, "free_surface/curvature/differences", "divergence")
        }
        Curvature::Triangulation => {
            script.stage(Over::Front, "free_surface/curvature/triangulation", "points")?;
            script.stage(Over::Front, "free_surface/curvature/triangulation", "fan")
        }
        Curvature::Paraboloid => script.over(Over::Front, "free_surface/curvature/paraboloid"),
        Curvature::HeightFunction => script.over(Over::Front, "free_surface/curvature/heights"),
    }
}
