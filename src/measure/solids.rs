//! Which cells are solid, as the solids move.

use crate::geometry::Vector;
use crate::scene::moving::{Moving, Pose};
use crate::sparse::Sparse;

/// A cell this near to a surface counts as solid. The device rounds differently, and must not find a solid cell more.
const DOUBT: f64 = 5e-4;

/// The index of each simulated cell's wall; 0 is fluid.
pub struct SolidCells {
    pub resting: Sparse<u8>,
    moving: Option<Moving>,
    /// With the solids that move, in these poses.
    all: Option<(Vec<Pose>, Sparse<u8>)>,
}

impl SolidCells {
    pub fn new(resting: Sparse<u8>, moving: Option<Moving>) -> Self {
        Self { resting, moving, all: None }
    }

    pub fn with_poses(&mut self, poses: Vec<Pose>) -> &Sparse<u8> {
        let Some(moving) = &self.moving else { return &self.resting };
        self.all.take_if(|(known, _)| *known != poses);
        let paint = || {
            let ([nx, ny, nz], mut all) = (moving.cells, self.resting.clone());
            for (index, &pose) in poses.iter().enumerate() {
                let solid = moving.placed(index, pose);
                for row in 0..ny * nz {
                    let z = if moving.dimensions() == 2 { 0.0 } else { (row / ny) as f64 + 0.5 };
                    solid.trace_row(
                        Vector::new(0.0, (row % ny) as f64 + 0.5, z),
                        nx,
                        [f64::NEG_INFINITY, DOUBT],
                        |x| {
                            all[row * nx + x] = all[row * nx + x].max(index as u8 + 1);
                            x + 1
                        },
                    );
                }
            }
            (poses, all)
        };
        &self.all.get_or_insert_with(paint).1
    }
}
