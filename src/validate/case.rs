//! What a case is, and one run of it.

use std::fmt;
use std::path::Path;

use serde_json::Value;

use super::reference::Reference;
use super::{Curves, Figure, Record, Variant};
use crate::export::plot::Plot;
use crate::run::Simulation;
use crate::scenario::{self, Loaded, Model, Numerics, Overrides, built_in};
use crate::{Error, Result};

/// Cases that share a table.
pub struct Family {
    pub title: &'static str,
    pub about: &'static str,
    pub source: Option<Reference>,
    pub cases: &'static [&'static dyn Case],
}

/// The resolutions of the quick, the standard and the full tier.
pub type Tiers = [&'static [u32]; 3];

pub trait Case: Sync {
    fn name(&self) -> String;

    fn runs(&self) -> Vec<(Model, Numerics, Tiers)>;

    /// The built-in scenario to start from, and the values to set in it, by key path.
    fn scenario(&self, entry: &Entry) -> (Option<&'static str>, Value);

    /// The run that this one's tolerance rests on.
    fn baseline(&self, _entry: &Entry) -> Option<Entry> {
        None
    }

    /// Adds what the series does not hold, from the flow at the end.
    fn observe(&self, _simulation: &mut Simulation, _curves: &mut Curves) -> Result<()> {
        Ok(())
    }

    /// The figures of a finished run.
    fn figures(&self, entry: &Entry, record: &Record, baseline: Option<&Record>) -> Vec<Figure>;

    /// Plots of this case's runs, each with the name of its file.
    fn plots(&self, _runs: &[&(Entry, Record)]) -> Vec<(String, Plot)> {
        Vec::new()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Tier {
    /// Five to ten minutes on two recent cores
    #[default]
    Quick,
    /// Also the other runs that have a tolerance of their own: some hours on two cores
    Standard,
    /// Also the paper's finest grids, as far as the device allows
    Full,
}

/// One run of a case.
#[derive(Clone, Copy)]
pub struct Entry {
    pub(super) case: &'static dyn Case,
    pub model: Model,
    pub numerics: Numerics,
    pub resolution: u32,
    pub tier: Tier,
}

impl Entry {
    /// The run that this one's tolerance rests on.
    pub fn baseline(&self) -> Option<Self> {
        self.case.baseline(self)
    }

    /// The scenario, which writes only the series unless the variant asks for more.
    pub fn load(&self, variant: &Variant) -> Result<Loaded> {
        let (base, changes) = self.case.scenario(self);
        let missing = |name| Error::Other(format!("{self} needs the built-in scenario {name}"));
        let text =
            base.map_or(Ok("{}"), |name| built_in::find(name).map(|found| found.text).ok_or_else(|| missing(name)))?;
        let mut set: Vec<String> =
            changes.as_object().into_iter().flatten().map(|(key, value)| format!("{key}={value}")).collect();
        set.extend(["frames", "fields", "surface", "checkpoint"].map(|kind| format!("output.{kind}_every=0")));
        if !variant.set.iter().any(|assignment| assignment.starts_with("output.")) {
            set.push("output.views=[]".into());
        }
        set.extend(variant.set.iter().cloned());
        let (model, numerics, precision) = (Some(self.model), Some(self.numerics), Some(variant.precision));
        let overrides = Overrides { model, numerics, precision, resolution: None, set };
        scenario::parse(text.as_bytes(), &self.to_string(), Path::new("."), &overrides)
    }

    pub(super) fn words(&self) -> [String; 3] {
        [self.case.name(), self.model.to_string(), self.numerics.to_string()]
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.words() == other.words() && self.resolution == other.resolution
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(&format!("{}/{}", self.words().join("/"), self.resolution))
    }
}
