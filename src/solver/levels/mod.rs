//! Coarser cells for calm liquid. The surface, the solids and the openings lie on the finest level.

mod boundary;
mod choice;
mod coarse;
mod hierarchy;
mod links;
mod readout;
mod regrid;
mod tiles;

pub use hierarchy::Hierarchy;
