//! The paper's scheme: mass moves along the lattice's links. Its passes are in shaders/free_surface/linkwise.

use super::hand_back_stray_mass;
use crate::Result;
use crate::setup::{FreeSurface, Problem};
use crate::solver::memory;
use crate::solver::pool::Store;
use crate::solver::rig::{Over, Script};

pub fn store(problem: &Problem) -> Store {
    Store { name: "surface", element: memory::real(problem), planes: 2, saved: 1 }
}

pub fn classify(script: &mut Script) -> Result<()> {
    script.over(Over::Cells, "free_surface/linkwise/classify")
}

/// Collides, and moves the surface.
pub fn advance(method: &FreeSurface, script: &mut Script, with_upkeep: bool) -> Result<()> {
    script.over(Over::Front, "free_surface/linkwise/exchange")?;
    script.over(Over::Pool, "free_surface/collide")?;
    script.over(Over::Front, "free_surface/linkwise/convert")?;
    script.over(Over::Band, "free_surface/linkwise/share")?;
    script.over(Over::Band, "free_surface/widen")?;
    script.over(Over::Front, "free_surface/linkwise/collect")?;
    if with_upkeep && method.conserve_mass { hand_back_stray_mass(script) } else { Ok(()) }
}
