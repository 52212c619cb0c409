//! The solids that move, as the scenario gives them. src/rigid has their mechanics.

mod distances;
pub(super) mod overlap;
mod pose;
mod setting;
mod solid;

pub use distances::Distances;
pub use pose::{Placed, Pose};
pub use setting::Moving;
pub use solid::MovingSolid;
