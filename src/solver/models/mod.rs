//! The models. Each puts its own passes and those of the components in the order of its method.

pub mod free_surface;
mod model;
pub mod phase_field;
mod populations;

pub use model::{Duties, MAINTENANCE_STEPS, Model, describe_liquid};
pub use populations::Populations;
