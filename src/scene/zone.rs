//! The regions of a scenario on the lattice, each painted over those before it.

use crate::geometry::{FAR, Primitive, Vector};
use crate::scenario::Fill;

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
pub struct Zone {
    pub primitive: Primitive,
    pub paint: Paint,
}

/// The zones that matter in some part of space, over what lies beneath them there.
#[derive(Clone)]
pub struct Stack<'a> {
    pub base: Paint,
    pub zones: Vec<&'a Zone>,
}

impl<'a> Stack<'a> {
    /// Keeps the zones whose surface may come within `radius` of `center`.
    pub fn near(&self, center: Vector, radius: f64) -> Self {
        self.narrowed(|primitive| {
            Some(primitive.distance(center)).filter(|d| d.abs() > radius).map(|distance| distance < 0.0)
        })
    }

    /// `covers` tells whether a primitive covers all or none of the part of space, if either is so.
    pub fn narrowed(&self, covers: impl Fn(&Primitive) -> Option<bool>) -> Self {
        let mut narrowed = Self { base: self.base, zones: Vec::new() };
        for &zone in self.zones.iter().rev() {
            match covers(&zone.primitive) {
                Some(true) => {
                    narrowed.base = zone.paint;
                    break;
                }
                Some(false) => {}
                None => narrowed.zones.push(zone),
            }
        }
        narrowed.zones.reverse();
        narrowed
    }

    pub fn paints(&self) -> impl Iterator<Item = Paint> {
        std::iter::once(self.base).chain(self.zones.iter().map(|zone| zone.paint))
    }

    pub fn has(&self, fill: Fill) -> bool {
        self.paints().any(|paint| paint.fill == fill)
    }

    pub fn paint_at(&self, point: Vector) -> Paint {
        self.zones.iter().rev().find(|zone| zone.primitive.contains(point)).map_or(self.base, |zone| zone.paint)
    }

    /// The signed distance to all that is solid, or a bound on it, and the wall of the nearest solid.
    pub fn solid_distance(&self, point: Vector) -> (f64, u8) {
        let base = (if self.base.fill == Fill::Solid { -FAR } else { FAR }, self.base.wall);
        self.zones.iter().fold(base, |(nearest, wall), zone| {
            let distance = zone.primitive.distance(point);
            match zone.paint.fill {
                Fill::Solid if distance < nearest.max(0.0) => (distance.min(nearest), zone.paint.wall),
                Fill::Solid => (nearest, wall),
                _ => (nearest.max(-distance), wall),
            }
        })
    }
}
