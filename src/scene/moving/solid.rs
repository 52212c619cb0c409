//! One solid that moves.

use std::sync::OnceLock;

use super::distances::{Carving, Distances};
use crate::Result;
use crate::geometry::{Bounds, FAR, Frame, Vector};
use crate::problem::signal::{Field, Signal};
use crate::scenario::{Fill, Freedom, Loaded, Motion, Place};
use crate::scene::Zone;

/// The times at which a prescribed motion is searched for its highest speed.
const SAMPLES: usize = 1000;

/// Lengths are in cells, but the values that vary are in the file's units.
#[derive(Debug)]
pub struct MovingSolid {
    /// The region that has its `motion`.
    pub region: usize,
    pub place: Place,
    pub motion: Motion,
    /// In the order of [`Freedom::ALL`].
    pub free: [bool; 6],
    /// Around its surface at the start.
    pub bounds: Bounds,
    pub velocity: Field,
    pub spin: Field,
    pub center: Field,
    pub(super) frame: Frame,
    pub zones: Vec<Zone>,
    distances: OnceLock<Distances>,
}

impl MovingSolid {
    /// `zones` are all of the scene's, and the solid's own have this wall.
    pub fn new(loaded: &Loaded, region: usize, wall: u8, zones: &[Zone], frame: Frame) -> Result<Self> {
        let key = format!("regions.{region}.motion");
        let motion = loaded.scenario.regions[region].motion.clone().unwrap_or_default();
        let field =
            |name: &str, values: &Option<Vec<_>>| Field::new(loaded, &format!("{key}.{name}"), values.as_deref());
        let mut spin = field("angular_velocity", &motion.angular_velocity)?;
        spin.0.rotate_right(if frame.dimensions == 2 { 2 } else { 0 });
        let later = zones.iter().skip_while(|zone| zone.paint.wall != wall);
        let zones = Vec::from_iter(later.filter(|it| it.paint.wall == wall || it.paint.fill != Fill::Solid).cloned());
        // A shape without ends counts within the domain, and no other farther from it than its size.
        let (domain, reach) = (frame.domain(), Bounds::around(0.5 * frame.size, 1.5 * frame.size));
        let ended =
            |corner: Vector, face: Vector| Vector::select(corner.abs().cmplt(Vector::splat(0.1 * FAR)), corner, face);
        let own = zones.iter().filter(|zone| zone.paint.wall == wall).map(|zone| zone.primitive.outline());
        let corners = own.flat_map(|outline| [ended(outline.min, domain.min), ended(outline.max, domain.max)]);
        let bounds = Bounds::of(corners.map(|corner| corner.clamp(reach.min, reach.max)));
        Ok(Self {
            region,
            place: loaded.place(&key),
            free: Freedom::ALL
                .map(|freedom| motion.frees(freedom, frame.dimensions) && (!frame.has_axis || freedom == Freedom::Y)),
            bounds,
            velocity: field("velocity", &motion.velocity)?,
            spin,
            center: field("center", &motion.center)?,
            motion,
            frame,
            zones,
            distances: OnceLock::new(),
        })
    }

    /// They are found at the first call.
    pub fn distances(&self) -> &Distances {
        self.distances.get_or_init(|| Distances::new(&self.zones, &self.bounds, self.frame.dimensions))
    }

    pub fn is_round(&self) -> bool {
        self.zones.iter().all(|zone| zone.paint.fill != Fill::Solid || zone.primitive.is_round())
    }

    /// Whether the solid covers this place at the start.
    pub fn contains(&self, point: Vector) -> bool {
        let carving = Carving { zones: &self.zones, dimensions: self.frame.dimensions };
        point == point.clamp(self.bounds.min, self.bounds.max) && carving.distance(point) < 0.0
    }

    pub fn node_count(&self) -> f64 {
        Distances::layout(&self.bounds, self.frame.dimensions).1.element_product()
    }

    /// The `center` at a time of the file, if it has one.
    pub fn center_at(&self, time: f64) -> Result<Option<Vector>> {
        let given = self.motion.center.as_ref();
        given.map(|_| Ok(self.center.at(Vector::ZERO, time)? / self.frame.cell_size)).transpose()
    }

    /// The velocity and the angular velocity that take the solid's centre on from `center`, over this span of the file's
    /// time. They are in cells and radians in its unit.
    pub fn prescribed(&self, center: Vector, time: f64, span: f64) -> Result<[Vector; 2]> {
        let middle = time + 0.5 * span;
        let velocity = self.velocity.at(Vector::ZERO, middle)? / self.frame.cell_size;
        let spin = self.spin.at(Vector::ZERO, middle)?;
        if !self.center.0.iter().any(Signal::varies_in_time) {
            return Ok([velocity, spin]);
        }
        let axis = |time| self.center_at(time).map(Option::unwrap_or_default);
        Ok(match self.motion.velocity {
            None => [(axis(time + span)? - center) / span, spin],
            Some(_) => [velocity + spin.cross(center + 0.5 * span * velocity - axis(middle)?), spin],
        })
    }

    /// The highest speed of its surface that the file prescribes up to this time, in the file's units. That of its centre
    /// counts `factor` times.
    pub fn top_speed(&self, end_time: f64, factor: f64) -> Result<f64> {
        let signals = [&self.velocity, &self.spin].into_iter().flat_map(|field| &field.0);
        let turning_times = signals.flat_map(Signal::turning_times).filter(|time| (0.0..=end_time).contains(time));
        // The golden ratio keeps the samples out of step with any period.
        let times = (0..SAMPLES).map(|sample| end_time * (sample as f64 * 0.618_033_988_75).fract());
        let start = self.center_at(0.0)?.unwrap_or(self.bounds.center());
        let reach = (self.bounds.max - start).abs().max((self.bounds.min - start).abs());
        times.chain([end_time]).chain(turning_times).try_fold(0.0, |top: f64, time| {
            let center = self.center_at(time)?.unwrap_or(start);
            let [velocity, spin] = self.prescribed(center, time, 1e-6 * end_time)?;
            let mut across = reach * (1.0 - spin.normalize_or_zero().powf(2.0)).map(|part| part.max(0.0).sqrt());
            across.z *= f64::from(self.frame.dimensions == 3);
            let radius = if self.is_round() { across.max_element() } else { across.length() };
            Ok(top.max((factor * velocity.length() + spin.length() * radius) * self.frame.cell_size))
        })
    }
}
