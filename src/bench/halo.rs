//! The benchmark on several ranks: what their halos carry, and how long they wait for each other.

use std::fmt;

use serde::Serialize;

use super::workload::Workload;
use super::{Length, Part, Settings, parts};
use crate::ranks::team::Member;
use crate::ranks::{Ranks, Traffic};
use crate::run::{CHECK_EVERY, Simulation, interrupt};
use crate::text::{self, significant};
use crate::{Error, Result, setup, solver};

/// Of a run that is not timed to its end.
const FIRST_STEPS: u64 = 3 * CHECK_EVERY;
const PARTS: [Part; 4] = [Part::DamBreak, Part::Oblique, Part::Vertical, Part::PhaseField];

#[derive(Serialize)]
pub struct Report {
    version: &'static str,
    device: String,
    ranks: usize,
    workloads: Vec<Timing>,
}

#[derive(Serialize)]
struct Timing {
    name: String,
    whole_run: bool,
    cells: f64,
    /// In a layer across the cuts.
    layer_cells: f64,
    seconds_per_step: f64,
    updates_per_second: f64,
    /// By rank.
    sent_bytes_per_step: Vec<f64>,
    waiting_share: Vec<f64>,
}

/// With no part named, all that have a scenario of their own.
pub fn measure(settings: &Settings, parts: &[Part], ranks: &Ranks) -> Result<Report> {
    if let Some(other) = parts.iter().find(|part| !PARTS.contains(part)) {
        let known = PARTS.map(Part::name).join(", ");
        return Err(Error::Input(format!("the part {} is for one rank\n  try: {known}", other.name())));
    }
    let [dam_break, oblique, vertical] = parts::splashes(settings.resolution.into());
    let phase_field = vertical.changed("phase field", &["model=\"phase-field\""]);
    let (mut device, mut workloads) = (String::new(), Vec::new());
    for (part, workload) in PARTS.into_iter().zip([dam_break, oblique, vertical, phase_field]) {
        if parts.is_empty() || parts.contains(&part) {
            let whole_run = settings.length > Length::Short && part != Part::PhaseField;
            workloads.push(time(&workload, settings, ranks, whole_run, &mut device)?);
        }
    }
    Ok(Report { version: env!("CARGO_PKG_VERSION"), device, ranks: ranks.count(), workloads })
}

fn time(
    workload: &Workload,
    settings: &Settings,
    ranks: &Ranks,
    whole_run: bool,
    device: &mut String,
) -> Result<Timing> {
    log::info!("timing {} on {} ranks", workload.name, ranks.count());
    let (engine, plan) = (workload.open(settings)?, setup::plan(&workload.load(settings)?)?);
    device.clone_from(&engine.info().name);
    let (cells, layers) = (plan.problem.cell_count(), plan.problem.cells[solver::layer_axis(&plan.problem)]);
    let end = if whole_run { plan.steps } else { FIRST_STEPS }.max(2 * CHECK_EVERY);
    let mut simulation = Simulation::on_ranks(plan, &engine, ranks, &[])?;
    // This compiles the kernels.
    simulation.advance(CHECK_EVERY)?;
    let (first_members, first_work) = (simulation.members().to_vec(), simulation.work());
    while simulation.step() < end {
        interrupt::check()?;
        simulation.advance(CHECK_EVERY.min(end - simulation.step()))?;
    }
    let (steps, work) = ((end - CHECK_EVERY) as f64, simulation.work());
    let seconds = work.stepping_seconds - first_work.stepping_seconds;
    let by_rank = |value: fn(Traffic) -> f64, per: f64| {
        let growth = |(last, first): (&Member, &Member)| (value(last.traffic) - value(first.traffic)) / per;
        simulation.members().iter().zip(&first_members).map(growth).collect()
    };
    Ok(Timing {
        name: workload.name.clone(),
        whole_run,
        cells,
        layer_cells: cells / layers as f64,
        seconds_per_step: seconds / steps,
        updates_per_second: (work.wet_cell_updates - first_work.wet_cell_updates) as f64 / seconds,
        sent_bytes_per_step: by_rank(|traffic| traffic.bytes as f64, steps),
        waiting_share: by_rank(|traffic| traffic.waiting_seconds, seconds),
    })
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let row = |timing: &Timing| {
            let bytes = timing.sent_bytes_per_step.iter().sum::<f64>();
            let waiting = |pick: fn(f64, f64) -> f64| timing.waiting_share.iter().copied().reduce(pick).unwrap_or(0.0);
            vec![
                timing.name.clone(),
                if timing.whole_run { "whole run" } else { "first steps" }.into(),
                significant(timing.updates_per_second / 1e6, 3),
                significant(1e3 * timing.seconds_per_step, 3),
                text::bytes(bytes),
                significant(bytes / (self.ranks - 1) as f64 / timing.layer_cells, 3),
                format!("{:.0} to {:.0} %", 100.0 * waiting(f64::min), 100.0 * waiting(f64::max)),
            ]
        };
        let heads = ["workload", "over", "M updates/s", "ms a step", "halo a step", "bytes a cut cell", "waiting"];
        let title = format!("lbm-gpu {} on {} ranks, the first with {}", self.version, self.ranks, self.device);
        write!(
            formatter,
            "{}\n\n{}",
            text::plain(&title),
            text::table(&heads, &Vec::from_iter(self.workloads.iter().map(row)))
        )
    }
}
