//! `check`.

use std::ops::Range;

use serde::Serialize;
use serde_json::json;

use super::arguments::Job;
use super::stdout::print;
use crate::estimates::cost::{self, Portion};
use crate::problem::Slab;
use crate::ranks::Place;
use crate::scenario::AXES;
use crate::setup::{self, Gas, Painting, Plan};
use crate::solver::{self, Tally, Workload};
use crate::{Result, text};

/// Up to this many cells the start is painted, which finds faults of geometry in a few seconds at most.
const MOST_PAINTED_CELLS: f64 = 3e7;

/// A grid with more layers fits no cluster, and is not cut.
const MOST_LAYERS: usize = 1 << 24;
/// The code, the font and the pictures.
const PROGRAM_BYTES: f64 = 35e6;

/// The layers of cells that a rank owns, and the memory that it takes at the peak.
#[derive(Serialize)]
struct Share {
    layers: Range<usize>,
    device_bytes: u64,
    host_bytes: u64,
}

/// By the cuts of the painted start, or else by even ones.
fn slabs(plan: &Plan, painting: Option<&Painting>, ranks: usize) -> Result<Vec<Share>> {
    let problem = &plan.problem;
    let even = || vec![Tally::default(); problem.cells[solver::layer_axis(problem)].min(MOST_LAYERS)];
    let tallies = painting.filter(|_| ranks > 1).map_or_else(even, |painting| Tally::by_layer(problem, painting));
    let partition = Workload::new(problem, &tallies).shared(ranks)?;
    let slab = |rank| {
        let portion = if ranks == 1 { Portion::WHOLE } else { Portion::of(&partition, rank, &tallies) };
        Share {
            layers: partition.cells_of(rank),
            device_bytes: cost::peak_bytes(plan, portion) as u64,
            host_bytes: (PROGRAM_BYTES + cost::host_bytes(plan, problem, portion)) as u64,
        }
    };
    Ok((0..ranks).map(slab).collect())
}

pub fn execute(job: &Job, ranks: usize, as_json: bool) -> Result<()> {
    let mut plan = setup::plan(&job.load()?)?;
    plan.steps = job.steps.map_or(plan.steps, |steps| steps.min(plan.steps));
    let engine = job.device.open_for(plan.problem.cell_count(), Place::ALONE)?;
    let (device, place) = (engine.info(), Place { ranks, ..Place::ALONE });
    let fit = cost::require_fit(&plan, device, place);
    let doubt = fit.as_ref().map_or_else(|refusal| Some(refusal.to_string()), |()| cost::caution(&plan, device, place));
    plan.warnings.extend(doubt);
    let is_painted = fit.is_ok() && plan.problem.cell_count() <= MOST_PAINTED_CELLS;
    let painting = is_painted.then(|| plan.paint()).transpose()?;
    let is_countless = plan.problem.cells.iter().any(|&count| count > MOST_LAYERS);
    let slabs = slabs(&plan, painting.as_ref(), if is_countless { 1 } else { ranks })?;
    let pockets = painting.as_ref().filter(|_| plan.problem.tracks_bubbles()).map(Painting::pockets);
    painting.map(|painting| painting.start(Slab::whole(plan.problem.cells))).transpose()?;
    if !is_painted {
        plan.notes.push("the regions were not painted on so large a grid; `run` checks them at its start".into());
    }
    plan.notes.extend(crate::advice::axisymmetry_note(&plan));
    let most = |bytes: fn(&Share) -> u64| slabs.iter().map(bytes).max().unwrap_or_default();
    let (bytes, host_bytes) = (most(|slab| slab.device_bytes), most(|slab| slab.host_bytes));
    let seconds = cost::seconds(&plan, device, job.device.threads());
    if as_json {
        let mut report = json!(plan.report());
        report["device"] = json!(device.name);
        report["device_bytes"] = json!(bytes);
        report["host_bytes"] = json!(host_bytes);
        report["fits"] = json!(fit.is_ok());
        report["estimated_seconds"] = json!(seconds);
        report["gas"] = json!(pockets.map(|pockets| Gas::of(&plan, &pockets)));
        report["ranks"] = json!(slabs);
        return print(&format!("{report:#}\n"));
    }
    let size = |bytes: u64| text::bytes(bytes as f64);
    let [peak, available, host] = [bytes, device.memory_bytes, host_bytes].map(size);
    let (of_most, on_one) = if ranks > 1 { (", on the rank that takes most", " on its own") } else { ("", "") };
    let mut lines = vec![
        ("device", format!("{} ({})", device.name, device.kind)),
        ("memory", format!("{peak} of {available} at the peak, and {host} of main memory beside that{of_most}")),
        ("run time", format!("roughly {}, at the typical speed of such a device{on_one}", text::duration(seconds))),
    ];
    lines.splice(..0, pockets.map(|pockets| ("gas", Gas::of(&plan, &pockets).text(&plan))));
    let (names, axis) =
        (Vec::from_iter((0..ranks).map(|rank| format!("rank {rank}"))), solver::layer_axis(&plan.problem));
    for (name, Share { layers, device_bytes, host_bytes }) in names.iter().zip(&slabs).filter(|_| ranks > 1) {
        let [device, host] = [*device_bytes, *host_bytes].map(size);
        let last = (layers.end - 1) % plan.problem.cells[axis];
        let cells = format!("cells {} to {last} along {}", layers.start, AXES[axis]);
        lines.push((name, format!("{cells}: {device} on its device, and {host} of main memory")));
    }
    print(&plan.report().text(&lines))
}
