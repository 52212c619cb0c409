//! A start that a program gives cell by cell.

use crate::{Error, Result};

/// Each covers the simulated box, x fastest, in the scenario's units.
#[derive(Clone, Default)]
pub struct Arrays {
    /// Replaces the liquid and the gas of the regions.
    pub fill: Option<Vec<f32>>,
    /// Replaces their velocities.
    pub velocity: Option<Vec<[f32; 3]>>,
    /// Adds to their solids.
    pub solid: Option<Vec<bool>>,
}

impl Arrays {
    pub fn validate(&self, [nx, ny, nz]: [usize; 3]) -> Result<()> {
        let check = |name: &str, len: usize, wrong: Option<usize>, rule: &str| match wrong {
            _ if len != nx * ny * nz => {
                Err(Error::Input(format!("`{name}` has {len} values, but the grid has {nx} x {ny} x {nz} cells")))
            }
            Some(at) => {
                let (x, y, z) = (at % nx, at / nx % ny, at / nx / ny);
                Err(Error::Input(format!("`{name}` must be {rule}, and is not in the cell x = {x}, y = {y}, z = {z}")))
            }
            None => Ok(()),
        };
        if let Some(fill) = &self.fill {
            check("fill", fill.len(), fill.iter().position(|fill| !(0.0..=1.0).contains(fill)), "from 0 to 1")?;
        }
        if let Some(velocity) = &self.velocity {
            let wrong = velocity.iter().position(|u| !u.iter().all(|part| part.is_finite()));
            check("velocity", velocity.len(), wrong, "finite")?;
        }
        self.solid.as_ref().map_or(Ok(()), |solid| check("solid", solid.len(), None, ""))
    }

    pub fn top_speed(&self) -> f64 {
        let speed = |u: &[f32; 3]| u.iter().map(|&part| f64::from(part).powi(2)).sum::<f64>().sqrt();
        self.velocity.iter().flatten().map(speed).fold(0.0, f64::max)
    }
}

/// Without the values, of which there may be billions.
impl std::fmt::Debug for Arrays {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Arrays").finish_non_exhaustive()
    }
}
