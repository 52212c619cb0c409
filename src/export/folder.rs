//! Reads back the files of an output folder.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use image::RgbImage;
use serde_json::Value;

use super::atomic::cannot_read;
use crate::Result;

/// What a run has left in its folder.
pub(super) struct Results {
    pub summary: Value,
    pub scenario: Value,
    pub series: Series,
    pub frames: Frames,
}

/// The files of each view, in order.
pub type Frames = BTreeMap<String, Vec<PathBuf>>;

impl Results {
    pub fn read(folder: &Path, frames: Frames) -> Result<Self> {
        Self::with_summary(folder, read_json(&folder.join("summary.json"))?, frames)
    }

    pub fn with_summary(folder: &Path, summary: Value, frames: Frames) -> Result<Self> {
        let (scenario, series) = (read_json(&folder.join("scenario.json"))?, Series::read(&folder.join("series.csv"))?);
        Ok(Self { summary, scenario, series, frames })
    }
}

pub fn read_json(path: &Path) -> Result<Value> {
    let bytes = fs::read(path).map_err(|cause| cannot_read(path, cause))?;
    serde_json::from_slice(&bytes).map_err(|cause| cannot_read(path, cause))
}

/// The table of a `series.csv`. An empty field is NaN.
#[derive(Clone, Debug, Default)]
pub struct Series {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<f64>>,
}

impl Series {
    pub fn read(path: &Path) -> Result<Self> {
        let text = fs::read_to_string(path).map_err(|cause| cannot_read(path, cause))?;
        let mut lines = text.lines();
        let columns = column_names(lines.next().unwrap_or_default());
        let parse = |line: &str| line.split(',').map(|field| field.parse().unwrap_or(f64::NAN)).collect::<Vec<_>>();
        let rows = lines.map(parse).filter(|row| row.len() == columns.len()).collect();
        Ok(Self { columns, rows })
    }

    /// The pairs of time and value of a column, if there is one of this name.
    pub fn over_time(&self, column: &str) -> Option<Vec<[f64; 2]>> {
        let [time, value] = ["time", column].map(|name| self.columns.iter().position(|other| other == name));
        let (time, value) = time.zip(value)?;
        Some(self.rows.iter().map(|row| [row[time], row[value]]).collect())
    }
}

/// Splits a header at its commas, except within quotes.
fn column_names(header: &str) -> Vec<String> {
    let mut quoted = false;
    let names = header.split(|character| {
        quoted ^= character == '"';
        character == ',' && !quoted
    });
    let unquote = |name: &str| {
        name.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(name).replace("\"\"", "\"")
    };
    names.map(unquote).collect()
}

/// At most `most` (two or more) of the items, evenly spread from the first to the last.
pub(super) fn spread<T>(items: &[T], most: usize) -> Vec<&T> {
    let count = items.len().min(most);
    (0..count).map(|i| &items[i * (items.len() - 1) / (count - 1).max(1)]).collect()
}

/// Reads a frame, shrunk if need be.
pub(super) fn read_frame(path: &Path, longest_side: u32) -> Result<RgbImage> {
    let picture = image::open(path).map_err(|cause| cannot_read(path, cause))?.into_rgb8();
    // A whole factor makes the mean over each block of pixels both quick and sharp.
    let factor = picture.width().max(picture.height()).div_ceil(longest_side);
    if factor <= 1 {
        return Ok(picture);
    }
    let [width, height] = [picture.width(), picture.height()].map(|side| (side / factor).max(1));
    Ok(image::imageops::thumbnail(&picture, width, height))
}
