//! How much device memory a problem takes.

use super::grid::Grid;
use super::pool::Store;
use super::{free_surface, phase_field};
use crate::engine::Element;
use crate::scenario::{Curvature, Precision};
use crate::setup::{Method, Problem};

/// The type of the arithmetic.
pub(super) fn real(problem: &Problem) -> Element {
    if problem.precision == Precision::F64 { Element::F64 } else { Element::F32 }
}

/// The type in which the flow's populations are stored.
pub(super) fn stored(problem: &Problem) -> Element {
    if problem.precision == Precision::F16 { Element::F16 } else { real(problem) }
}

/// The device memory that a run needs while this fraction of the box is liquid.
pub fn device_bytes(problem: &Problem, liquid_fraction: f64) -> u64 {
    let real = real(problem).bytes();
    let (stores, extra, pooled) = match &problem.method {
        Method::FreeSurface(method) => {
            let smoothed = if method.curvature == Curvature::FiniteDifference { real } else { 0 };
            // A splash spreads, and its thin sheets fill their segments poorly.
            let pooled = (1.1 * liquid_fraction + 0.1).min(1.0);
            (free_surface::stores(problem, method), smoothed + if method.bubbles { 9 } else { 0 }, pooled)
        }
        Method::PhaseField(method) => {
            let next_fills = if method.compact_phase_lattice { 0 } else { real };
            (phase_field::stores(problem, method), next_fills + if method.balanced_pressure { 9 } else { 0 }, 1.0)
        }
    };
    let per_pooled_cell: usize = stores.iter().map(|store: &Store| store.planes * store.element.bytes()).sum();
    // Flags, fill levels, and about three bytes of lists, sums and staging.
    let per_cell = (4 + real + extra + 3) as f64 + pooled * per_pooled_cell as f64;
    (Grid::of(problem).len() as f64 * per_cell) as u64
}

/// The largest plane of any buffer, which one binding has to hold.
pub fn largest_plane_bytes(problem: &Problem, _liquid_fraction: f64) -> u64 {
    (Grid::of(problem).len() as u64).saturating_add(16).saturating_mul(real(problem).bytes() as u64)
}
