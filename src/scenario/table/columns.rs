//! Which columns of a table are the time and the value.

use super::cells::{self, Sheet};
use crate::scenario::TableFile;
use crate::scenario::source::{excerpt, unknown};

/// What a scenario needs from a table.
pub struct Request<'a> {
    pub file: &'a TableFile,
    /// Of the value, such as "speed".
    pub dimension: &'a str,
    /// Whether the scenario is in SI, so that a unit in a heading can be converted.
    pub is_si: bool,
}

/// A column for a message.
pub fn title(sheet: &Sheet, column: usize) -> String {
    match sheet.headings.get(column).filter(|heading| !heading.text.is_empty()) {
        Some(heading) => format!("`{}`", excerpt(&heading.text)),
        None => format!("column {}", column + 1),
    }
}

/// The error is a cause.
pub fn choose(sheet: &Sheet, request: &Request) -> Result<[usize; 2], String> {
    let has_numbers = |column: &usize| sheet.rows.iter().any(|row| cells::is_number(row.cell(*column)));
    let mut numeric = Vec::from_iter((0..sheet.width).filter(has_numbers));
    if numeric.len() > 2 {
        numeric.retain(|&column| !counts_rows(sheet, column));
    }
    let named = |name: &Option<String>| name.as_deref().map(|name| find(sheet, name)).transpose();
    let (time, value) = (named(&request.file.time)?, named(&request.file.column)?);
    let suiting = |dimension: &str, taken: Option<usize>| {
        let suits = |column: &usize| Some(*column) != taken && sheet.headings[*column].suits(dimension);
        Vec::from_iter((0..sheet.headings.len()).filter(suits))
    };
    let others = |taken: Option<usize>| Vec::from_iter(numeric.iter().copied().filter(|&column| Some(column) != taken));
    let only = |columns: Vec<usize>, key: &str| match columns[..] {
        [column] => Ok(column),
        _ => Err(ambiguous(sheet, if columns.is_empty() { &numeric } else { &columns }, key)),
    };

    // A date beside a time in seconds has no numbers, but a date alone must not give way to another column.
    let mut times = time.map_or_else(|| suiting("time", value), |time| vec![time]);
    if times.iter().any(has_numbers) {
        times.retain(has_numbers);
    }
    let time = match (times.is_empty(), &numeric[..]) {
        (false, _) => only(times, "time")?,
        (true, &[first, second]) => {
            let values = value.map_or_else(|| suiting(request.dimension, None), |value| vec![value]);
            if values == [first] { second } else { first }
        }
        (true, _) => only(others(value), "time")?,
    };
    let values = value.map_or_else(|| suiting(request.dimension, Some(time)), |value| vec![value]);
    let value = only(if values.is_empty() { others(Some(time)) } else { values }, "column")?;
    if time == value { Err("`time` and `column` name the same column".into()) } else { Ok([time, value]) }
}

fn counts_rows(sheet: &Sheet, column: usize) -> bool {
    let counts = Vec::from_iter(sheet.rows.iter().map_while(|row| row.cell(column).parse::<u64>().ok()));
    sheet.headings.get(column).is_some_and(|heading| heading.may_count_rows())
        && !counts.is_empty()
        && counts.is_sorted_by(|a, b| a < b)
}

fn find(sheet: &Sheet, name: &str) -> Result<usize, String> {
    let texts = Vec::from_iter(sheet.headings.iter().map(|heading| excerpt(&heading.text)));
    let matching = |holds: &dyn Fn(usize) -> bool| Vec::from_iter((0..texts.len()).filter(|&column| holds(column)));
    let exact = matching(&|column| texts[column] == name);
    match if exact.is_empty() { matching(&|column| sheet.headings[column].is_called(name)) } else { exact }[..] {
        [column] => Ok(column),
        [] if texts.is_empty() => Err(format!("it has no headings, so no column is called `{}`", excerpt(name))),
        [] => Err(unknown("heading", name, &Vec::from_iter(texts.iter().map(String::as_str)))),
        _ => Err(format!("several columns are called `{}`", excerpt(name))),
    }
}

fn ambiguous(sheet: &Sheet, columns: &[usize], key: &str) -> String {
    if sheet.headings.is_empty() || columns.len() < 2 {
        return format!("it needs two columns, a time and a value, or headings, but has {} of numbers", columns.len());
    }
    let titles = Vec::from_iter(columns.iter().take(12).map(|&column| title(sheet, column))).join(", ");
    let what = if key == "time" { "time" } else { "value" };
    format!("the {what} could be any of {titles}; name its heading with \"{key}\" beside \"file\"")
}
