//! Shapes as signed distances, in cells.

mod body;
mod closure;
mod cover;
mod mesh;
pub mod stl;
mod vector;

pub use body::{Body, Frame};
pub use closure::{Hole, Winding, winding};
pub use cover::{Block, face_cover};
pub use mesh::Mesh;
pub use vector::*;
