//! From the regions of a scenario to a scene and its table of walls.

use std::sync::Arc;

use super::moving::{MovingSolid, overlap};
use super::placing::place;
use super::{Cavity, Paint, Scene, Zone};
use crate::Result;
use crate::geometry::{Brick, Frame};
use crate::problem::Wall;
use crate::problem::signal::Field;
use crate::scenario::{Fill, Loaded, Phase, Region, Wetting};

pub const NO_FLUID: &str = "solids fill the whole domain; check their sizes, units and `invert`";

/// Each takes one of the 255 walls.
const MOST_BODIES: usize = 240;

/// The table of walls as it grows, with lengths and velocities in the file's units.
pub struct Walls {
    pub entries: Vec<(Option<String>, Wall)>,
    /// In degrees, for the walls that have none of their own.
    default_angle: Option<f64>,
}

impl Walls {
    pub fn new(default_angle: Option<f64>) -> Self {
        Self { entries: vec![Default::default()], default_angle }
    }

    /// A wall at rest.
    pub fn wall(&self, wetting: Option<Wetting>, roughness: Option<f64>) -> Wall {
        let wetting = wetting.or(self.default_angle.map(Wetting::Angle));
        let (contact_angle, hysteresis) = wetting.map(Wetting::middle_and_hysteresis).unzip();
        Wall {
            contact_angle,
            hysteresis: hysteresis.unwrap_or(0.0),
            roughness: roughness.unwrap_or(0.0),
            ..Default::default()
        }
    }

    fn surface_of(&self, region: &Region, moves: bool) -> Wall {
        Wall { slips: region.slip == Some(true), moves, ..self.wall(region.contact_angle, region.roughness) }
    }

    /// Walls that are alike share an index, but each opening has its own. The error is a cause.
    pub fn index(&mut self, name: Option<&str>, wall: Wall) -> std::result::Result<u8, &'static str> {
        let entry = (name.map(String::from), wall);
        if name.is_some() && self.entries.iter().any(|other| other.0 == entry.0 && other.1 != wall) {
            return Err("solids of one name are one body, and need the same contact angle, roughness and slip");
        }
        let first = if wall.port.is_some() { self.entries.len() } else { 1 };
        index_of(&mut self.entries, first, entry)
            .ok_or("there are more than the limit of 255 openings and walls that differ in name, surface or velocity")
    }
}

/// The index of `entry` at or after `first`, where it is added if it is new.
fn index_of<T: PartialEq>(table: &mut Vec<T>, first: usize, entry: T) -> Option<u8> {
    let index = (first..table.len()).find(|&index| table[index] == entry).unwrap_or(table.len());
    if index == table.len() {
        table.push(entry);
    }
    index.try_into().ok()
}

impl Scene {
    pub fn new(loaded: &Loaded, frame: Frame, cells: [usize; 3], walls: &mut Walls) -> Result<Self> {
        let mut velocities = vec![Field::default()];
        let (scenario, mut zones) = (&loaded.scenario, Vec::new());
        let has_motion = scenario.regions.iter().enumerate().filter(|(_, region)| region.motion.is_some());
        let movers = Vec::from_iter(has_motion.map(|it| it.0).filter(|&it| scenario.mover_of(it) == Some(it)));
        if let Some(beyond) = movers.get(MOST_BODIES) {
            let cause = format!("more than the limit of {MOST_BODIES} solids move");
            return Err(loaded.error(&format!("regions.{beyond}.motion"), cause));
        }
        for region in movers.iter().map(|&index| &scenario.regions[index]) {
            walls.entries.push((region.name.clone(), walls.surface_of(region, true)));
        }
        for (index, region) in scenario.regions.iter().enumerate() {
            let (key, is_solid) = (format!("regions.{index}"), region.fill == Fill::Solid);
            let is_mover =
                |&it: &usize| it == index || (region.name.is_some() && scenario.regions[it].name == region.name);
            let (mover, name) = (movers.iter().position(is_mover), region.name.as_deref());
            let wall = match mover {
                Some(mover) if movers[mover] == index => Ok(mover as u8 + 1),
                _ if is_solid => walls.index(name, walls.surface_of(region, mover.is_some())),
                _ => Ok(0),
            };
            let frame = Frame { keeps_ends: mover.is_some(), ..frame };
            let velocity = Field::new(loaded, &format!("{key}.velocity"), region.velocity.as_deref())?;
            let motion = index_of(&mut velocities, 0, velocity)
                .ok_or_else(|| loaded.error(&key, "there are more than the limit of 255 different velocities"))?;
            let paint = Paint { fill: region.fill, wall: wall.map_err(|cause| loaded.error(&key, cause))?, motion };
            zones.push(Zone {
                primitive: place(loaded, &region.shape, &format!("{key}.shape"), &frame, is_solid)?,
                paint,
            });
        }
        let background = if loaded.scenario.background == Phase::Liquid { Fill::Liquid } else { Fill::Gas };
        let arrays = loaded.arrays.clone();
        arrays.validate(cells)?;
        let array_wall = if arrays.solid.is_some() { walls.index(None, walls.wall(None, None)) } else { Ok(0) };
        let array_wall = array_wall.map_err(|cause| loaded.error("regions", cause))?;
        let moving =
            movers.iter().zip(1..).map(|(&region, wall)| MovingSolid::new(loaded, region, wall, &zones, frame));
        let moving: Arc<[_]> = moving.collect::<Result<_>>()?;
        overlap::refuse(&moving)?;
        let place_fine = |(index, shape)| place(loaded, shape, &format!("grid.fine.{index}"), &frame, false);
        let (fine, cavities) =
            (scenario.grid.fine.iter().flatten().enumerate().map(place_fine).collect::<Result<_>>()?, Vec::new());
        let mut scene =
            Self { frame, cells, background, zones, moving, cavities, fine, velocities, arrays, array_wall };
        scene.cavities = Cavity::all_in(&scene, scenario);
        let whole = Brick { center: frame.domain().center(), size: frame.size };
        if scene
            .stack()
            .narrowed(|primitive| whole.is_covered(primitive))
            .paints()
            .all(|paint| paint.fill == Fill::Solid)
        {
            return Err(loaded.error("regions", NO_FLUID));
        }
        Ok(scene)
    }
}
