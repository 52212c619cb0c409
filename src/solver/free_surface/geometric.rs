//! The default scheme: a plane in each interface cell moves the liquid, and places the pressure of the gas.
//! Its passes are in shaders/free_surface/geometric.

use super::hand_back_stray_mass;
use crate::Result;
use crate::setup::{FreeSurface, Problem};
use crate::solver::memory;
use crate::solver::pool::{BAND_COUNT, Store};
use crate::solver::rig::{Over, Rig, Script};

/// As in shaders/free_surface/geometric/layer.wgsl.
pub fn store(problem: &Problem) -> Store {
    let axes = problem.dimensions;
    Store { name: "layer", element: memory::real(problem), planes: 3 + 4 * axes, saved: 1 + axes }
}

/// Needs [`Over::All`].
pub fn classify(script: &mut Script) -> Result<()> {
    script.stage(Over::All, "free_surface/geometric/classify", "all")
}

/// Collides, and moves the surface.
pub fn advance(method: &FreeSurface, script: &mut Script, with_upkeep: bool) -> Result<()> {
    script.over(Over::Front, "free_surface/geometric/deep_outflow")?;
    script.over(Over::Front, "free_surface/geometric/shallow_outflow")?;
    script.over(Over::Pool, "free_surface/collide")?;
    script.over(Over::Band, "free_surface/geometric/gather")?;
    if with_upkeep {
        script.over(Over::Pool, "free_surface/geometric/book")?;
        if method.conserve_mass {
            hand_back_stray_mass(script)?;
        }
    }
    script.over(Over::Front, "free_surface/geometric/refill")?;
    script.stage(Over::Band, "free_surface/geometric/classify", "band")?;
    script.over(Over::Band, "free_surface/widen")
}

/// Completes the links of the next step, whose populations the script must see. Needs the curvature.
pub fn close_links(script: &mut Script) -> Result<()> {
    script.over(Over::Front, "free_surface/geometric/planes")?;
    script.over(Over::Front, "free_surface/geometric/boundary")
}

/// Turns the link-wise scheme's state into this scheme's. The interface layer gets thicker, so it needs more slots.
pub fn adopt(rig: &mut Rig, step: u64) -> Result<()> {
    let slots = (rig.pool.slots + 2 * rig.read_words("counts")?[BAND_COUNT] as usize).min(1 + rig.grid.segments());
    if slots > rig.pool.slots {
        rig.grow_pool(slots)?;
    }
    rig.run(step, |script| {
        script.over(Over::Pool, "free_surface/geometric/adopt")?;
        classify(script)?;
        script.over(Over::All, "free_surface/widen")
    })
}
