//! The benchmark's results, as JSON and as Markdown to paste into a report.

use std::fmt;

use serde::Serialize;

use super::Settings;
use super::workload::Timing;
use super::yardsticks::Yardsticks;
use crate::engine::{DeviceInfo, DeviceKind};
use crate::scenario::Precision;
use crate::text::{self, significant};

/// Reading and writing 19 populations in f32.
pub const BYTES_PER_FREE_SURFACE_UPDATE: f64 = 152.0;
/// Reading and writing two lattices of 27 populations in f32.
pub const BYTES_PER_PHASE_FIELD_UPDATE: f64 = 432.0;

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
}

#[derive(Clone, Debug, Serialize)]
pub struct Figure {
    pub part: String,
    pub name: String,
    pub value: f64,
    pub unit: &'static str,
    pub target: Option<Target>,
    pub met: Option<bool>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Report {
    pub version: &'static str,
    pub device: String,
    pub driver: String,
    #[serde(skip)]
    pub kind: DeviceKind,
    pub resolution: u32,
    pub precision: Precision,
    pub set: Vec<String>,
    /// At the start. Each workload has its own.
    #[serde(flatten)]
    pub yardsticks: Yardsticks,
    #[serde(skip)]
    pub(super) latest_yardsticks: Yardsticks,
    pub figures: Vec<Figure>,
    pub workloads: Vec<Timing>,
    pub not_run: Vec<String>,
}

impl Report {
    pub(super) fn new(device: &DeviceInfo, settings: &Settings, yardsticks: Yardsticks) -> Self {
        Self {
            version: env!("CARGO_PKG_VERSION"),
            device: device.name.clone(),
            driver: format!("{}, {}", device.backend, device.driver),
            kind: device.kind,
            resolution: settings.resolution,
            precision: settings.precision,
            set: settings.set.clone(),
            yardsticks,
            latest_yardsticks: yardsticks,
            figures: Vec::new(),
            workloads: Vec::new(),
            not_run: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, part: &str, name: &str, value: f64, unit: &'static str, target: Option<Target>) {
        let met = target.map(|target| match target {
            Target::AtLeast(least) => value >= least,
            Target::AtMost(most) => value <= most,
        });
        self.figures.push(Figure { part: part.into(), name: name.into(), value, unit, target, met });
    }

    fn rates(&self) -> String {
        let millions = |count: f64| significant(count / 1e6, 3);
        let row = |timing: &Timing| {
            vec![
                timing.name.clone(),
                if timing.whole_run { "whole run" } else { "first steps" }.into(),
                millions(timing.updates_per_second),
                significant(1e3 * timing.seconds_per_step, 3),
                millions(timing.cells),
                millions(timing.wet_cells),
                significant(timing.bytes_per_cell, 3),
                significant(timing.yardsticks.bandwidth / 1e9, 3),
            ]
        };
        let heads = ["workload", "over", "M updates/s", "ms a step", "M cells", "M wet", "bytes a cell", "limit, GB/s"];
        let Yardsticks { bandwidth, bare_kernel_rate } = self.yardsticks;
        format!(
            "{}\nAt the start the limit was {}/s, which is {} M updates/s of {BYTES_PER_FREE_SURFACE_UPDATE} bytes. \
             The bare D3Q19 kernel made {}.\n",
            text::table(&heads, &self.workloads.iter().map(row).collect::<Vec<_>>()),
            text::bytes(bandwidth),
            millions(bandwidth / BYTES_PER_FREE_SURFACE_UPDATE),
            millions(bare_kernel_rate),
        )
    }

    fn ratios(&self) -> String {
        let row = |figure: &Figure| {
            let target = figure.target.map(|target| match target {
                Target::AtLeast(least) => format!("at least {least}"),
                Target::AtMost(most) => format!("at most {most}"),
            });
            vec![
                figure.part.clone(),
                figure.name.clone(),
                format!("{} {}", significant(figure.value, 3), figure.unit),
                target.unwrap_or_default(),
                figure.met.map_or("", |met| if met { "yes" } else { "no" }).into(),
            ]
        };
        text::table(&["part", "figure", "value", "target", "met"], &self.figures.iter().map(row).collect::<Vec<_>>())
    }

    /// Each workload's passes on one line, the longest first.
    fn passes(&self) -> String {
        let line = |timing: &Timing| {
            let mut passes = timing.passes.clone();
            passes.sort_by(|first, second| second.1.total_cmp(&first.1));
            let entry = |(path, seconds): &(String, f64)| {
                format!("{} {}", path.rsplit('/').next().unwrap_or(path), significant(1e3 * seconds, 2))
            };
            format!("- {}: {}\n", timing.name, passes.iter().map(entry).collect::<Vec<_>>().join(", "))
        };
        self.workloads.iter().map(line).collect()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { version, device, driver, precision, resolution, .. } = self;
        let changes: String = self.set.iter().map(|assignment| format!(", {assignment}")).collect();
        let title = format!("lbm-gpu {version} on {device} ({driver}), {precision}, D = {resolution}{changes}");
        write!(formatter, "{}\n\n{}\n{}", text::plain(&title), self.rates(), self.ratios())?;
        if !self.workloads.is_empty() {
            write!(formatter, "\nMilliseconds of each pass in a step:\n\n{}", self.passes())?;
        }
        self.not_run.iter().try_for_each(|line| write!(formatter, "\nNot run: {line}\n"))
    }
}
