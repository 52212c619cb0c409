//! The mass that the schemes could place in no cell.

use lbm_gpu_shaders::kernels;

use crate::Result;
use crate::solver::script::{Over, Script};

/// Spreads it over the whole surface.
pub fn hand_back(script: &mut Script) -> Result<()> {
    script.over(Over::Front, kernels::free_surface::residual_mass::COUNT)?;
    script.over(Over::Count(1), kernels::free_surface::residual_mass::DIVIDE)?;
    script.over(Over::Front, kernels::free_surface::residual_mass::GIVE)
}
