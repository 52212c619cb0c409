//! The speed and the pressure that it takes to drive the inlets' flow to an outlet, and that a body force reaches
//! in a duct, from sections across the way.

use std::array::from_fn;
use std::f64::consts::PI;

use crate::geometry::FAR;
use crate::problem::Face;
use crate::scenario::Fill;
use crate::scene::Scene;
use crate::setup::faces::Opening;

const SECTIONS: usize = 32;
/// A section has a sample for each cell, up to about this many.
const SAMPLES: f64 = 2048.0;
/// Darcy's factor for turbulent flow along walls as rough as a staircase of cells.
const FRICTION_FACTOR: f64 = 0.05;
/// The same for a smooth wall at a Reynolds number of some millions.
const SMOOTH_FRICTION_FACTOR: f64 = 0.01;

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
        // The area of a face's outlets, in faces of cells.
        let area_of = |axis: usize, side: usize| match faces[axis][side] {
            Face::Outflow => FAR,
            _ => {
                let outlets =
                    openings.iter().filter(|opening| opening.port.is_outlet()).map(|outlet| &outlet.footprint);
                outlets.filter(|outlet| (outlet.axis, outlet.side) == (axis, side)).map(|outlet| outlet.area).sum()
            }
        };
        let flow: f64 = openings.iter().map(Opening::greatest_flow).sum();
        let outlets = (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]);
        let ways = outlets.filter(|&(axis, side)| flow > 0.0 && area_of(axis, side) > 0.0).map(|(axis, side)| {
            let (narrowest, friction) = Self::towards(scene, faces, openings, viscosity, axis, side);
            let speed = narrowest.max(flow / area_of(axis, side));
            Self { speed, head: friction + 0.5 * speed * speed }
        });
        ways.min_by(|first, second| first.head.total_cmp(&second.head)).unwrap_or_default()
    }

    /// The mean speed in the narrowest section on the way to a face, and the head that friction takes.
    fn towards(
        scene: &Scene,
        faces: &[[Face; 2]; 3],
        openings: &[Opening],
        viscosity: f64,
        axis: usize,
        side: usize,
    ) -> (f64, f64) {
        let (length, cell_size) = (scene.frame.size[axis], scene.frame.cell_size);
        let inlets: Vec<_> =
            openings.iter().filter_map(|inlet| Some((inlet, inlet.footprint.bounds(scene)?))).collect();
        let (mut speed, mut friction) = (0.0_f64, 0.0);
        for section in 0..SECTIONS {
            let place = (section as f64 + 0.5) / SECTIONS as f64 * length;
            let upstream = inlets.iter().filter(|(_, at)| [at.min[axis] >= place, at.max[axis] <= place][side]);
            let flow: f64 = upstream.map(|(inlet, _)| inlet.greatest_flow()).sum();
            let (area, perimeter) = cross_section(scene, faces, axis, place, |fill| fill != Fill::Solid);
            if area > 0.0 {
                // Between plates the gradient is 48 nu U / D^2, with the hydraulic diameter D = 4 area / perimeter.
                let (mean, per_diameter) = (flow / area, perimeter / (4.0 * area * cell_size));
                let laminar = 48.0 * viscosity * mean * per_diameter * per_diameter;
                let turbulent = 0.5 * FRICTION_FACTOR * mean * mean * per_diameter;
                friction += laminar.max(turbulent) * length * cell_size / SECTIONS as f64;
                speed = speed.max(mean);
            }
        }
        (speed, friction)
    }
}

/// The highest speed of liquid that this acceleration drives along a periodic axis against the friction of its walls.
/// It is 0 unless the liquid wets a wall all the way.
pub fn terminal_speed(scene: &Scene, faces: &[[Face; 2]; 3], axis: usize, acceleration: f64, viscosity: f64) -> f64 {
    let diameter = |section: usize| {
        let place = (section as f64 + 0.5) / SECTIONS as f64 * scene.frame.size[axis];
        let (area, perimeter) = cross_section(scene, faces, axis, place, |fill| fill == Fill::Liquid);
        if perimeter > 0.0 { 4.0 * area / perimeter * scene.frame.cell_size } else { 0.0 }
    };
    let diameter = (0..SECTIONS).map(diameter).fold(FAR, f64::min);
    // On the axis of a round pipe, whose staircase in the sections is 4 / pi times as long as its wall.
    let laminar = acceleration * (diameter * 4.0 / PI).powi(2) / (16.0 * viscosity);
    laminar.min((2.0 * acceleration * diameter / SMOOTH_FRICTION_FACTOR).sqrt())
}

/// The area of the section across `axis` at `place` whose fill counts, and the length of the walls at it, in cells.
fn cross_section(
    scene: &Scene,
    faces: &[[Face; 2]; 3],
    axis: usize,
    place: f64,
    counts_fill: fn(Fill) -> bool,
) -> (f64, f64) {
    let axes = [(axis + 1) % 3, (axis + 2) % 3];
    let sizes = axes.map(|axis| scene.frame.size[axis].max(1.0));
    let spacing = (sizes[0] * sizes[1] / SAMPLES).sqrt().max(1.0);
    let counts = sizes.map(|size| (size / spacing).round().clamp(1.0, SAMPLES) as usize);
    let steps: [f64; 2] = from_fn(|across| sizes[across] / counts[across] as f64);
    let stack = scene.stack();
    let point_of = |sample: usize| {
        let mut point = [place; 3];
        point[axes[0]] = ((sample % counts[0]) as f64 + 0.5) * steps[0];
        point[axes[1]] = ((sample / counts[0]) as f64 + 0.5) * steps[1];
        point
    };
    let fill_at = |sample| scene.paint_at(&stack, point_of(sample).into()).fill;
    let fills: Vec<Fill> = (0..counts[0] * counts[1]).map(fill_at).collect();
    let (mut area, mut perimeter) = (0.0, 0.0);
    for sample in (0..fills.len()).filter(|&sample| counts_fill(fills[sample])) {
        let depth = scene.frame.depth_at(point_of(sample)[0]);
        area += depth * steps[0] * steps[1];
        for (across, stride) in [1, counts[0]].into_iter().enumerate() {
            let index = sample / stride % counts[across];
            let beside = [(index > 0).then(|| sample - stride), (index + 1 < counts[across]).then(|| sample + stride)];
            for (other, face) in beside.into_iter().zip(faces[axes[across]]) {
                if other.map_or(matches!(face, Face::Wall(_)), |other| fills[other] == Fill::Solid) {
                    perimeter += depth * steps[1 - across];
                }
            }
        }
    }
    (area, perimeter)
}
