//! `validate`.

use super::arguments::Validate;
use super::stdout::print;
use crate::engine;
use crate::estimates::cost;
use crate::ranks::Place;
use crate::run::interrupt;
use crate::text::{self, duration};
use crate::validate::{Entry, Record, Store, Task, Tier, Variant, Verdict, page, select};
use crate::{Error, Result};

pub fn execute(arguments: &Validate) -> Result<()> {
    let store = Store::new(&arguments.out);
    let tier = if arguments.list || arguments.stored { Tier::Full } else { arguments.tier };
    let (chosen, beyond) = select(&arguments.cases, tier)?;
    if arguments.stored {
        let mut runs = store.all();
        runs.retain(|(entry, _)| arguments.cases.is_empty() || chosen.contains(entry));
        if runs.is_empty() {
            return Err(Error::Input(format!("{} holds no results of these runs", arguments.out.display())));
        }
        return conclude(&store, &runs, "");
    }
    let changes = arguments.changes.clone();
    let variant = Variant { precision: changes.precision.unwrap_or_default(), set: changes.set };
    let [for_small, for_large] = [0.0, f64::INFINITY].map(|cells| arguments.device.open_for(cells, Place::ALONE));
    let [for_small, for_large] = [for_small?, for_large?].map(|engine| engine.info().clone());
    let device = |cells: f64| if engine::suits_a_gpu(cells) { &for_large } else { &for_small };
    let plan = |entry| Task::new(entry, &variant, device, arguments.device.threads());
    let tasks: Vec<Task> = chosen.into_iter().map(plan).collect::<Result<_>>()?;
    if arguments.list {
        return list(&store, &tasks);
    }
    let (runs, mut not_run) = run_all(arguments, &store, &tasks)?;
    if runs.is_empty() {
        return Err(Error::Device(format!("nothing was run:\n  {}", not_run.join("\n  "))));
    }
    not_run.extend(page::grouped(&beyond).into_iter().map(|line| line + ": in a higher --tier"));
    let not_run: String = not_run.iter().map(|line| format!("- {line}\n")).collect();
    conclude(&store, &runs, &if not_run.is_empty() { not_run } else { format!("## Not run\n\n{not_run}\n") })
}

/// The runs that have a result, and a line for each of the others.
type Outcome = (Vec<(Entry, Record)>, Vec<String>);

fn run_all(arguments: &Validate, store: &Store, tasks: &[Task]) -> Result<Outcome> {
    let stored = |task: &Task| task.stored(store).filter(|_| !arguments.force);
    let mut not_run = Vec::new();
    let mut leave_out = |task: &Task, cause: &str| {
        not_run.push(format!("{}: {}", task.entry, cause.lines().next().unwrap_or_default()));
    };
    let (mut runs, mut to_run) = (Vec::new(), Vec::new());
    for task in tasks {
        match (stored(task), cost::require_fit(&task.plan, &task.device, Place::ALONE)) {
            (Some(record), _) => runs.push((task.entry, record)),
            (None, Ok(())) => to_run.push(task),
            (None, Err(refusal)) => leave_out(task, &refusal.to_string()),
        }
    }
    let seconds = to_run.iter().map(|task| task.seconds).sum();
    log::info!("{} to run: roughly {}", to_run.len(), duration(seconds));
    if !runs.is_empty() {
        log::info!("{} stored in {}; --force runs them again", runs.len(), store.folder().display());
    }

    // The cheapest come first, so that an interrupted validation has the most to show.
    to_run.sort_by(|first, second| first.seconds.total_cmp(&second.seconds));
    interrupt::catch();
    for (done, task) in to_run.iter().enumerate() {
        let (device, time) = (&task.device.name, duration(task.seconds));
        log::info!("[{}/{}] {} on {device} (roughly {time})", done + 1, to_run.len(), task.entry);
        let open = || arguments.device.open_for(task.plan.problem.cell_count(), Place::ALONE);
        let run = || task.run(store, &open()?, arguments.force);
        // Another program that shares the store may have made the run by now.
        match stored(task).map_or_else(run, |record| Ok(Some(record))) {
            Ok(Some(record)) => runs.push((task.entry, record)),
            Ok(None) => leave_out(task, "another program is running it"),
            Err(Error::Device(cause)) => leave_out(task, &cause),
            Err(Error::Interrupted) => {
                log::info!("the results so far are in {}; the same command continues", page::write(store)?.display());
                return Err(Error::Interrupted);
            }
            Err(other) => return Err(other),
        }
    }
    runs.sort_by_key(|(entry, _)| tasks.iter().position(|task| task.entry == *entry));
    Ok((runs, not_run))
}

fn conclude(store: &Store, runs: &[(Entry, Record)], not_run: &str) -> Result<()> {
    let failed = runs.iter().filter(|(entry, record)| page::verdict(store, entry, record) == Verdict::Fail);
    let failed: Vec<String> =
        failed.map(|(entry, record)| format!("\n  {entry} {}", record.variant).trim_end().into()).collect();
    print(&format!("{}{not_run}", page::tables(store, runs)))?;
    let page = page::write(store)?;
    print(&format!("{} of {} runs fail. Tables and plots: {}\n", failed.len(), runs.len(), page.display()))?;
    if failed.is_empty() { Ok(()) } else { Err(Error::Other(format!("validation failed for:{}", failed.concat()))) }
}

fn list(store: &Store, tasks: &[Task]) -> Result<()> {
    let row = |task: &Task| {
        let (plan, entry) = (&task.plan, &task.entry);
        vec![
            entry.to_string(),
            format!("{:?}", entry.tier).to_lowercase(),
            text::significant(plan.problem.cell_count(), 3),
            plan.steps.to_string(),
            text::bytes(cost::peak_bytes(plan, cost::Portion::WHOLE)),
            if cost::require_fit(plan, &task.device, Place::ALONE).is_ok() {
                duration(task.seconds)
            } else {
                "does not fit".into()
            },
            task.stored(store).map(|record| page::verdict(store, entry, &record).to_string()).unwrap_or_default(),
        ]
    };
    let rows: Vec<_> = tasks.iter().map(row).collect();
    print(&text::table(&["run", "tier", "cells", "steps", "memory", "rough time", "stored verdict"], &rows))
}
