//! Shapes as signed distances, in cells.

mod body;
mod closure;
mod cover;
mod implicit;
mod mesh;
pub mod mesh_file;
mod stl;
mod vector;

pub use body::{Body, Frame};
pub use closure::{Model, Winding};
pub use cover::{Block, face_cover};
pub use mesh::Mesh;
pub use vector::*;
