//! The rules for the motion of a solid.

use super::{Formula, Freedom, Loaded, Motion, Varying};
use crate::Result;

impl Loaded {
    pub(super) fn validate_motion(&self, index: usize, motion: &Motion) -> Result<()> {
        let (scenario, dimensions) = (&self.scenario, self.scenario.dimensions());
        let key = |member: &str| format!("regions.{index}.motion{member}");
        let first = scenario.mover_of(index).and_then(|first| scenario.regions[first].motion.as_ref());
        self.require(first == Some(motion), &key(""), "solids of one name are one body, so give its motion only once")?;
        let is_given = motion.is_free() || motion.clone().values_mut().next().is_some();
        let needs = "needs a `velocity` or an `angular_velocity`, or a `density` or a `mass` to be free";
        self.require(is_given, &key(""), needs)?;
        self.require(
            motion.density.is_none() || motion.mass.is_none(),
            &key(".mass"),
            "cannot stand beside `density`",
        )?;
        let of_free = [
            ("free", motion.free.is_some()),
            ("center_of_mass", motion.center_of_mass.is_some()),
            ("inertia", motion.inertia.is_some()),
            ("friction", motion.friction.is_some()),
        ];
        if !motion.is_free() {
            self.forbid(&key(""), &of_free, "belongs to a free solid, which needs a `density` or a `mass`")?;
        }
        let exist = motion.free.iter().flatten().all(|freedom| freedom.exists_in(dimensions));
        self.require(exist, &key(".free"), "a solid in 2D has only `x`, `y` and `rz`")?;
        let (turns, cause) =
            if dimensions == 2 { (1, "needs one value in 2D") } else { (3, "needs three values in 3D") };
        let fits = motion.angular_velocity.as_ref().is_none_or(|spin| spin.len() == turns);
        self.require(fits, &key(".angular_velocity"), cause)?;
        if let Some(moments) = &motion.inertia {
            self.require(moments.len() == turns, &key(".inertia"), cause)?;
            // A flat plate is at the limit, and its moments may have been rounded.
            let exists = turns == 1 || moments.iter().all(|moment| 2.0 * moment <= 1.01 * moments.iter().sum::<f64>());
            self.require(
                exists,
                &key(".inertia"),
                "no solid has a moment that is greater than the other two together",
            )?;
        }

        let lists = [("velocity", &motion.velocity, 0), ("angular_velocity", &motion.angular_velocity, 6 - turns)];
        for (name, values, first) in lists.into_iter().chain([("center", &motion.center, 0)]) {
            for (place, value) in values.iter().flatten().enumerate().filter(|(_, value)| value.constant().is_none()) {
                let key = key(&format!(".{name}.{place}"));
                let is_free = motion.frees(Freedom::ALL[first + place], dimensions);
                self.require(
                    !is_free,
                    &key,
                    "is free, so it takes only a number, for the start; leave it out of `free`",
                )?;
                if let Varying::Formula(text) = value {
                    let formula = Formula::parse(text, dimensions).map_err(|cause| self.error(&key, cause))?;
                    self.require(!formula.varies_in_space(), &key, "a solid is rigid, so this can vary only with t")?;
                }
            }
        }
        Ok(())
    }
}
