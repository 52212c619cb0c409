//! Shapes as signed distances, in cells.

mod body;
mod cover;
mod implicit;
pub mod mesh;
mod vector;

pub use body::{Body, Frame};
pub use cover::{Block, face_cover};
pub use mesh::{Mesh, Model};
pub use vector::*;
