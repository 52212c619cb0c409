//! How much device memory a problem takes.

use lbm_gpu_shaders::buffers;

use crate::engine::BufferName;
use crate::problem::{Method, Problem};
use crate::solver::models::free_surface::{curvature, linkwise, vof};
use crate::solver::models::phase_field;
use crate::solver::storage::{Grid, variants_for};

/// Of all channels together.
fn bytes_per_entry(problem: &Problem, name: BufferName) -> usize {
    variants_for(problem).layout_of(name).map_or(0, |(element, channels)| element.bytes() * channels)
}

/// How far the liquid of a free surface reaches.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    /// Its share of the box.
    pub fraction: f64,
    /// In faces of cells.
    pub surface: f64,
}

/// For each face of a lively surface: the cells of the pool that its waves and sheets take, as they fill their segments
/// poorly, and the bytes of their entries and links.
const POOLED_PER_FACE: f64 = 20.0;
const LIST_BYTES_PER_FACE: f64 = 1450.0;

/// The device memory that a run needs: for the pool and its lists, and for the dense arrays.
pub fn device_bytes(problem: &Problem, spread: Spread) -> [f64; 2] {
    let (real, cells) = (bytes_per_entry(problem, buffers::FILLS), Grid::of(problem).len() as f64);
    let (stores, extra, pooled, lists) = match &problem.method {
        Method::FreeSurface(method) => {
            let pooled = (1.1 * spread.fraction * cells + POOLED_PER_FACE * spread.surface).min(cells);
            let labels = if method.bubbles { 7 } else { 0 };
            match problem.is_improved() {
                true => (vof::stores(problem), 3 + labels, pooled, LIST_BYTES_PER_FACE * spread.surface),
                false => {
                    (linkwise::stores(problem), real * usize::from(curvature::smooths(problem)) + labels, pooled, 0.0)
                }
            }
        }
        Method::PhaseField(_) => {
            (phase_field::stores(problem), if problem.is_improved() { 7 } else { real }, cells, 0.0)
        }
    };
    let per_pooled_cell: usize = stores.into_iter().map(|store| bytes_per_entry(problem, store.name)).sum();
    // Flags, fill levels, and about three bytes of lists, sums and staging.
    [pooled * per_pooled_cell as f64 + lists, cells * (4 + real + extra + 3) as f64]
}

/// The cells that the arrays have, with ghost layers and whole segments.
pub fn stored_cells(problem: &Problem) -> f64 {
    Grid::of(problem).len() as f64
}

/// The largest channel of any buffer, which one binding has to hold.
pub fn largest_channel_bytes(problem: &Problem) -> f64 {
    (stored_cells(problem) + 16.0) * bytes_per_entry(problem, buffers::FILLS) as f64
}
