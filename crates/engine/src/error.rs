//! Why an engine refused or failed.

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// An option is wrong.
    #[error("{0}")]
    Input(String),
    /// There is no suitable device, or it has too little memory.
    #[error("{0}")]
    Device(String),
    #[error("{0}")]
    Other(String),
}

pub type Result<T> = std::result::Result<T, Error>;
