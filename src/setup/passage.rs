//! The speed and the pressure that it takes to drive the inlets' flow to an outlet, from sections across the way.

use std::array::from_fn;

use super::Face;
use super::faces::Opening;
use super::scene::Scene;
use crate::scenario::Fill;

const SECTIONS: usize = 32;
/// A section has a sample for each cell, up to about this many.
const SAMPLES: f64 = 2048.0;
/// Darcy's factor for turbulent flow along walls as rough as a staircase of cells.
const FRICTION_FACTOR: f64 = 0.05;

/// In the file's units.
#[derive(Clone, Copy, Debug, Default)]
pub struct Passage {
    /// The mean speed in the narrowest section.
    pub speed: f64,
    /// The pressure at the inlets over the density.
    pub head: f64,
}

impl Passage {
    /// The easiest way out. There is none without inlets or without outlets.
    pub fn find(scene: &Scene, faces: &[[Face; 2]; 3], openings: &[Opening], viscosity: f64) -> Self {
        let outlets = (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]);
        let outlets = outlets.filter(|&(axis, side)| faces[axis][side] == Face::Outflow && !openings.is_empty());
        let ways = outlets.map(|(axis, side)| Self::towards(scene, faces, openings, viscosity, axis, side));
        ways.min_by(|first, second| first.head.total_cmp(&second.head)).unwrap_or_default()
    }

    fn towards(
        scene: &Scene,
        faces: &[[Face; 2]; 3],
        openings: &[Opening],
        viscosity: f64,
        axis: usize,
        side: usize,
    ) -> Self {
        let (length, cell_size) = (scene.frame.size[axis], scene.frame.cell_size);
        let inlets: Vec<_> = openings.iter().filter_map(|inlet| Some((inlet, inlet.bounds(scene)?))).collect();
        let (mut speed, mut friction) = (0.0_f64, 0.0);
        for section in 0..SECTIONS {
            let place = (section as f64 + 0.5) / SECTIONS as f64 * length;
            let upstream = inlets.iter().filter(|(_, at)| [at.min[axis] >= place, at.max[axis] <= place][side]);
            let flow: f64 = upstream.map(|(inlet, _)| inlet.area * inlet.velocity[inlet.axis].abs()).sum();
            let (area, perimeter) = cross_section(scene, faces, axis, place);
            if area > 0.0 {
                // Between plates the gradient is 48 nu U / D^2, with the hydraulic diameter D = 4 area / perimeter.
                let (mean, per_diameter) = (flow / area, perimeter / (4.0 * area * cell_size));
                let laminar = 48.0 * viscosity * mean * per_diameter * per_diameter;
                let turbulent = 0.5 * FRICTION_FACTOR * mean * mean * per_diameter;
                friction += laminar.max(turbulent) * length * cell_size / SECTIONS as f64;
                speed = speed.max(mean);
            }
        }
        Self { speed, head: friction + 0.5 * speed * speed }
    }
}

/// The open area of the section across `axis` at `place`, and the length of the walls around it, in cells.
fn cross_section(scene: &Scene, faces: &[[Face; 2]; 3], axis: usize, place: f64) -> (f64, f64) {
    let axes = [(axis + 1) % 3, (axis + 2) % 3];
    let sizes = axes.map(|axis| scene.frame.size[axis].max(1.0));
    let spacing = (sizes[0] * sizes[1] / SAMPLES).sqrt().max(1.0);
    let counts = sizes.map(|size| (size / spacing).round().clamp(1.0, SAMPLES) as usize);
    let steps: [f64; 2] = from_fn(|across| sizes[across] / counts[across] as f64);
    let stack = scene.stack();
    let is_open = |sample: usize| {
        let mut point = [place; 3];
        point[axes[0]] = ((sample % counts[0]) as f64 + 0.5) * steps[0];
        point[axes[1]] = ((sample / counts[0]) as f64 + 0.5) * steps[1];
        stack.paint_at(point.into()).fill != Fill::Solid
    };
    let open: Vec<bool> = (0..counts[0] * counts[1]).map(is_open).collect();
    let (mut area, mut perimeter) = (0.0, 0.0);
    for sample in (0..open.len()).filter(|&sample| open[sample]) {
        area += steps[0] * steps[1];
        for (across, stride) in [1, counts[0]].into_iter().enumerate() {
            let index = sample / stride % counts[across];
            let beside = [(index > 0).then(|| sample - stride), (index + 1 < counts[across]).then(|| sample + stride)];
            for (other, face) in beside.into_iter().zip(faces[axes[across]]) {
                if other.map_or(matches!(face, Face::Wall(_)), |other| !open[other]) {
                    perimeter += steps[1 - across];
                }
            }
        }
    }
    (area, perimeter)
}
