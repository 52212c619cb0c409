//! What is kept of each run, so that verdicts and tables can be made at any later time.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::curve::Curve;
use crate::output::Summary;
use crate::scenario::Precision;

/// What the command line has changed in a run. Results of different variants are kept apart.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Variant {
    pub precision: Precision,
    pub set: Vec<String>,
}

impl fmt::Display for Variant {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let precision = (self.precision != Precision::default()).then(|| self.precision.to_string());
        formatter.write_str(&precision.into_iter().chain(self.set.iter().cloned()).collect::<Vec<_>>().join(" "))
    }
}

/// Each column of the series over time, and whatever else the case looks at, by name.
pub type Curves = BTreeMap<String, Vec<[f64; 2]>>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub version: u32,
    /// case/model/numerics/resolution
    pub address: String,
    pub variant: Variant,
    /// Of the scenario with all its defaults, to tell whether the case has changed since.
    pub scenario_checksum: u32,
    /// [`Record::code`] of the program that made it.
    pub code: String,
    pub summary: Summary,
    pub curves: Curves,
}

impl Record {
    pub const VERSION: u32 = 1;

    /// A hash of the sources of this program.
    pub fn code() -> String {
        [env!("LBM_GPU_CODE"), lbm_gpu_shaders::HASH].concat()
    }

    /// Empty if there is none of this name.
    pub fn curve(&self, name: &str) -> &Curve {
        self.curves.get(name).map_or(&[], Vec::as_slice)
    }
}
