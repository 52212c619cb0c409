//! The list of the links that end at a wall. shaders/common/wall_links.wgsl describes it.

use lbm_gpu_shaders::buffers::{WALL_CLASSES, WALL_CURSORS, WALL_LINKS};
use lbm_gpu_shaders::constants::wall_links::CLASSES_BY_DIRECTION;
use lbm_gpu_shaders::kernels::common;

use super::block::Block;
use super::grid::LANES;
use super::script::{Over, Script};
use crate::Result;
use crate::engine::KernelName;

/// Marks the blocked links in the flags, and lists them.
pub fn open(block: &mut Block) -> Result<()> {
    block.allocate(WALL_CURSORS, 27 * CLASSES_BY_DIRECTION as usize)?;
    Script::run(block, 0, |script| {
        script.over(Over::Cells, common::MARK_WALLS)?;
        script.over(Over::Cells, common::list_wall_links::COUNT)
    })?;
    let (mut starts, mut classes) = (Vec::new(), Vec::new());
    for (class, links) in (0..).zip(block.read_words(WALL_CURSORS)?) {
        starts.push((classes.len() * LANES) as u32);
        classes.extend(std::iter::repeat_n(class, (links as usize).div_ceil(LANES)));
    }
    block.allocate(WALL_LINKS, classes.len() * LANES)?;
    block.allocate(WALL_CLASSES, classes.len())?;
    block.write_words(WALL_CLASSES, 0, &classes)?;
    block.write_words(WALL_CURSORS, 0, &starts)?;
    Script::run(block, 0, |script| script.over(Over::Cells, common::list_wall_links::PLACE))
}

/// Adds a model's pass over the links, if there are any.
pub fn reflect(script: &mut Script, kernel: KernelName) -> Result<()> {
    match script.block.buffer(WALL_LINKS).len() {
        0 => Ok(()),
        _ => script.over(Over::Elements(WALL_LINKS), kernel),
    }
}
