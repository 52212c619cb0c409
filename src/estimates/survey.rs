//! The scales of a flow, estimated from its shapes at a cost that does not grow with the grid.

use super::passage::{self, Passage};
use crate::Result;
use crate::geometry::{Bounds, FAR, SPREAD, Vector, by_axis, dominant_axis, magnitude, shifted};
use crate::problem::{Face, Port};
use crate::scenario::{Fill, Phase, padded};
use crate::scene::{Scene, Walls};
use crate::setup::faces::Opening;
use crate::setup::physical::Physical;
use crate::setup::tuning;

const SAMPLES: usize = 1 << 14;
/// A splash is taken to rise to this many times the height of the highest liquid.
const SPLASH_HEIGHT: f64 = 4.0;

/// In the file's units.
#[derive(Clone, Copy, Debug)]
pub struct Survey {
    pub liquid_fraction: f64,
    pub gas_fraction: f64,
    /// The share of the box's height that the liquid may reach.
    pub wet_height: f64,
    /// The highest speed that the file gives a region, a wall or an inlet.
    pub given_speed: f64,
    /// The highest speed to expect.
    pub speed: f64,
    /// The greatest hydrostatic pressure over the density: g times the depth.
    pub head: f64,
    /// The pressure over the density that drives the inlets' flow to an outlet, with that of the outlet.
    pub inlet_head: f64,
}

impl Survey {
    pub fn new(
        scene: &Scene,
        physical: &Physical,
        faces: &[[Face; 2]; 3],
        openings: &[Opening],
        walls: &Walls,
        end_time: f64,
    ) -> Result<Self> {
        let domain = scene.frame.domain();
        let is_periodic = |axis: usize| faces[axis][0] == Face::Periodic;
        // The potential energy of a unit mass at x, in cells, is uphill . x.
        let uphill = Vector::from(physical.gravity) * -scene.frame.cell_size;
        let [floor, ceiling] = domain.span(uphill);

        let stack = scene.stack();
        let (mut liquid_samples, mut gas_samples, mut lowest_gas) = (0.0, 0.0, ceiling);
        let mut given_speed = scene.arrays.top_speed();
        for point in sample_points(&domain) {
            let paint = scene.paint_at(&stack, point);
            let velocity = scene.velocities[usize::from(paint.motion)].at(point * scene.frame.cell_size, 0.0)?;
            given_speed = given_speed.max(velocity.length());
            let weight = scene.frame.depth_at(point.x) / scene.frame.depth_at(0.5 * domain.max.x);
            match paint.fill {
                Fill::Liquid => liquid_samples += weight,
                Fill::Gas => {
                    gas_samples += weight;
                    lowest_gas = lowest_gas.min(uphill.dot(point));
                }
                Fill::Solid => {}
            }
        }

        let regions = |fill| {
            let zones = scene.zones.iter().filter(move |zone| zone.paint.fill == fill);
            zones.filter_map(|zone| zone.primitive.bounds().intersection(&domain)).chain(scene.array_bounds(fill))
        };
        let is_flooded = scene.background == Fill::Liquid;
        let inlets = openings.iter().filter(|opening| opening.port == Port::Inlet(Phase::Liquid));
        let inlets = inlets.filter_map(|inlet| inlet.footprint.bounds(scene));
        let sources = regions(Fill::Liquid).chain(inlets).chain(is_flooded.then_some(domain));
        let up = scene.frame.dimensions - 1;
        let levels = openings.iter().filter_map(|opening| opening.extremes.level);
        let tops = sources
            .clone()
            .map(|bounds| bounds.max[up])
            .chain(levels.clone().map(|level| level / scene.frame.cell_size));
        let wet_height = (SPLASH_HEIGHT * tops.fold(1.0, f64::max) / domain.max[up]).min(1.0);
        let outside = levels.map(|level| ceiling + uphill[up] * (level / scene.frame.cell_size - domain.max[up]));
        let highest_liquid = sources.map(|bounds| bounds.span(uphill)[1]).chain(outside).fold(floor, f64::max);
        let is_open =
            faces.as_flattened().contains(&Face::Outflow) || openings.iter().any(|opening| opening.port.is_outlet());
        let fall = if is_flooded && !is_open {
            regions(Fill::Gas).map(|bubble| bubble_rise(&bubble, uphill)).fold(0.0, f64::max)
        } else {
            (highest_liquid - if is_open { floor } else { lowest_gas }).max(0.0)
        };

        let (mut fall, mut slamming_speed) = (fall, 0.0_f64);
        for solid in scene.moving.iter() {
            let [bottom, _] = solid.bounds.span(uphill);
            let is_in_gas = stack.paint_at(solid.bounds.center()).fill == Fill::Gas;
            let factor = if is_in_gas && liquid_samples > 0.0 { tuning::SLAMMING_FACTOR } else { 1.0 };
            given_speed = given_speed.max(solid.top_speed(end_time, 1.0)?);
            slamming_speed = slamming_speed.max(solid.top_speed(end_time, factor)?);
            // In the liquid, a free solid gains less than the head, which limits the step too.
            if solid.motion.is_free() {
                fall = fall.max(factor * factor * (bottom - lowest_gas));
            }
        }

        let size = domain.size() * scene.frame.cell_size;
        let shaking: f64 =
            physical.shaking.iter().map(|wave| Vector::from(padded(&wave.amplitude)).abs().dot(size)).sum();
        // Along a periodic axis liquid falls on and on, until the friction of the walls balances its weight.
        let endless: Vector = by_axis(|axis| if is_periodic(axis) { physical.gravity[axis].abs() } else { 0.0 });
        let has_wall = |axis: &usize| faces[*axis].iter().any(|face| matches!(face, Face::Wall(_)));
        let channel = (0..3).filter(has_wall).map(|axis| size[axis]).fold(FAR, f64::min);
        let terminal = endless.length() * channel * channel / (2.0 * physical.viscosity);
        let drift = (2.0 * tuning::PERIODIC_FALLS * endless.dot(size)).sqrt().min(terminal);
        let along = dominant_axis(endless);
        let drift = match endless.length() {
            0.0 => drift,
            pull => drift.max(passage::terminal_speed(scene, faces, along, pull, physical.viscosity)),
        };

        let uniform = scene.velocities.iter().filter_map(|field| field.as_constant());
        let speeds = walls.entries.iter().map(|(_, wall)| wall.velocity).chain(uniform).map(magnitude);
        let given_speed =
            speeds.chain(openings.iter().map(|opening| opening.extremes.speed)).fold(given_speed, f64::max);
        let passage = Passage::find(scene, faces, openings, physical.viscosity);
        let driven = given_speed.max(passage.speed).max(slamming_speed);
        // An inlet can fill the whole box.
        let head =
            if openings.iter().any(Opening::is_inlet) { ceiling.max(highest_liquid) } else { highest_liquid } - floor;
        let pressure = openings.iter().map(|opening| opening.extremes.pressure).fold(0.0, f64::max);
        Ok(Self {
            liquid_fraction: liquid_samples / SAMPLES as f64,
            gas_fraction: gas_samples / SAMPLES as f64,
            wet_height: if openings.iter().any(Opening::is_inlet) { 1.0 } else { wet_height },
            given_speed,
            speed: (driven * driven + 2.0 * (fall + shaking + pressure) + drift * drift).sqrt(),
            head: head + shaking,
            inlet_head: passage.head + pressure,
        })
    }
}

