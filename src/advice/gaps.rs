//! The places where two shapes, or a shape and a face of the box, come closest.

use crate::geometry::{FAR, Primitive, Vector, shifted};
use crate::problem::Port;
use crate::scenario::{Fill, Phase};
use crate::scene::{Scene, Zone};
use crate::setup::Plan;

/// Gaps are looked for between this many regions.
const MOST_REGIONS: usize = 100;

/// The shortest way from one surface to another, in cells.
#[derive(Clone, Copy)]
pub struct Gap {
    pub from: Vector,
    pub to: Vector,
}

impl Gap {
    /// `None` if the two touch or overlap.
    pub fn between(one: &Primitive, other: &Primitive, dimensions: usize) -> Option<Self> {
        let onto = |primitive: &Primitive, point: Vector| {
            point - primitive.normal(point, dimensions) * primitive.distance(point).max(0.0)
        };
        // Stepping to the nearest point of each in turn leads to where they are closest. Between a ball and a plane those
        // steps get ever shorter, so each is doubled for as long as that helps.
        let improve = |point: Vector, _| {
            let step = onto(one, onto(other, point)) - point;
            let mut tries = (0..12).map(|doublings| onto(one, point + step * f64::from(1 << doublings)));
            let first = tries.next().unwrap_or(point);
            let nearer = |best: Vector, next: Vector| {
                if other.distance(next) < other.distance(best) { Ok(next) } else { Err(best) }
            };
            tries.try_fold(first, nearer).unwrap_or_else(|best| best)
        };
        let middles = [one, other]
            .into_iter()
            .filter(|primitive| !primitive.is_inverted)
            .map(|primitive| primitive.bounds().center());
        // On the axis of a tube no direction leads to its wall.
        let starts =
            middles.map(|middle| middle.map(|part| if part.abs() < 0.1 * FAR { part } else { 0.0 }) + 0.01 * Vector::X);
        let ends = starts.map(|start| (0..16).fold(onto(one, start), improve));
        let from = ends.min_by(|&a, &b| other.distance(a).total_cmp(&other.distance(b)))?;
        (other.distance(from) > 0.05).then(|| Self { from, to: onto(other, from) })
    }

    /// From a primitive to the face on this side of an axis.
    pub fn to_face(primitive: &Primitive, scene: &Scene, axis: usize, side: usize) -> Option<Self> {
        let (bounds, dimensions) = (primitive.bounds().intersection(&scene.frame.domain())?, scene.frame.dimensions);
        let face = side as f64 * scene.frame.size[axis];
        let on_face = |point: Vector| shifted(point, axis, face - point[axis]);
        let nearest = |point: Vector, _| {
            on_face(point) - primitive.normal(on_face(point), dimensions) * primitive.distance(on_face(point))
        };
        let from = (0..16).fold(bounds.center(), nearest);
        (([bounds.min, bounds.max][side][axis] - face).abs() > 0.05).then(|| Self { from, to: on_face(from) })
    }

    pub fn width(&self) -> f64 {
        self.from.distance(self.to)
    }

    pub fn middle(&self) -> Vector {
        self.from.midpoint(self.to)
    }

    pub fn direction(&self) -> Vector {
        (self.to - self.from).normalize_or(Vector::X)
    }

    /// What the scene has just before the gap, in it, and just behind it.
    pub fn fills(&self, scene: &Scene) -> [Fill; 3] {
        let step = 5e-4 * self.direction();
        [self.from - step, self.middle(), self.to + step].map(|point| fill_at(scene, point))
    }
}

pub fn fill_at(scene: &Scene, point: Vector) -> Fill {
    scene.paint_at(&scene.stack(), point).fill
}

/// The regions that are looked at.
pub fn all(scene: &Scene) -> impl Iterator<Item = &Zone> + Clone {
    scene.zones.iter().take(MOST_REGIONS)
}

/// The regions among which gaps are sought, with their numbers. A formula gives no distance far from its surface.
pub fn regions(scene: &Scene) -> impl Iterator<Item = (usize, &Zone)> + Clone {
    all(scene).enumerate().filter(|(_, zone)| !zone.primitive.is_formula())
}

/// Whether a straight line from a point meets liquid, or an inlet of it, before any solid.
pub fn sees_liquid(plan: &Plan, scene: &Scene, from: Vector, direction: Vector) -> bool {
    let (domain, stack) = (scene.frame.domain(), scene.stack());
    let step = direction * (domain.longest_side() / 512.0).max(0.5);
    let mut point = from;
    while domain.distance(point + step) <= 0.0 {
        point += step;
        match scene.paint_at(&stack, point).fill {
            Fill::Gas => {}
            fill => return fill == Fill::Liquid,
        }
    }
    let sources = plan.openings.iter().filter(|it| matches!(it.port, Port::Inlet(Phase::Liquid) | Port::Basin { .. }));
    sources.into_iter().any(|source| source.footprint.span.distance(point) <= step.length() + 0.5)
}
