//! Tables of figures, for the terminal and for `validation.md`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::cases::FAMILIES;
use super::{Entry, Family, Record, Store, Verdict};
use crate::Result;
use crate::export::atomic;
use crate::output::folder;
use crate::text::{self, significant};

const HEADS: [&str; 9] =
    ["run", "quantity", "ours", "paper", "experiment or exact", "must be", "verdict", "time", "remark"];

/// The worst verdict of a run's figures.
pub fn verdict(store: &Store, entry: &Entry, record: &Record) -> Verdict {
    store.figures(entry, record).iter().map(super::Figure::verdict).max().unwrap_or(Verdict::Reported)
}

/// One table for each family of cases, under its title.
pub fn tables(store: &Store, runs: &[(Entry, Record)]) -> String {
    families(runs).map(|(family, runs)| format!("## {}\n\n{}\n", family.title, table(store, &runs))).collect()
}

/// Writes `validation.md` and its plots from all the results in the store, and returns its path.
pub fn write(store: &Store) -> Result<PathBuf> {
    // Another program that shares the store waits here; without locks, the worst outcome is a stale page.
    let turn = folder::lock_file(store.folder())?;
    turn.lock().ok();
    let all = store.all();
    let failed = all.iter().filter(|(entry, record)| verdict(store, entry, record) == Verdict::Fail).count();
    let devices: BTreeSet<&str> = all.iter().map(|(_, record)| record.summary.device.as_str()).collect();
    let mut page = format!(
        "# Validation results\n\nWritten by `lbm-gpu validate` from {} runs, of which {failed} fail. A run is named \
         case/model/numerics/resolution, and is in f32 unless it says otherwise. Times are those of stepping on: {}.\n",
        all.len(),
        text::plain(&devices.into_iter().collect::<Vec<_>>().join("; ")),
    );
    for (family, runs) in families(&all) {
        page += &format!("\n## {}\n\n{}\n\n", family.title, family.about);
        if let Some(source) = family.source {
            page += &format!("Source: {}\n\n", source.credit());
        }
        page += &table(store, &runs);
        for of_case in runs.chunk_by(|first, second| first.0.case.name() == second.0.case.name()) {
            for (name, plot) in of_case[0].0.case.plots(of_case) {
                plot.write(&store.folder().join(format!("plots/{name}.svg")))?;
                page += &format!("\n![{name}](plots/{name}.svg)\n");
            }
        }
    }
    page += "\n`lbm-gpu validate --list` names all the runs that there are.\n";
    let path = store.folder().join("validation.md");
    atomic::write(&path, page)?;
    Ok(path)
}

/// The addresses of runs, with those that differ in their resolution only on one line.
pub fn grouped(entries: &[Entry]) -> Vec<String> {
    let groups = entries.chunk_by(|first, second| *first == Entry { resolution: first.resolution, ..*second });
    let line = |group: &[Entry]| {
        group[1..].iter().fold(group[0].to_string(), |line, entry| format!("{line}, {}", entry.resolution))
    };
    groups.map(line).collect()
}

fn families(runs: &[(Entry, Record)]) -> impl Iterator<Item = (&'static Family, Vec<&(Entry, Record)>)> {
    let members = |family: &'static Family| {
        let belongs = |entry: &Entry| family.cases.iter().any(|case| case.name() == entry.case.name());
        (family, runs.iter().filter(|run| belongs(&run.0)).collect::<Vec<_>>())
    };
    FAMILIES.into_iter().map(members).filter(|(_, runs)| !runs.is_empty())
}

fn table(store: &Store, runs: &[&(Entry, Record)]) -> String {
    let number = |value: f64| if value.is_nan() { "none".into() } else { significant(value, 4) };
    let mut rows = Vec::new();
    for (entry, record) in runs {
        let age = if record.code == Record::code() { "" } else { "(other code)" };
        let name = format!("{entry} {}", format!("{} {age}", record.variant).trim_start());
        let mut once = Some((name, text::duration(record.summary.stepping_seconds)));
        for figure in store.figures(entry, record) {
            let (run, time) = once.take().unwrap_or_default();
            rows.push(vec![
                run.trim_end().into(),
                figure.quantity.clone(),
                number(figure.ours),
                figure.paper.map(number).unwrap_or_default(),
                figure.truth.map(number).unwrap_or_default(),
                figure.tolerance.map(|tolerance| tolerance.to_string()).unwrap_or_default(),
                match figure.known_miss.filter(|_| figure.verdict() > Verdict::Pass) {
                    Some(recorded) => format!("{} (on record: {})", figure.verdict(), number(recorded)),
                    None => figure.verdict().to_string(),
                },
                time,
                figure.remark,
            ]);
        }
    }
    text::table(&HEADS, &rows)
}