fn sample_points(domain: &Bounds) -> impl Iterator<Item = Vector> {
    (0..SAMPLES).map(|sample| by_axis(|axis| (0.5 + SPREAD[axis] * sample as f64).fract() * domain.max[axis]))
}

/// The mean number of faces that a cell of fluid shares with the solids in the box, moving or not.
pub fn faces_per_fluid_cell(scene: &Scene) -> f64 {
    let (domain, stack, sides) = (scene.frame.domain(), scene.stack(), 2 * scene.frame.dimensions);
    let is_solid = |point: Vector| {
        scene.paint_at(&stack, point).fill == Fill::Solid || scene.moving.iter().any(|solid| solid.contains(point))
    };
    let (mut cells, mut faces) = (0.0_f64, 0.0);
    // Each sample looks to one side, and the sides take turns.
    for (point, side) in sample_points(&domain).zip((0..sides).cycle()).filter(|(point, _)| !is_solid(*point)) {
        let neighbour = shifted(point, side / 2, [-1.0, 1.0][side % 2]);
        cells += 1.0;
        if neighbour == neighbour.clamp(domain.min, domain.max) && is_solid(neighbour) {
            faces += sides as f64;
        }
    }
    faces / cells.max(1.0)
}

/// A bubble rises no faster than liquid falls through its height or its width, whichever is less.
fn bubble_rise(bubble: &Bounds, uphill: Vector) -> f64 {
    let up = uphill.normalize_or_zero().abs();
    let width = (0..3).map(|axis| bubble.size()[axis] * (1.0 - up[axis])).fold(0.0, f64::max);
    uphill.length() * up.dot(bubble.size()).min(width)
}
