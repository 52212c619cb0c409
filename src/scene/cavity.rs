//! What fills the spaces that a solid mesh seals off.

use super::{Cavity, Scene, Zone};
use crate::geometry::Bounds;
use crate::scenario::{Cavities, Fill, Scenario};
use crate::sparse::Sparse;

impl Cavity {
    /// Those whose content is not what the regions paint there.
    pub fn all_in(scene: &Scene, scenario: &Scenario) -> Vec<Self> {
        let of_region = |(region, Zone { primitive, paint }): (usize, &Zone)| {
            let (domain, outline) = (scene.frame.domain(), primitive.mesh()?.outline());
            let bounds =
                primitive.mesh()?.cavity_bounds()?.intersection(&domain).filter(|_| paint.fill == Fill::Solid)?;
            let reaches_out = |fluid: Bounds| {
                let beyond = (outline.min - fluid.min).max(fluid.max - outline.max);
                fluid.intersection(&bounds).is_some() && (0..scene.frame.dimensions).any(|axis| beyond[axis] > 1.0)
            };
            let is_pool = |zone: &Zone| {
                zone.paint.fill == Fill::Liquid
                    && zone.primitive.bounds().intersection(&domain).is_some_and(reaches_out)
            };
            let is_flooded = scene.background == Fill::Liquid && reaches_out(domain);
            let (earlier, later) = scene.zones.split_at(region);
            let (background, gives_way): (_, &dyn Fn(&Zone) -> bool) =
                match scenario.regions[region].shape.mesh()?.cavities {
                    None if is_flooded => (Fill::Gas, &is_pool),
                    None if earlier.iter().any(is_pool) => (scene.background, &is_pool),
                    Some(Cavities::Gas) => (Fill::Gas, &is_fluid),
                    Some(Cavities::Liquid) => (Fill::Liquid, &is_fluid),
                    None | Some(Cavities::Solid | Cavities::Painted) => return None,
                };
            let zones = earlier.iter().filter(|zone| !gives_way(zone)).chain(later).cloned().collect();
            Some(Self { region, primitive: primitive.clone(), bounds, scene: scene.repainted(background, zones) })
        };
        scene.zones.iter().enumerate().filter_map(of_region).collect()
    }
}

fn is_fluid(zone: &Zone) -> bool {
    zone.paint.fill != Fill::Solid
}

/// The values that `paint` gives the cells of a scene, with those in each cavity from the cavity's own scene.
pub fn paint_with_cavities<T: Copy + Default + PartialEq>(
    scene: &Scene,
    paint: impl Fn(&Scene) -> Sparse<T>,
) -> Sparse<T> {
    let mut values = paint(scene);
    for cavity in &scene.cavities {
        let (own, Bounds { min, max }, [nx, ny, _]) = (paint(&cavity.scene), cavity.bounds, scene.cells);
        let [xs, ys, zs] = [0, 1, 2].map(|axis| min[axis] as usize..(max[axis] as usize + 1).min(scene.cells[axis]));
        for (y, z) in zs.flat_map(|z| ys.clone().map(move |y| (y, z))) {
            for (x, index) in xs.clone().map(|x| (x, x + nx * (y + ny * z))) {
                if values[index] != own[index] && cavity.contains(scene.center([x, y, z])) {
                    values[index] = own[index];
                }
            }
        }
    }
    values
}
