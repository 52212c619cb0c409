//! What a buffer holds.

/// The type of the values in a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    U32,
    I32,
    F32,
    F64,
    F16,
}

impl Element {
    /// The size of one value.
    pub const fn bytes(self) -> usize {
        match self {
            Self::F16 => 2,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    /// The name in WGSL.
    pub const fn name(self) -> &'static str {
        match self {
            Self::U32 => "u32",
            Self::I32 => "i32",
            Self::F32 => "f32",
            Self::F64 => "f64",
            Self::F16 => "f16",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        [Self::U32, Self::I32, Self::F32, Self::F64, Self::F16].into_iter().find(|element| element.name() == name)
    }
}
