//! What a register holds.

/// The lanes that the code runs at once.
pub const WIDTH: u32 = 8;
pub const ALL_LANES: u32 = (1 << WIDTH) - 1;
pub type Lanes = [u32; WIDTH as usize];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Class {
    /// An address, or 32 bits with zeros above them.
    Word,
    Vector,
}
