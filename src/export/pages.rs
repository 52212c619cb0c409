//! Self-contained web pages, built from the files of output folders.

use std::collections::BTreeSet;
use std::path::Path;

use maud::{Markup, html};
use serde_json::Value;

use super::folder::{Frames, Results};
use super::plot::{Mark, Plot};
use super::{atomic, html};
use crate::Result;
use crate::scenario::Measure;
use crate::scenario::digits::short;
use crate::setup::Plan;

/// One column of a page.
struct Run<'a> {
    /// Empty if the run is alone.
    label: &'a str,
    plan: &'a Plan,
    results: Results,
}

/// Writes `report.html` into a run's folder, from this summary, these frames, and the folder's scenario and series.
pub fn write_report(folder: &Path, plan: &Plan, summary: Value, frames: Frames) -> Result<()> {
    let results = Results::with_summary(folder, summary, frames)?;
    let films: Vec<_> = results.frames.iter().map(|(view, frames)| (view.clone(), frames.as_slice())).collect();
    let pictures = html::player(&films)?;
    atomic::write(&folder.join("report.html"), page(&plan.name, &[Run { label: "", plan, results }], pictures)?)
}

/// Writes a page that puts runs side by side. Each is given as its label, its folder, its plan and its frames.
pub fn write_comparison(path: &Path, title: &str, runs: [(&str, &Path, &Plan, Frames); 2]) -> Result<()> {
    let read = |(label, folder, plan, frames)| Ok(Run { label, plan, results: Results::read(folder, frames)? });
    let runs = runs.into_iter().map(read).collect::<Result<Vec<_>>>()?;
    let views: BTreeSet<&String> = runs.iter().flat_map(|run| run.results.frames.keys()).collect();
    let mut players = Vec::new();
    for view in views {
        let films = runs.iter().filter_map(|run| {
            run.results.frames.get(view).map(|frames| (format!("{}: {view}", run.label), frames.as_slice()))
        });
        players.push(html::player(&films.collect::<Vec<_>>())?);
    }
    atomic::write(path, page(title, &runs, html! { @for player in players { (player) } })?)
}

fn page(title: &str, runs: &[Run], pictures: Markup) -> Result<String> {
    let labels: Vec<&str> = runs.iter().map(|run| run.label).filter(|label| !label.is_empty()).collect();
    let table = |rows: fn(&Run) -> Vec<(String, String)>| {
        html::table(&labels, &side_by_side(&runs.iter().map(rows).collect::<Vec<_>>()))
    };
    let listings = runs.iter().map(|run| {
        html::listing(format!("{} scenario.json", run.label).trim_start(), &format!("{:#}", run.results.scenario))
    });
    let mut description = runs[0].plan.scenario.description.clone();
    for Run { label, results: Results { summary, .. }, .. } in runs {
        if let Some(status) = summary["status"].as_str().filter(|status| *status != "finished") {
            let subject = if label.is_empty() { "This run".into() } else { format!("The {label} run") };
            description += &format!("\n{subject} did not finish: {status} at t = {}.", text(&summary["time"]));
        }
    }
    let sections = [
        ("Warnings", html::warnings(&runs.iter().flat_map(warnings).collect::<Vec<_>>())),
        ("Pictures", pictures),
        ("Series", series(runs)?),
        ("Summary", table(summary_rows)),
        ("Set-up", html! { (table(setup_rows)) @for listing in listings { (listing) } }),
    ];
    Ok(html::page(title, description.trim_start(), &sections))
}

fn warnings(run: &Run) -> Vec<String> {
    let owner = if run.label.is_empty() { String::new() } else { format!("{}: ", run.label) };
    let warnings = run.results.summary["warnings"].as_array().into_iter().flatten();
    warnings.map(|warning| format!("{owner}{}", text(warning))).collect()
}

/// A plot of each column that changes, the scenario's own measures first, and a table of those that do not.
fn series(runs: &[Run]) -> Result<Markup> {
    let (plan, series) = (runs[0].plan, &runs[0].results.series);
    let mut columns: Vec<&String> = series.columns.iter().filter(|c| *c != "step" && *c != "time").collect();
    columns.sort_by_key(|column| ["liquid_mass", "liquid_volume", "max_speed"].contains(&column.as_str()));
    let titled = |name: &str, unit: &str| if unit.is_empty() { name.to_owned() } else { format!("{name} ({unit})") };
    let (mut plots, mut constants) = (Vec::new(), Vec::new());
    for column in columns {
        let unit = unit_of(column, plan);
        let curves: Vec<_> = runs.iter().map(|run| run.results.series.over_time(column).unwrap_or_default()).collect();
        let mut values = curves.iter().flatten().map(|[_, value]| *value);
        if let Some(first) = values.next().filter(|first| values.all(|value| value == *first)) {
            constants.push((column.clone(), vec![format!("{} {unit} throughout", short(first))]));
        } else {
            let axes = Plot::new(column, &titled("time", plan.units.time.label), unit);
            let curves = runs.iter().zip([Mark::Line, Mark::Dashes]).zip(curves);
            let plot = curves.fold(axes, |plot, ((run, mark), curve)| plot.curve(run.label, mark, curve));
            plots.push((column.clone(), plot));
        }
    }
    Ok(html! { (html::plots(&plots)?) (html::table(&[], &constants)) })
}

