//! Free solids that start inside each other, which their contact would fling apart.

use super::MovingSolid;
use super::distances::Carving;
use crate::Result;
use crate::geometry::{SPREAD, Vector, by_axis};
use crate::scenario::digits::short;

/// A shallower overlap, in cells, is that of solids that are meant to touch.
const DEEPEST: f64 = 0.5;
const SAMPLES: usize = 4096;

pub fn refuse(solids: &[MovingSolid]) -> Result<()> {
    let free = Vec::from_iter(solids.iter().filter(|solid| solid.motion.is_free()));
    for (one, other) in (0..free.len()).flat_map(|later| (0..later).map(move |earlier| (later, earlier))) {
        if let Some(point) = shared_point(free[one], free[other]) {
            let coordinates = (point * free[one].frame.cell_size).to_array().map(short);
            return Err(free[one].place.error(format!(
                "this free solid overlaps that of regions.{} at ({}); move them apart, or give them one `name` to make \
                 them one body",
                free[other].region,
                coordinates[..free[one].frame.dimensions].join(", ")
            )));
        }
    }
    Ok(())
}

fn shared_point(one: &MovingSolid, other: &MovingSolid) -> Option<Vector> {
    let (common, dimensions) = (one.bounds.intersection(&other.bounds)?, one.frame.dimensions);
    let place = |sample: usize, axis: usize| {
        common.min[axis] + (0.5 + SPREAD[axis] * sample as f64).fract() * common.size()[axis]
    };
    let mut points =
        (0..SAMPLES).map(|sample| by_axis(|axis| if axis < dimensions { place(sample, axis) } else { 0.0 }));
    points.find(|&point| {
        let depths = [one, other].map(|solid| -Carving { zones: &solid.zones, dimensions }.distance(point));
        depths[0].min(depths[1]) > 0.0 && depths[0] + depths[1] > DEEPEST
    })
}
