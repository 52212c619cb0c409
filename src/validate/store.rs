//! The stored results, and their verdicts.

use std::fs;
use std::path::{Path, PathBuf};

use super::{Entry, Figure, Record, Tolerance, Variant, misses};
use crate::Result;
use crate::export::atomic;
use crate::output::Status;
use crate::scenario::{Numerics, Precision};

impl Record {
    /// The case's own figures, then the drift of mass. A run that diverged has one figure, which fails.
    pub fn figures(&self, entry: &Entry, baseline: Option<&Self>) -> Vec<Figure> {
        if self.summary.status != Status::Finished {
            let remark = self.summary.error.iter().flat_map(|error| error.lines().take(1)).collect();
            return vec![Figure { remark, ..Figure::new("reaches its end", f64::NAN) }];
        }
        let baseline = baseline.filter(|baseline| baseline.summary.status == Status::Finished);
        let drift = Figure::new("mass drift", self.summary.liquid_mass_drift.abs());
        let is_conservative = entry.numerics == Numerics::Improved && self.variant.precision != Precision::F16;
        let mut figures = entry.case.figures(entry, self, baseline);
        // A flow that is steady to the last digit rounds alike in every step, by up to 1e-10 in single precision.
        let most_drift = if self.summary.steps > 200_000 { 1e-10 * self.summary.steps as f64 } else { 1e-6 };
        figures.push(Figure { tolerance: Some(Tolerance::AtMost(most_drift)), ..drift }.judged_if(is_conservative));
        for figure in figures.iter_mut().filter(|_| self.variant.set.is_empty()) {
            figure.known_miss = misses::recorded(entry, &figure.quantity);
        }
        figures
    }
}

/// A folder of validation results. Each run has files of its own, so several programs may fill it at once.
pub struct Store {
    folder: PathBuf,
}

impl Store {
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.into() }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The output folder of a run.
    pub fn run_folder(&self, entry: &Entry, variant: &Variant) -> PathBuf {
        self.folder.join("runs").join(key(&entry.to_string(), variant))
    }

    pub fn get(&self, entry: &Entry, variant: &Variant) -> Option<Record> {
        Some(self.path(&entry.to_string(), variant)).filter(|path| path.exists()).and_then(|path| read(&path))
    }

    pub fn put(&self, record: &Record) -> Result<()> {
        let path = self.path(&record.address, &record.variant);
        atomic::write_with(&path, |file| Ok(serde_json::to_writer(file, record)?))
    }

    /// The figures of a record, with its baseline from this store.
    pub fn figures(&self, entry: &Entry, record: &Record) -> Vec<Figure> {
        record.figures(entry, entry.baseline().and_then(|baseline| self.get(&baseline, &record.variant)).as_ref())
    }

    /// Every record, in the order of the tables.
    pub fn all(&self) -> Vec<(Entry, Record)> {
        let paths = fs::read_dir(self.folder.join("results")).into_iter().flatten().flatten().map(|file| file.path());
        let records =
            paths.filter(|path| path.extension().is_some_and(|end| end == "json")).filter_map(|path| read(&path));
        let mut all: Vec<_> = records.filter_map(|record| Some((Entry::parse(&record.address)?, record))).collect();
        all.sort_by_cached_key(|(entry, record)| (entry.order(), record.variant.to_string()));
        all
    }

    fn path(&self, address: &str, variant: &Variant) -> PathBuf {
        self.folder.join("results").join(key(address, variant) + ".json")
    }
}

fn key(address: &str, variant: &Variant) -> String {
    let key = format!("{}.{}", address.replace('/', "."), variant.precision);
    if variant.set.is_empty() {
        key
    } else {
        format!("{key}.{:08x}", crc32fast::hash(variant.set.join("\n").as_bytes()))
    }
}

/// A result that cannot be read counts as not run.
fn read(path: &Path) -> Option<Record> {
    let parse = || -> std::io::Result<Record> {
        let record: Record = serde_json::from_slice(&fs::read(path)?)?;
        let other_version = || std::io::Error::other(format!("it has format version {}", record.version));
        if record.version == Record::VERSION { Ok(record) } else { Err(other_version()) }
    };
    parse().inspect_err(|cause| log::warn!("ignoring {}: {cause}", path.display())).ok()
}
