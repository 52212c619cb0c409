//! Shapes as signed distances, in cells.

mod body;
mod closure;
mod mesh;
pub mod stl;
mod vector;

pub use body::{Body, Frame};
pub use closure::{Hole, Winding, winding};
pub use mesh::Mesh;
pub use vector::*;
