//! Lists of passes over a block, as they are being written.

use lbm_gpu_shaders::buffers;
use lbm_gpu_shaders::constants::segments::{BAND_COUNT, FRONT_COUNT};

use super::block::Block;
use super::grid::LANES;
use crate::Result;
use crate::engine::{BufferName, Context, Extent, KernelName, Passes};

/// The invocations of a pass.
#[derive(Clone, Copy)]
pub enum Over {
    /// Each entry of the dense arrays.
    Cells,
    /// Each address of the pool.
    Pool,
    /// The cells of the segments that hold an interface cell.
    Front,
    /// Those of the segments that hold any cell of an interface cell's block.
    Band,
    /// Every segment, for a kernel that expects a list. Needs [`Block::with_all_listed`].
    All,
    Count(usize),
}

pub struct Script<'a> {
    pub block: &'a Block,
    pub context: Context,
    pub passes: Passes,
}

impl<'a> Script<'a> {
    /// An empty list of passes for a state that has had `step` steps.
    pub fn new(block: &'a Block, step: u64) -> Self {
        let mut script = Self { block, context: block.context.clone(), passes: Passes::default() };
        block.alternating.iter().filter(|_| step % 2 == 1).for_each(|&pair| script.swap(pair));
        script
    }

    /// Runs passes that are needed only once.
    pub fn run(block: &'a Block, step: u64, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let mut script = Self::new(block, step);
        write(&mut script)?;
        Ok(block.engine.run(&script.passes)?)
    }

    pub fn over(&mut self, over: Over, kernel: KernelName) -> Result<()> {
        let block = self.block;
        let mut listed = |list, index| {
            self.context.bind(buffers::LISTED, block.buffer(list));
            let (counter, limit) = (block.buffer(buffers::COUNTS).clone(), block.grid.segments() as u32);
            Extent::Counted { counter, index, per_entry: LANES as u32, limit }
        };
        let extent = match over {
            Over::Cells => Extent::Fixed(block.grid.len() as u32),
            Over::Pool => Extent::Fixed(block.pool_cells() as u32),
            Over::Front => listed(buffers::FRONT, FRONT_COUNT),
            Over::Band => listed(buffers::BAND, BAND_COUNT),
            Over::All => {
                self.context.bind(buffers::LISTED, block.buffer(buffers::LISTED));
                Extent::Fixed(block.grid.len() as u32)
            }
            Over::Count(count) => Extent::Fixed(count as u32),
        };
        self.passes.over(&extent, &block.engine.kernel(kernel, &self.context)?);
        Ok(())
    }

    /// Makes the kernels that follow see an alternating pair as the next step will.
    pub fn swap(&mut self, [first, second]: [BufferName; 2]) {
        if let (Some(a), Some(b)) = (self.context.bound(first).cloned(), self.context.bound(second).cloned()) {
            self.context.bind(first, &b).bind(second, &a);
        }
    }
}
