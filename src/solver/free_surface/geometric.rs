//! The default scheme: a plane in each interface cell moves the liquid, and places the pressure of the gas.
//! Its passes are in shaders/free_surface/geometric.

use lbm_gpu_shaders::constants::segments::BAND_COUNT;
use lbm_gpu_shaders::{buffers, kernels};

use super::residual_mass;
use crate::Result;
use crate::setup::FreeSurface;
use crate::solver::block::Block;
use crate::solver::pool;
use crate::solver::script::{Over, Script};

/// Needs [`Over::All`].
pub fn classify(script: &mut Script) -> Result<()> {
    script.over(Over::All, kernels::free_surface::geometric::classify::ALL)
}

/// Collides, and moves the surface.
pub fn advance(method: &FreeSurface, script: &mut Script, with_upkeep: bool) -> Result<()> {
    script.over(Over::Front, kernels::free_surface::geometric::DEEP_OUTFLOW)?;
    script.over(Over::Front, kernels::free_surface::geometric::SHALLOW_OUTFLOW)?;
    script.over(Over::Pool, kernels::free_surface::COLLIDE)?;
    script.over(Over::Band, kernels::free_surface::geometric::GATHER)?;
    if with_upkeep {
        script.over(Over::Pool, kernels::free_surface::geometric::BOOK)?;
        if method.conserve_mass {
            residual_mass::hand_back(script)?;
        }
    }
    script.over(Over::Front, kernels::free_surface::geometric::REFILL)?;
    script.over(Over::Band, kernels::free_surface::geometric::classify::BAND)?;
    script.over(Over::Band, kernels::free_surface::EXTEND_LISTS)
}

/// Completes the links of the next step, whose populations the script must see. Needs the curvature.
pub fn close_links(script: &mut Script) -> Result<()> {
    script.over(Over::Front, kernels::free_surface::geometric::PLANES)?;
    script.over(Over::Front, kernels::free_surface::geometric::BOUNDARY)
}

/// Turns the link-wise scheme's state into this scheme's. The interface layer gets thicker, so it needs more slots.
pub fn adopt(block: &mut Block, step: u64) -> Result<()> {
    let slots = (block.slots() + 2 * block.read_words(buffers::COUNTS)?[BAND_COUNT as usize] as usize)
        .min(1 + block.grid.segments());
    if slots > block.slots() {
        pool::grow(block, slots)?;
    }
    Script::run(block, step, |script| {
        script.over(Over::Pool, kernels::free_surface::geometric::ADOPT)?;
        classify(script)?;
        script.over(Over::All, kernels::free_surface::EXTEND_LISTS)
    })
}
