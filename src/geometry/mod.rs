//! Shapes as signed distances, in cells.

mod cells;
mod cover;
mod frame;
mod implicit;
pub mod mesh;
mod primitive;
mod vector;

pub use cells::*;
pub use cover::{Brick, face_cover};
pub use frame::{Frame, depth_at};
pub use mesh::{Mesh, Model};
pub use primitive::Primitive;
pub use vector::*;
