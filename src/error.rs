//! The one error type. Its kind decides the exit status.

/// Why a command or a call failed. The text names the place and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A scenario, a flag or a file that it refers to is wrong.
    #[error("{0}")]
    Input(String),
    /// The flow became unstable.
    #[error("{0}")]
    Diverged(String),
    /// There is no suitable device, or it has too little memory.
    #[error("{0}")]
    Device(String),
    /// The user or the system asked the program to stop.
    #[error("interrupted")]
    Interrupted,
    /// Anything else: a full disk, a lost device, a failed validation.
    #[error("{0}")]
    Other(String),
}

impl Error {
    /// The exit status of the command line for this error.
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Other(_) => 1,
            Self::Input(_) => 2,
            Self::Diverged(_) => 3,
            Self::Device(_) => 4,
            Self::Interrupted => 130,
        }
    }
}

/// A result with this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;
