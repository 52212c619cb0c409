//! The regions of a scenario as layers of paint on the lattice.

use std::sync::Arc;

use super::cavity::Cavity;
use super::geometry::{Block, Body, Bounds, FAR, Frame, Vector, by_axis};
use super::moving::{MovingSolid, overlap};
use super::placing::place;
use super::signal::Field;
use super::{Wall, cell_at};
use crate::Result;
use crate::scenario::{Arrays, Fill, Loaded, Phase, Region};

pub const NO_FLUID: &str = "solids fill the whole domain; check their sizes, units and `invert`";

/// Each takes one of the 255 walls.
const MOST_BODIES: usize = 240;

/// What a region leaves in the cells that it covers.
#[derive(Clone, Copy, Debug)]
pub struct Paint {
    pub fill: Fill,
    /// The index of a solid's wall; 0 for a fluid.
    pub wall: u8,
    /// The index in [`Scene::velocities`].
    pub motion: u8,
}

#[derive(Clone, Debug)]
pub struct Layer {
    pub body: Body,
    pub paint: Paint,
}

#[derive(Clone, Debug)]
pub struct Scene {
    pub frame: Frame,
    pub cells: [usize; 3],
    pub background: Fill,
    /// One to a region.
    pub layers: Vec<Layer>,
    /// The first is wall 1, and so on. A stack leaves their layers out.
    pub moving: Arc<[MovingSolid]>,
    pub cavities: Vec<Cavity>,
    /// Entry 0 is rest.
    pub velocities: Vec<Field>,
    /// They lie over the layers. Their solid has the wall with this index.
    pub arrays: Arc<Arrays>,
    array_wall: u8,
}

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
    pub fn wall(&self, degrees: Option<f64>, roughness: Option<f64>) -> Wall {
        let contact_angle = degrees.or(self.default_angle).map(f64::to_radians);
        Wall { contact_angle, roughness: roughness.unwrap_or(0.0), ..Default::default() }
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
        let (scenario, mut layers) = (&loaded.scenario, Vec::new());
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
            let (body, name) = (movers.iter().position(is_mover), region.name.as_deref());
            let wall = match body {
                Some(body) if movers[body] == index => Ok(body as u8 + 1),
                _ if is_solid => walls.index(name, walls.surface_of(region, body.is_some())),
                _ => Ok(0),
            };
            let frame = Frame { keeps_ends: body.is_some(), ..frame };
            let velocity = Field::new(loaded, &format!("{key}.velocity"), region.velocity.as_deref())?;
            let motion = index_of(&mut velocities, 0, velocity)
                .ok_or_else(|| loaded.error(&key, "there are more than the limit of 255 different velocities"))?;
            let paint = Paint { fill: region.fill, wall: wall.map_err(|cause| loaded.error(&key, cause))?, motion };
            layers
                .push(Layer { body: place(loaded, &region.shape, &format!("{key}.shape"), &frame, is_solid)?, paint });
        }
        let background = if loaded.scenario.background == Phase::Liquid { Fill::Liquid } else { Fill::Gas };
        let arrays = loaded.arrays.clone();
        arrays.validate(cells)?;
        let array_wall = if arrays.solid.is_some() { walls.index(None, walls.wall(None, None)) } else { Ok(0) };
        let array_wall = array_wall.map_err(|cause| loaded.error("regions", cause))?;
        let moving =
            movers.iter().zip(1..).map(|(&region, wall)| MovingSolid::new(loaded, region, wall, &layers, frame));
        let moving: Arc<[_]> = moving.collect::<Result<_>>()?;
        overlap::refuse(&moving)?;
        let cavities = Vec::new();
        let mut scene = Self { frame, cells, background, layers, moving, cavities, velocities, arrays, array_wall };
        scene.cavities = Cavity::all_in(&scene, scenario);
        let whole = Block { center: frame.domain().center(), size: frame.size };
        if scene.stack().narrowed(|body| whole.is_covered(body)).paints().all(|paint| paint.fill == Fill::Solid) {
            return Err(loaded.error("regions", NO_FLUID));
        }
        Ok(scene)
    }

    pub fn stack(&self) -> Stack<'_> {
        let layers = self.layers.iter().filter(|layer| !self.moves(layer)).collect();
        Stack { base: Paint { fill: self.background, wall: 0, motion: 0 }, layers }
    }

    pub fn moves(&self, layer: &Layer) -> bool {
        (1..=self.moving.len()).contains(&layer.paint.wall.into())
    }

    /// The same with all solids at rest where they start.
    pub fn frozen(&self) -> Self {
        Self { moving: Arc::default(), ..self.clone() }
    }

    /// The same grid and walls with other paint.
    pub fn repainted(&self, background: Fill, layers: Vec<Layer>) -> Self {
        Self { background, layers, cavities: Vec::new(), ..self.clone() }
    }

    /// The wall that the array of solids puts in a cell.
    pub fn array_wall_at(&self, [x, y, z]: [usize; 3]) -> Option<u8> {
        self.arrays.solid.as_ref()?[x + self.cells[0] * (y + self.cells[1] * z)].then_some(self.array_wall)
    }

    /// What the stack and the arrays leave at a point.
    pub fn paint_at(&self, stack: &Stack, point: Vector) -> Paint {
        let in_cavity = self.cavities.iter().rev().find_map(|cavity| cavity.paint_at(point));
        let paint = in_cavity.unwrap_or_else(|| stack.paint_at(point));
        let cell @ [x, y, z] = [0, 1, 2].map(|axis| (point[axis] as usize).min(self.cells[axis] - 1));
        match (self.array_wall_at(cell), &self.arrays.fill) {
            (Some(wall), _) => Paint { fill: Fill::Solid, wall, motion: 0 },
            (_, Some(fill)) if paint.fill != Fill::Solid => {
                let is_liquid = fill[x + self.cells[0] * (y + self.cells[1] * z)] > 0.5;
                Paint { fill: if is_liquid { Fill::Liquid } else { Fill::Gas }, ..paint }
            }
            _ => paint,
        }
    }

    /// Around the cells that the array of fill levels gives to a fluid.
    pub fn array_bounds(&self, fluid: Fill) -> Option<Bounds> {
        let levels = self.arrays.fill.as_ref()?.iter().enumerate();
        let cells = levels.filter(|(_, fill)| (**fill > 0.5) == (fluid == Fill::Liquid));
        let boxes = cells.map(|(index, _)| Bounds::around(self.center(cell_at(index, self.cells)), Vector::splat(0.5)));
        boxes.reduce(|a, b| Bounds { min: a.min.min(b.min), max: a.max.max(b.max) })
    }

    pub fn center(&self, cell: [usize; 3]) -> Vector {
        by_axis(|axis| if axis < self.frame.dimensions { cell[axis] as f64 + 0.5 } else { 0.0 })
    }
}

