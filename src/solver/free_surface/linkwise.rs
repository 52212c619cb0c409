//! The paper's scheme: mass moves along the lattice's links. Its passes are in shaders/free_surface/linkwise.

use lbm_gpu_shaders::kernels;

use super::residual_mass;
use crate::Result;
use crate::setup::FreeSurface;
use crate::solver::script::{Over, Script};

pub fn classify(script: &mut Script) -> Result<()> {
    script.over(Over::Cells, kernels::free_surface::linkwise::CLASSIFY)
}

/// Collides, and moves the surface.
pub fn advance(method: &FreeSurface, script: &mut Script, with_upkeep: bool) -> Result<()> {
    script.over(Over::Front, kernels::free_surface::linkwise::EXCHANGE)?;
    script.over(Over::Pool, kernels::free_surface::COLLIDE)?;
    script.over(Over::Front, kernels::free_surface::linkwise::CONVERT)?;
    script.over(Over::Band, kernels::free_surface::linkwise::SHARE)?;
    script.over(Over::Band, kernels::free_surface::EXTEND_LISTS)?;
    script.over(Over::Front, kernels::free_surface::linkwise::COLLECT)?;
    if with_upkeep && method.conserve_mass { residual_mass::hand_back(script) } else { Ok(()) }
}
