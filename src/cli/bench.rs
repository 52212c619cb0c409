//! `bench`.

use super::arguments::Bench;
use super::stdout::print;
use crate::Result;
use crate::bench::{self, Length, Settings};
use crate::engine::EngineOptions;
use crate::run::interrupt;

pub fn execute(arguments: &Bench) -> Result<()> {
    let settings = Settings {
        device: arguments.device.device.clone(),
        engine: EngineOptions { threads: arguments.device.threads(), ..Default::default() },
        resolution: arguments.resolution,
        precision: arguments.changes.precision.unwrap_or_default(),
        set: arguments.changes.set.clone(),
        length: match (arguments.short, arguments.full) {
            (true, _) => Length::Short,
            (_, true) => Length::Full,
            _ => Length::Usual,
        },
    };
    interrupt::catch();
    let report = bench::measure(&settings, &arguments.parts)?;
    print(&if arguments.json { format!("{:#}\n", serde_json::json!(report)) } else { report.to_string() })
}
