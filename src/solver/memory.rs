//! How much device memory a problem takes.

use lbm_gpu_shaders::buffers;

use super::block::variants_for;
use super::grid::Grid;
use super::{free_surface, phase_field, wall_cells};
use crate::engine::BufferName;
use crate::scenario::Curvature;
use crate::setup::{Method, Problem};

/// Of all planes together.
fn bytes_per_entry(problem: &Problem, name: BufferName) -> usize {
    variants_for(problem).layout_of(name).map_or(0, |(element, planes)| element.bytes() * planes)
}

/// The device memory that a run needs while this fraction of the box is liquid.
pub fn device_bytes(problem: &Problem, liquid_fraction: f64) -> u64 {
    let real = bytes_per_entry(problem, buffers::FILLS);
    let (stores, extra, pooled) = match &problem.method {
        Method::FreeSurface(method) => {
            let smoothed = if method.curvature == Curvature::FiniteDifference { real } else { 0 };
            // The masks, and the lists of a lively surface.
            let entries = if method.is_geometric() { 9 } else { 0 };
            // A splash spreads, and its thin sheets fill their segments poorly.
            let pooled = (1.1 * liquid_fraction + 0.08).min(1.0);
            (free_surface::stores(method), smoothed + entries + if method.bubbles { 7 } else { 0 }, pooled)
        }
        Method::PhaseField(method) => {
            let next_fills = if method.compact_phase_lattice { 0 } else { real };
            (phase_field::STORES.to_vec(), next_fills + if method.balanced_pressure { 7 } else { 0 }, 1.0)
        }
    };
    let per_pooled_cell: usize =
        stores.into_iter().chain(wall_cells::stores(problem)).map(|store| bytes_per_entry(problem, store.name)).sum();
    // Flags, fill levels, and about three bytes of lists, sums and staging.
    let per_cell = (4 + real + extra + 3) as f64 + pooled * per_pooled_cell as f64;
    (Grid::of(problem).len() as f64 * per_cell) as u64
}

/// The largest plane of any buffer, which one binding has to hold.
pub fn largest_plane_bytes(problem: &Problem, _liquid_fraction: f64) -> u64 {
    let real = bytes_per_entry(problem, buffers::FILLS);
    (Grid::of(problem).len() as u64).saturating_add(16).saturating_mul(real as u64)
}