/// The layers that matter in some part of space, over what lies beneath them there.
#[derive(Clone)]
pub struct Stack<'a> {
    pub base: Paint,
    pub layers: Vec<&'a Layer>,
}

impl<'a> Stack<'a> {
    /// Keeps the layers whose surface may come within `radius` of `center`.
    pub fn near(&self, center: Vector, radius: f64) -> Self {
        self.narrowed(|body| Some(body.distance(center)).filter(|d| d.abs() > radius).map(|distance| distance < 0.0))
    }

    /// `covers` tells whether a body covers all or none of the part of space, if either is so.
    pub fn narrowed(&self, covers: impl Fn(&Body) -> Option<bool>) -> Self {
        let mut narrowed = Self { base: self.base, layers: Vec::new() };
        for &layer in self.layers.iter().rev() {
            match covers(&layer.body) {
                Some(true) => {
                    narrowed.base = layer.paint;
                    break;
                }
                Some(false) => {}
                None => narrowed.layers.push(layer),
            }
        }
        narrowed.layers.reverse();
        narrowed
    }

    pub fn paints(&self) -> impl Iterator<Item = Paint> {
        std::iter::once(self.base).chain(self.layers.iter().map(|layer| layer.paint))
    }

    pub fn has(&self, fill: Fill) -> bool {
        self.paints().any(|paint| paint.fill == fill)
    }

    pub fn paint_at(&self, point: Vector) -> Paint {
        self.layers.iter().rev().find(|layer| layer.body.contains(point)).map_or(self.base, |layer| layer.paint)
    }

    /// The signed distance to all that is solid, or a bound on it, and the wall of the nearest solid.
    pub fn solid_distance(&self, point: Vector) -> (f64, u8) {
        let base = (if self.base.fill == Fill::Solid { -FAR } else { FAR }, self.base.wall);
        self.layers.iter().fold(base, |(nearest, wall), layer| {
            let distance = layer.body.distance(point);
            match layer.paint.fill {
                Fill::Solid if distance < nearest.max(0.0) => (distance.min(nearest), layer.paint.wall),
                Fill::Solid => (nearest, wall),
                _ => (nearest.max(-distance), wall),
            }
        })
    }
}
