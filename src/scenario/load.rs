//! From a file or a built-in name to a checked scenario.

use std::path::{Path, PathBuf};

use super::{Model, Numerics, Precision, Scenario};
use crate::{Error, Result};

/// Values that replace those of the file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Overrides {
    /// Replaces `model`.
    pub model: Option<Model>,
    /// Cells per reference length. For a file with a cell size and no reference length, along the longest side.
    pub resolution: Option<f64>,
    /// Replaces `numerics`.
    pub numerics: Option<Numerics>,
    /// Replaces `precision`.
    pub precision: Option<Precision>,
    /// Assignments `key.path=JSON`, applied in order.
    pub set: Vec<String>,
}

/// A scenario and where it came from.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub scenario: Scenario,
    /// The file's name without its extension.
    pub name: String,
    /// What the paths in the scenario are relative to.
    pub folder: PathBuf,
}

/// Reads the file at this path or, where there is none, the built-in scenario of this name.
pub fn load(name_or_path: &str, _overrides: &Overrides) -> Result<Loaded> {
    Err(Error::Other(format!("{name_or_path}: scenarios cannot be read yet")))
}

/// Reads a scenario from the bytes of a file.
pub fn parse(_bytes: &[u8], name: &str, _folder: &Path, _overrides: &Overrides) -> Result<Loaded> {
    Err(Error::Other(format!("{name}: scenarios cannot be read yet")))
}
