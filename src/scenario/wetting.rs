//! How a liquid wets a wall.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::quantity::ContactAngle;

/// A contact angle in degrees through the liquid, or the two between which a contact line stays in place.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, deny_unknown_fields)]
pub enum Wetting {
    Angle(#[schemars(with = "ContactAngle")] f64),
    Hysteresis {
        /// Where the liquid gains ground.
        #[schemars(with = "ContactAngle")]
        advancing: f64,
        /// Where it draws back.
        #[schemars(with = "ContactAngle")]
        receding: f64,
    },
}

impl Wetting {
    /// The angle in radians whose cosine is the mean of the two, and how far theirs lie from that.
    pub fn middle_and_hysteresis(self) -> (f64, f64) {
        match self {
            Self::Angle(degrees) => (degrees.to_radians(), 0.0),
            Self::Hysteresis { advancing, receding } => {
                let [least, most] = [advancing, receding].map(|degrees| degrees.to_radians().cos());
                ((0.5 * (least + most)).acos(), 0.5 * (most - least))
            }
        }
    }
}
