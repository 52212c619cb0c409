//! The halo fields of a lattice.

use lbm_gpu_shaders::scalars::{BOTH_SLOTS, ONLY_CROSSING};

use crate::engine::{BufferName, KernelName};
use crate::solver::storage::halo::{Field, Selection};

#[derive(Clone, Copy)]
pub struct Populations {
    pub kernel: KernelName,
    pub parcel: BufferName,
    pub velocities: usize,
    /// Cut walls read what the neighbours of their cells have sent and got.
    pub has_cut_walls: bool,
}

impl Populations {
    fn field(&self, only_crossing: bool, both_slots: bool, selection: Selection) -> Field {
        let values = match self.velocities {
            all if !only_crossing => all,
            9 => 3,
            27 => 9,
            _ => 5,
        };
        let field = Field::new(self.kernel, self.parcel, values << usize::from(both_slots));
        field.with(ONLY_CROSSING.is(only_crossing)).with(BOTH_SLOTS.is(both_slots)).to(1, selection)
    }

    /// All that a collision has sent.
    pub fn sent(&self, selection: Selection) -> Field {
        self.field(false, false, selection)
    }

    /// Both slots of the links towards the receiver, as the next step will see them.
    pub fn links(&self, selection: Selection) -> Field {
        self.field(true, true, selection)
    }

    /// What the walls and the next step need of a collision.
    pub fn streamed(&self, selection: Selection) -> Vec<Field> {
        let mut crossing = self.field(true, false, selection);
        if !self.has_cut_walls {
            return vec![crossing];
        }
        crossing.depths = [2, 2];
        vec![self.sent(selection), crossing]
    }
}
