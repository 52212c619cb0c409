//! The shaders of this folder as a [`LIBRARY`], and a constant for each name in them that the host needs.

include!(concat!(env!("OUT_DIR"), "/library.rs"));
