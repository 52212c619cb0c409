//! What an axisymmetric flow cannot have.

use super::{BoundaryKind, Freedom, Loaded, Motion, Numerics, SteadyGravity, Varying};
use crate::Result;

const KEY: &str = "domain.axisymmetric";

impl Loaded {
    pub(super) fn validate_axis(&self) -> Result<()> {
        let scenario = &self.scenario;
        if !scenario.domain.has_axis() {
            return Ok(());
        }
        self.require(scenario.dimensions() == 2, KEY, "needs a 2D domain, whose `size` is the radius and the height")?;
        let cause = "`paper` numerics have no axisymmetric form\n  try: --numerics improved";
        self.require(scenario.numerics == Numerics::Improved, KEY, cause)?;

        let boundaries = &scenario.domain.boundaries;
        let cause = "is the axis of an axisymmetric flow, so it takes no boundary; leave it out";
        self.require(boundaries.kind(0, 0) == BoundaryKind::Symmetry, "domain.boundaries.x-", cause)?;
        let cause = match boundaries.kind(0, 1) {
            BoundaryKind::Periodic | BoundaryKind::Symmetry => {
                Some("the outer face of an axisymmetric flow is a cylinder, which nothing repeats; try `free-slip`")
            }
            BoundaryKind::Waves => Some("plane waves are not axisymmetric"),
            _ => None,
        };
        boundaries.entry(0, 1).zip(cause).map_or(Ok(()), |((key, _), cause)| Err(self.error(&key, cause)))?;

        let across = "acts across the axis, which an axisymmetric flow cannot have; its x component must be 0";
        let is_upright = !matches!(&scenario.physics.gravity, Some(SteadyGravity::Vector(parts)) if parts[0] != 0.0);
        self.require(is_upright, "physics.gravity", across)?;
        for (index, shaking) in scenario.physics.shaking.iter().enumerate() {
            self.require(shaking.amplitude[0] == 0.0, &format!("physics.shaking.{index}.amplitude"), across)?;
        }
        for (index, region) in scenario.regions.iter().enumerate() {
            region
                .motion
                .iter()
                .try_for_each(|it| self.validate_axial_motion(it, &format!("regions.{index}.motion")))?;
        }
        Ok(())
    }

    fn validate_axial_motion(&self, motion: &Motion, key: &str) -> Result<()> {
        let radial = |vector: &Option<Vec<Varying>>| vector.as_ref().map_or(Some(0.0), |parts| parts[0].constant());
        let others = [
            ("velocity", radial(&motion.velocity) != Some(0.0)),
            ("center", radial(&motion.center) != Some(0.0)),
            ("center_of_mass", motion.center_of_mass.as_ref().is_some_and(|point| point[0] != 0.0)),
            ("angular_velocity", motion.angular_velocity.is_some()),
            ("inertia", motion.inertia.is_some()),
            ("free", motion.free.iter().flatten().any(|&freedom| freedom != Freedom::Y)),
        ];
        self.forbid(key, &others, "in an axisymmetric flow, a solid has its centre on the axis and moves only along y")
    }
}
