//! `check`.

use serde_json::json;

use super::arguments::Job;
use super::stdout::print;
use crate::run::{cost, text};
use crate::{Result, setup};

/// Up to this many cells the start is painted, which finds faults of geometry in a few seconds at most.
const MOST_PAINTED_CELLS: f64 = 3e7;

/// The code, the font and the pictures.
const PROGRAM_BYTES: f64 = 35e6;

pub fn execute(job: &Job, as_json: bool) -> Result<()> {
    let mut plan = setup::plan(&job.load()?)?;
    plan.steps = job.steps.map_or(plan.steps, |steps| steps.min(plan.steps));
    let engine = job.device.open_for(plan.problem.cell_count())?;
    let device = engine.info();
    let fit = cost::require_fit(&plan, device);
    let doubt = fit.as_ref().map_or_else(|refusal| Some(refusal.to_string()), |()| cost::caution(&plan, device));
    plan.warnings.extend(doubt);
    if fit.is_ok() && plan.problem.cell_count() <= MOST_PAINTED_CELLS {
        plan.start()?;
    } else {
        plan.notes.push("the regions were not painted on so large a grid; `run` checks them at its start".into());
    }
    let (bytes, host_bytes) = (cost::peak_bytes(&plan), PROGRAM_BYTES + cost::host_bytes(&plan, &plan.problem));
    let seconds = cost::seconds(&plan, device, job.device.threads());
    if as_json {
        let mut report = json!(plan.report());
        report["device"] = json!(device.name);
        report["device_bytes"] = json!(bytes as u64);
        report["host_bytes"] = json!(host_bytes as u64);
        report["fits"] = json!(fit.is_ok());
        report["estimated_seconds"] = json!(seconds);
        return print(&format!("{report:#}\n"));
    }
    let [peak, available, host] = [bytes, device.memory_bytes as f64, host_bytes].map(text::bytes);
    print(&plan.report().text(&[
        ("device", format!("{} ({})", device.name, device.kind)),
        ("memory", format!("{peak} of {available} at the peak, and {host} of main memory beside that")),
        ("run time", format!("roughly {}, at the typical speed of such a device", text::duration(seconds))),
    ]))
}
