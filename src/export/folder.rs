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
    pub frames: BTreeMap<String, Vec<PathBuf>>,
}

impl Results {
    pub fn read(folder: &Path) -> Result<Self> {
        Self::with_summary(folder, read_json(&folder.join("summary.json"))?)
    }

    pub fn with_summary(folder: &Path, summary: Value) -> Result<Self> {
        Ok(Self {
            summary,
            scenario: read_json(&folder.join("scenario.json"))?,
            series: Series::read(&folder.join("series.csv"))?,
            frames: frames_by_view(folder)?,
        })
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

/// The files `frames/VIEW_NUMBER.png` of an output folder, by view and in order.
pub fn frames_by_view(folder: &Path) -> Result<BTreeMap<String, Vec<PathBuf>>> {
    let folder = folder.join("frames");
    let mut numbered = Vec::new();
    if folder.is_dir() {
        for entry in fs::read_dir(&folder).map_err(|cause| cannot_read(&folder, cause))? {
            let path = entry.map_err(|cause| cannot_read(&folder, cause))?.path();
            let parts = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".png")?.rsplit_once('_'));
            if let Some((view, Ok(number))) = parts.map(|(view, number)| (view.to_owned(), number.parse::<u64>())) {
                numbered.push((number, view, path));
            }
        }
    }
    numbered.sort();
    let mut views = BTreeMap::<_, Vec<_>>::new();
    for (_, view, path) in numbered {
        views.entry(view).or_default().push(path);
    }
    Ok(views)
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
