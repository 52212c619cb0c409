//! The liquid fraction and the velocity of each cell.

use super::Solids;
use super::bricks::Painter;
use crate::geometry::{Brick, FAR, HALF_DIAGONAL, Primitive, Vector};
use crate::problem::Face;
use crate::scenario::Fill;
use crate::scene::{Scene, Stack, Zone};
use crate::sparse::Sparse;

/// This many interface widths from a surface, the profile is within 1e-7 of its limit.
const PROFILE_REACH: f64 = 4.0;
/// Less than this of a cell is round-off.
const TRACE: f64 = 1e-7;

/// The cosine of the slightest slope.
const LEVEL: f64 = 0.99999;

/// Which way so slight a cover faces does not matter.
const SLIGHT: f64 = 1e-5;

/// The shares of liquid and of gas; the rest is solid.
type Shares = [f64; 2];
const FLUIDS: [Fill; 2] = [Fill::Liquid, Fill::Gas];

/// The overlaps, or the profiles of an interface with this width. Under a solid that moves is what would be there without it.
pub fn levels(scene: &Scene, faces: &[[Face; 2]; 3], width: Option<f64>, up: Vector) -> Sparse<f32> {
    let paint = |scene: &Scene| width.map_or_else(|| overlaps(scene), |width| profiles(scene, width, up));
    let mut levels = paint(scene);
    if !scene.moving.is_empty() {
        let frozen = scene.frozen();
        let (beside, solid) = (paint(&frozen), Solids::new(&frozen, faces).paint());
        for (cell, (level, wall)) in beside.iter().zip(solid.iter()).enumerate() {
            if wall == 0 && levels[cell] != level {
                levels[cell] = level;
            }
        }
    }
    levels
}

/// The share of each cell's fluid that is liquid.
fn overlaps(scene: &Scene) -> Sparse<f32> {
    let dimensions = scene.frame.dimensions;
    let share =
        |stack: &Stack, cell| liquid_share(shares(stack, Brick::cell(scene.center(cell), dimensions), dimensions));
    let each = |stack: &Stack, cell| match share(stack, cell) {
        // Where a surface runs into a sloping floor, it keeps its level through the solid part of the cell.
        cut if cut > 0.0 && cut < 1.0 && stack.has(Fill::Solid) => {
            let zones = stack.zones.iter().copied().filter(|zone| zone.paint.fill != Fill::Solid).collect();
            cut.max(share(&Stack { base: stack.base, zones }, cell))
        }
        share => share,
    };
    Painter { scene, margin: HALF_DIAGONAL, uniform: only_fluid, each }.paint()
}

/// phi = (1 - tanh(2 distance/width))/2, at this distance outside the liquid.
pub fn profile(distance: f64, width: f64) -> f64 {
    1.0 / (1.0 + (4.0 * distance / width).exp())
}

/// The phi of each cell. A surface that faces `up` keeps its profile where it runs into a sloping floor.
fn profiles(scene: &Scene, width: f64, up: Vector) -> Sparse<f32> {
    let each = |stack: &Stack, cell| {
        let center = scene.center(cell);
        let cover = |primitive: &Primitive| profile(primitive.local_distance(center), width);
        let rise = |zone: &Zone| zone.primitive.normal(center, scene.frame.dimensions).dot(up);
        let is_slope = |zone: &Zone| {
            zone.paint.fill == Fill::Solid
                && !zone.primitive.contains(center)
                && (1.0 - LEVEL..LEVEL).contains(&rise(zone))
        };
        let mut stack = stack.clone();
        if stack.has(Fill::Solid)
            && stack.zones.iter().any(|zone| zone.paint.fill == Fill::Liquid && rise(zone) >= LEVEL)
        {
            stack.zones.retain(|zone| !is_slope(zone));
        }
        liquid_share(compose(&stack, center, scene.frame.dimensions, cover))
    };
    Painter { scene, margin: PROFILE_REACH * width, uniform: only_fluid, each }.paint()
}

