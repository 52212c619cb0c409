//! The rules that tie the keys of a face together.

use super::BoundaryKind::{self, Inflow, NoSlip, Outflow, Periodic, Waves};
use super::{AXES, BoundaryDetails, Loaded, Varying};
use crate::Result;

const MAX_OPENINGS: usize = 64;

impl Loaded {
    pub(super) fn validate_faces(&self) -> Result<()> {
        let boundaries = &self.scenario.domain.boundaries;
        for (axis, side) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
            let Some((key, _)) = boundaries.entry(axis, side) else { continue };
            self.require(axis < self.scenario.dimensions(), &key, "a 2D domain has only x and y, and y points up")?;
            let (kind, parts) = (boundaries.kind(axis, side), boundaries.parts(axis, side));
            let is_paired = kind != Periodic || boundaries.kind(axis, 1 - side) == kind;
            self.require(is_paired, &key, "is periodic, but the opposite face is not")?;
            let cause = format!("has {} entries, but a face takes from 1 to the limit of {MAX_OPENINGS}", parts.len());
            self.require((1..=MAX_OPENINGS).contains(&parts.len()), &key, &cause)?;
            let mut has_rest = false;
            for (part_key, part) in &parts {
                let is_rest = matches!(part.kind, NoSlip | Outflow)
                    && part.shape.is_none()
                    && !std::mem::replace(&mut has_rest, true);
                let cause = "a list holds inflows and outflows with shapes, and one no-slip or outflow entry without a shape \
                             for the rest of the face";
                self.require(*part_key == key || is_rest || part.shape.is_some(), part_key, cause)?;
                self.validate_keys(part, part_key)?;
                self.validate_wetting(part.contact_angle, part_key)?;
                self.validate_values(part, part_key, axis)?;
            }
        }
        Ok(())
    }

    fn validate_keys(&self, face: &BoundaryDetails, key: &str) -> Result<()> {
        let walled: &[_] = if face.shape.is_some() { &[NoSlip, Inflow, Outflow] } else { &[NoSlip, Inflow] };
        let owners: [(&str, bool, &[BoundaryKind], &str); 11] = [
            ("shape", face.shape.is_some(), &[Inflow, Outflow], "only an inflow or an outflow has a shape"),
            ("velocity", face.velocity.is_some(), &[NoSlip, Inflow], "only no-slip and inflow faces take this"),
            ("contact_angle", face.contact_angle.is_some(), walled, "only a face with a no-slip wall takes this"),
            ("roughness", face.roughness.is_some(), walled, "only a face with a no-slip wall takes this"),
            ("flow_rate", face.flow_rate.is_some(), &[Inflow], "only an inflow takes this"),
            ("fluid", face.fluid.is_some(), &[Inflow], "only an inflow takes this"),
            ("level", face.level.is_some(), &[Outflow, Waves], "only an outflow and waves take this"),
            ("pressure", face.pressure.is_some(), &[Outflow], "only an outflow takes this"),
            ("absorb", face.absorb.is_some(), &[Outflow], "only an outflow takes this"),
            ("height", face.height.is_some(), &[Waves], "only waves take this"),
            ("period", face.period.is_some(), &[Waves], "only waves take this"),
        ];
        owners.into_iter().try_for_each(|(name, is_given, kinds, cause)| {
            self.require(!is_given || kinds.contains(&face.kind), &format!("{key}.{name}"), cause)
        })
    }

    fn validate_values(&self, face: &BoundaryDetails, key: &str, axis: usize) -> Result<()> {
        let require = |holds: bool, name: &str, cause: &str| self.require(holds, &format!("{key}.{name}"), cause);
        let normal_speed = face.velocity.as_ref().map(|velocity| velocity[axis].constant());
        let is_upright = axis + 1 < self.scenario.dimensions();
        match face.kind {
            NoSlip => {
                let name = AXES[axis];
                let cause = format!("a wall moves along itself, so its {name} component must be 0; or use an inflow");
                require(normal_speed.is_none_or(|speed| speed == Some(0.0)), "velocity", &cause)?;
            }
            Inflow => {
                let cause = "an inflow needs exactly one of `velocity` and `flow_rate`";
                require(face.velocity.is_some() != face.flow_rate.is_some(), "velocity", cause)?;
                let cause =
                    format!("an inflow needs a velocity through its face, but the {} component is 0", AXES[axis]);
                require(normal_speed != Some(Some(0.0)), "velocity", &cause)?;
            }
            Outflow => {
                require(face.level.is_none() || face.pressure.is_none(), "pressure", "cannot stand beside `level`")?;
                require(face.absorb.is_none() || face.level.is_some(), "absorb", "needs the `level` of the liquid")?;
                require(face.absorb.is_none() || is_upright, "absorb", "waves meet only an upright face")?;
                let fits = face.absorb.is_none_or(|length| length <= self.scenario.domain.size[axis]);
                require(fits, "absorb", "is longer than the domain")?;
            }
            Waves => {
                let is_complete = face.height.is_some() && face.period.is_some() && face.level.is_some();
                self.require(is_complete, key, "waves need a `height`, a `period` and a `level`")?;
                self.require(is_upright, key, "waves need an upright face")?;
                let is_steady = face.level.as_ref().and_then(Varying::constant).is_some_and(|level| level > 0.0);
                require(is_steady, "level", "the still level of waves must be a number above 0")?;
            }
            _ => {}
        }
        face.shape.as_ref().map_or(Ok(()), |shape| self.validate_shape(shape, &format!("{key}.shape"), Some(axis)))
    }
}
