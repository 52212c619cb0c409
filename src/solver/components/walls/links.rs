//! The list of the links that end at a wall. shaders/common/wall_links.wgsl describes it.

use lbm_gpu_shaders::buffers::{WALL_CLASSES, WALL_CURSORS, WALL_LINKS};
use lbm_gpu_shaders::constants::wall_links::CLASSES_BY_DIRECTION;
use lbm_gpu_shaders::kernels::common;

use crate::Result;
use crate::engine::KernelName;
use crate::solver::storage::{LANES, Over, Script, Storage};

/// Marks the blocked links in the flags, and lists them.
pub fn open(storage: &mut Storage) -> Result<()> {
    storage.allocate(WALL_CURSORS, 27 * CLASSES_BY_DIRECTION as usize)?;
    Script::run(storage, 0, |script| {
        script.over(Over::Cells, common::MARK_WALLS);
        script.over(Over::Cells, common::list_wall_links::COUNT);
    })?;
    let (mut starts, mut classes) = (Vec::new(), Vec::new());
    for (class, links) in (0..).zip(storage.read_words(WALL_CURSORS)?) {
        starts.push((classes.len() * LANES) as u32);
        classes.extend(std::iter::repeat_n(class, (links as usize).div_ceil(LANES)));
    }
    storage.allocate(WALL_LINKS, classes.len() * LANES)?;
    storage.allocate_words(WALL_CLASSES, &classes)?;
    storage.write_words(WALL_CURSORS, 0, &starts)?;
    Script::run(storage, 0, |script| script.over(Over::Cells, common::list_wall_links::PLACE))
}

/// Adds a model's pass over the links, if there are any.
pub fn over(script: &mut Script, kernel: KernelName) {
    if !script.storage.buffer(WALL_LINKS).is_empty() {
        script.over(Over::Elements(WALL_LINKS), kernel);
    }
}