fn unit_of(column: &str, plan: &Plan) -> &'static str {
    let units = &plan.units;
    let owners = plan.scenario.measure.iter().filter(|measure| column.starts_with(measure.name()));
    match (owners.max_by_key(|measure| measure.name().len()), column.rsplit(['_', '.']).next().unwrap_or_default()) {
        (Some(Measure::SurfaceHeight { name, .. }), _) if name == column => units.length.label,
        (Some(Measure::FlowRate { name, .. }), _) if name == column => units.flow_rate.label,
        (Some(Measure::Force { .. }), "tx" | "ty" | "tz") => units.torque.label,
        (Some(Measure::Body { .. }), "rx" | "ry" | "rz") => "°",
        (_, "mass") => units.mass.label,
        (_, "volume") => units.volume.label,
        (_, "speed" | "ux" | "uy" | "uz") => units.velocity.label,
        (_, "pressure") => units.pressure.label,
        (_, "fill" | "count") | (None, _) => "",
        (Some(Measure::Force { .. }), _) => units.force.label,
        (Some(_), _) => units.length.label,
    }
}

/// Joins lists of names and values into rows with one value for each list.
fn side_by_side(lists: &[Vec<(String, String)>]) -> Vec<(String, Vec<String>)> {
    let mut rows: Vec<(String, Vec<String>)> = Vec::new();
    for (column, list) in lists.iter().enumerate() {
        for (name, value) in list {
            let row = rows.iter().position(|row| row.0 == *name).unwrap_or_else(|| {
                rows.push((name.clone(), vec![String::new(); lists.len()]));
                rows.len() - 1
            });
            rows[row].1[column].clone_from(value);
        }
    }
    rows
}

fn summary_rows(run: &Run) -> Vec<(String, String)> {
    let summary = &run.results.summary;
    let mut rows = Vec::new();
    for (key, value) in summary.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null()) {
        rows.push(match (key.as_str(), value.as_f64()) {
            ("device_bytes", Some(bytes)) => ("device memory".into(), format!("{} MB", short(bytes / 1e6))),
            ("stepping_seconds", Some(seconds)) => ("stepping time".into(), format!("{} s", short(seconds))),
            ("wall_seconds", Some(seconds)) => ("time in all".into(), format!("{} s", short(seconds))),
            ("time", Some(time)) => ("time reached".into(), format!("{} {}", short(time), run.plan.units.time.label)),
            // The set-up and the head of the page have these.
            ("warnings" | "model" | "numerics" | "precision" | "cells" | "cell_size" | "time_step", _) => continue,
            ("wet_cell_updates", Some(updates)) => {
                let seconds = summary["stepping_seconds"].as_f64().filter(|seconds| *seconds > 0.0);
                let rate = seconds.map(|seconds| format!(" ({} million a second)", short(updates / seconds / 1e6)));
                ("wet cell updates".into(), short(updates) + &rate.unwrap_or_default())
            }
            _ => (key.replace('_', " "), text(value)),
        });
    }
    rows
}

/// What `check` prints, and the regions. The listing below the table has the rest.
fn setup_rows(run: &Run) -> Vec<(String, String)> {
    let mut rows: Vec<_> = run.plan.report().rows().into_iter().map(|(label, value)| (label.into(), value)).collect();
    rows.retain(|(label, _)| label != "scenario" && label != "description");
    let regions = run.results.scenario["regions"].as_array().into_iter().flatten();
    rows.extend(regions.enumerate().map(|(index, region)| (format!("regions.{index}"), text(region))));
    rows.extend((!run.plan.notes.is_empty()).then(|| ("notes".into(), run.plan.notes.join("\n"))));
    rows
}

/// A JSON value for reading: no quotes, and short numbers.
fn text(value: &Value) -> String {
    let nested = |value: &Value| if value.is_object() { format!("{{{}}}", text(value)) } else { text(value) };
    match value {
        Value::String(string) => string.clone(),
        Value::Number(n) if n.is_f64() => short(n.as_f64().unwrap_or_default()),
        Value::Array(items) => format!("[{}]", items.iter().map(nested).collect::<Vec<_>>().join(", ")),
        Value::Object(entries) => {
            let given = entries.iter().filter(|(_, value)| !matches!(value, Value::Null | Value::Bool(false)));
            given.map(|(key, value)| format!("{key}: {}", nested(value))).collect::<Vec<_>>().join(", ")
        }
        other => other.to_string(),
    }
}
