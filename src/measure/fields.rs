//! The whole flow in the file's units.

use std::ops::Range;

use super::Flow;
use crate::Result;
use crate::fields::Fields;
use crate::setup::Units;

/// The cells that are read at a time, which keeps the copy in lattice units small.
const SLAB_CELLS: usize = 1 << 20;

/// Reads the whole mirrored domain. Without `with_motion`, velocity and pressure are left empty.
pub fn fields(flow: &mut Flow, units: &Units, with_motion: bool) -> Result<Fields> {
    let whole = flow.domain.whole();
    let cells = whole.clone().map(|range| range.len());
    let count = cells.iter().product();
    let mut fields = Fields {
        dimensions: flow.domain.dimensions,
        cells,
        origin: whole.clone().map(|range| units.length.to_file(range.start as f64)),
        cell_size: units.cell_size(),
        time: units.time.to_file(flow.solver.step() as f64),
        solid: flow.solids(&whole),
        ..Default::default()
    };
    if with_motion {
        fields.fill.reserve_exact(count);
        fields.velocity.reserve_exact(count);
        fields.pressure.reserve_exact(count);
        let (speed, pressure) = (units.velocity.factor as f32, units.pressure.factor as f32);
        let layers = (SLAB_CELLS / (cells[0] * cells[1])).max(1);
        for z in whole[2].clone().step_by(layers) {
            let slab = [whole[0].clone(), whole[1].clone(), z..whole[2].end.min(z + layers as isize)];
            let samples = flow.samples(&slab)?;
            fields.fill.extend(samples.iter().map(|sample| sample.fill));
            fields.velocity.extend(samples.iter().map(|sample| scaled(sample.velocity, speed)));
            fields.pressure.extend(samples.iter().map(|sample| sample.pressure * pressure));
        }
    } else {
        fields.fill = flow.fill(&whole)?;
    }
    fields.fill.iter_mut().for_each(|fill| *fill = fill.clamp(0.0, 1.0));
    Ok(fields)
}

/// Adds the velocity and the pressure of these layers of cells across an axis to fields that have the fill level.
/// Both are 0 in all other cells, whose memory is never touched.
pub fn add_motion(
    fields: &mut Fields,
    flow: &mut Flow,
    units: &Units,
    axis: usize,
    layers: Range<usize>,
) -> Result<()> {
    if fields.velocity.is_empty() {
        (fields.velocity, fields.pressure) = (vec![[0.0; 3]; fields.fill.len()], vec![0.0; fields.fill.len()]);
    }
    let mut window = flow.domain.whole();
    window[axis] = window[axis].start + layers.start as isize..window[axis].start + layers.end as isize;
    let (speed, pressure) = (units.velocity.factor as f32, units.pressure.factor as f32);
    for (cell, sample) in fields.cells_in_layers(axis, layers).zip(flow.samples(&window)?) {
        fields.velocity[cell] = scaled(sample.velocity, speed);
        fields.pressure[cell] = sample.pressure * pressure;
    }
    Ok(())
}

fn scaled([x, y, z]: [f32; 3], factor: f32) -> [f32; 3] {
    [factor * x, factor * y, factor * z]
}