/// A liquid's velocity reaches as far out as its own surface cells, or through a phase field's profile. It stops where
/// other liquid is nearer, except for the phase field of the published code (`is_paper`).
pub fn motions(scene: &Scene, width: Option<f64>, is_paper: bool) -> Sparse<u8> {
    // Two widths out the mixture is as light as air, so the shear against the gas at rest takes no liquid's momentum.
    let skin = width.map_or(HALF_DIAGONAL, |width| if is_paper { width } else { 2.0 * width });
    let uniform =
        |stack: &Stack| stack.paints().all(|paint| paint.motion == stack.base.motion).then_some(stack.base.motion);
    let each = |stack: &Stack, cell| {
        let mut motion = stack.base.motion;
        let mut to_liquid = if stack.base.fill == Fill::Liquid { -FAR } else { FAR };
        for zone in &stack.zones {
            let distance = zone.primitive.local_distance(scene.center(cell));
            let takes_over = if zone.paint.fill == Fill::Liquid {
                let sweeps = is_paper && width.is_some() && zone.paint.motion != 0;
                let is_clear = width.is_none() && to_liquid >= 0.5;
                let reach = if sweeps || is_clear { skin } else { to_liquid.clamp(0.0, skin) };
                to_liquid = to_liquid.min(distance);
                distance < reach
            } else {
                to_liquid = to_liquid.max(-distance);
                // Only the phase field has a gas that moves.
                zone.paint.fill == Fill::Gas && distance < if width.is_some() { 0.0 } else { -skin }
            };
            if takes_over {
                motion = zone.paint.motion;
            }
        }
        motion
    };
    Painter { scene, margin: skin, uniform, each }.paint()
}

fn only_fluid(stack: &Stack) -> Option<f32> {
    let has_liquid = stack.has(Fill::Liquid);
    (!has_liquid || !stack.has(Fill::Gas)).then_some(has_liquid.into())
}

/// A cell is either solid or fluid, so the solid part of a fluid cell counts as more of the same fluid.
fn liquid_share([liquid, gas]: Shares) -> f32 {
    match liquid / (liquid + gas).max(TRACE) {
        share if share < TRACE => 0.0,
        share if share > 1.0 - TRACE => 1.0,
        share => share as f32,
    }
}

fn shares(stack: &Stack, brick: Brick, dimensions: usize) -> Shares {
    let stack = stack.narrowed(|primitive| brick.is_covered(primitive));
    let is_exact = match stack.zones[..] {
        [only] => only.primitive.exact_cover(brick.center, brick.size).is_some(),
        _ => stack.zones.is_empty(),
    };
    if is_exact || brick.is_finest() {
        compose(&stack, brick.center, dimensions, |primitive| brick.cover(primitive))
    } else {
        brick.mean_of_parts(|part| shares(&stack, part, dimensions))
    }
}

/// Paints partial covers over one another. Covers that face the same way nest, those that face each other avoid each
/// other, and those at right angles are independent. So two boxes that abut leave no seam.
fn compose(stack: &Stack, point: Vector, dimensions: usize, cover: impl Fn(&Primitive) -> f64) -> Shares {
    let mut shares = FLUIDS.map(|fluid| f64::from(stack.base.fill == fluid));
    let mut outward = [Vector::ZERO; 2];
    for zone in &stack.zones {
        let cover = cover(&zone.primitive);
        let is_partial = stack.zones.len() > 1 && cover.min(1.0 - cover) > SLIGHT;
        let normal = if is_partial { zone.primitive.normal(point, dimensions) } else { Vector::ZERO };
        for ((share, outward), fluid) in shares.iter_mut().zip(&mut outward).zip(FLUIDS) {
            let alignment = outward.dot(normal);
            let extreme = if alignment > 0.0 { share.min(cover) } else { (*share + cover - 1.0).max(0.0) };
            let hidden = *share * cover + alignment.abs() * (extreme - *share * cover);
            let gain = if zone.paint.fill == fluid { cover - hidden } else { -hidden };
            *outward = (*outward * share.min(1.0 - *share) + normal * gain).normalize_or_zero();
            *share = (*share + gain).clamp(0.0, 1.0);
        }
    }
    shares
}
