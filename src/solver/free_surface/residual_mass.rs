//! The mass that the schemes could place in no cell.

use lbm_gpu_shaders::kernels::free_surface::residual_mass;

use crate::Result;
use crate::solver::script::{Over, Script};

/// Spreads it over these cells of the surface.
pub fn hand_back(script: &mut Script, surface: Over) -> Result<()> {
    script.over(surface, residual_mass::COUNT)?;
    script.over(Over::Count(1), residual_mass::DIVIDE)?;
    script.over(surface, residual_mass::GIVE)
}
