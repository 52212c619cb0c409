//! Where a segment lies in the arrays by cell. shaders/common/pages.wgsl describes the pages.

use crate::engine::BufferName;
use crate::problem::Problem;

/// The counts of the light pages, and of the shared ones among them. Both are 0 where the arrays are dense.
#[derive(Clone, Copy, Default)]
pub struct Paging {
    pub light: usize,
    pub shared: usize,
    /// With several levels, each dry shared page has a twin so many further on, for segments whose liquid is on a coarser level.
    pub twins: usize,
}

impl Paging {
    /// The phase field has no cells without populations, and bodies change cells far from the liquid.
    pub fn suits(problem: &Problem) -> bool {
        problem.is_large && problem.is_vof() && problem.body_count() == 0
    }

    /// The page of a segment with this entry of `pages`.
    pub fn page(self, segment: usize, entry: u32) -> usize {
        if self.light == 0 { segment } else { entry as usize }
    }

    /// The home of a segment that has had this one.
    pub fn home(self, home: u32, is_coarse: bool) -> u32 {
        let twins = self.twins as u32;
        if home < 2 * twins { home % twins + twins * u32::from(is_coarse) } else { home }
    }

    pub fn slot(self, entry: u32) -> usize {
        (entry as usize).saturating_sub(self.light)
    }
}

/// Some segments of an array by cell, and their bytes.
pub struct Arrivals {
    pub name: BufferName,
    pub segments: Vec<u32>,
    pub bytes: Vec<u8>,
}
