//! Tables of a value in time, from CSV files as spreadsheets, scripts and loggers save them.

mod cells;
mod columns;
mod heading;

use super::digits::short;
use super::number;
use super::source::excerpt;
use super::text::{self, Text};
use cells::{Row, Sheet};
pub use columns::Request;
use heading::Heading;

pub const MAX_TABLE_BYTES: usize = 16 << 20;

#[derive(Clone, Debug, Default)]
pub struct Table {
    /// Time and value, in the scenario's units.
    pub rows: Vec<[f64; 2]>,
    /// How a file was read, where that took a choice or a conversion.
    pub note: Option<String>,
}

impl Table {
    /// Straight between its rows, and level beyond its ends.
    pub fn at(&self, time: f64) -> f64 {
        let next = self.rows.partition_point(|row| row[0] < time);
        let ([t0, before], [t1, after]) = (self.rows[next.saturating_sub(1)], self.rows[next.min(self.rows.len() - 1)]);
        if t1 > t0 { before + (after - before) * (time - t0) / (t1 - t0) } else { after }
    }

    /// Refuses the times of a clock. They begin far later than both the run and the table last.
    pub fn require_start_near(&self, end_time: f64) -> Result<(), String> {
        const FAR_LATER: f64 = 100.0;
        let (first, last) = (self.rows[0][0], self.rows[self.rows.len() - 1][0]);
        if last > first && first > (FAR_LATER * end_time).max(last - first) {
            let (first, end) = (short(first), short(end_time));
            return Err(format!(
                "its times begin at {first}, but the run ends at {end}; if they are those of a clock, count them from \
                 the start of the run"
            ));
        }
        Ok(())
    }
}

/// The error is a cause.
pub fn read(bytes: &[u8], request: &Request) -> Result<Table, String> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err("it is a spreadsheet's own format; save it as CSV".into());
    }
    let Text { text, has_lost_letters } = text::decode(bytes)?;
    let sheet = Sheet::parse(&text)?;
    let chosen = columns::choose(&sheet, request)?;
    let headings = chosen.map(|column| sheet.headings.get(column).cloned().unwrap_or_default());
    let units = [unit(&headings[0], "time", request.is_si)?, unit(&headings[1], request.dimension, request.is_si)?];

    // A row without a value belongs to another column, or is a remark.
    let mut records = Vec::from_iter(sheet.rows.iter().filter(|row| !row.cell(chosen[1]).is_empty()));
    while records.last().is_some_and(|row| cells::is_remark(row.cell(chosen[0]))) {
        records.pop();
    }
    require_one_decimal_mark(&records, chosen, sheet.separator)?;
    let mut rows = Vec::new();
    for row in records {
        let at_line = |cause: String| format!("line {}: {cause}", row.line);
        let value = |which: usize| value_of(row.cell(chosen[which]), units[which]).map_err(at_line);
        rows.push([value(0)?, value(1)?]);
        require_order(&rows[rows.len().saturating_sub(2)..]).map_err(at_line)?;
    }
    require_order(&rows)?;

    let is_plain = chosen == [0, 1] && sheet.width == 2 && units == [None; 2];
    let [time, value] = [0, 1].map(|which| {
        let unit = units[which].map(|unit| format!(", in {}", unit.symbol)).unwrap_or_default();
        format!("{}{unit}", columns::title(&sheet, chosen[which]))
    });
    let choice = (!is_plain).then(|| format!("the time is {time}, and the value {value}"));
    let notes = choice.into_iter().chain(has_lost_letters.then(|| text::NOT_UNICODE.into()));
    Ok(Table { rows, note: notes.reduce(|first, second| format!("{first}; {second}")) })
}

/// Two rows may share a time, which makes a jump.
pub fn require_order(rows: &[[f64; 2]]) -> Result<(), String> {
    match rows.windows(2).find(|pair| pair[1][0] < pair[0][0]) {
        Some(pair) => Err(format!("the times must rise, but {} follows {}", pair[1][0], pair[0][0])),
        None if rows.is_empty() => Err(cells::NO_ROWS.into()),
        None => Ok(()),
    }
}

fn unit(heading: &Heading, dimension: &str, is_si: bool) -> Result<Option<number::Unit>, String> {
    let of_heading = |cause: String| format!("the heading `{}`: {cause}", excerpt(&heading.text));
    match heading.unit(dimension) {
        Ok(Some(unit)) if !is_si && unit.in_si("1") != Some(1.0) => Err(of_heading(
            "it has a unit, but the scenario is not in SI; leave the unit out, or set physics.si".into(),
        )),
        // Such a file has units of its own, as in `t [D/U]`.
        Err(_) if !is_si => Ok(None),
        Err(_) if heading.text.contains(text::LOST) => Err(of_heading(text::NOT_UNICODE.into())),
        unit => unit.map_err(of_heading),
    }
}

/// A comma or a point may also separate thousands. Where the numbers do not rule that out, they are refused.
fn require_one_decimal_mark(records: &[&Row], columns: [usize; 2], separator: u8) -> Result<(), String> {
    let cells = || records.iter().flat_map(|row| columns.map(|column| (row.line, row.cell(column))));
    let marked = |mark: char| cells().filter(move |(_, cell)| cell.contains(mark) && cells::is_number(cell));
    if let (Some(comma), Some(point)) = (marked(',').next(), marked('.').next()) {
        let line = comma.0.max(point.0);
        return Err(format!(
            "line {line}: the numbers have both commas and points; save them without thousands separators"
        ));
    }
    // Semicolons are the separator of the countries that write decimal commas.
    let doubtful = if separator == b';' { '.' } else { ',' };
    let may_be_thousands = |cell: &str| {
        let (first, rest) = cell.trim_start_matches(['-', '+']).split_once(doubtful).unwrap_or_default();
        (1..=3).contains(&first.len()) && !first.starts_with('0') && rest.len() == 3 && !rest.contains(['e', 'E'])
    };
    match marked(doubtful).next() {
        Some((line, cell)) if marked(doubtful).all(|(_, cell)| may_be_thousands(cell)) => Err(format!(
            "line {line}: `{cell}` is ambiguous, as `{doubtful}` may mark decimals or separate thousands; \
             save the table with commas between its columns, decimal points, and no thousands separator"
        )),
        _ => Ok(()),
    }
}

fn value_of(cell: &str, unit: Option<number::Unit>) -> Result<f64, String> {
    let digits = cells::digits(cell);
    let value = cells::is_number(cell).then(|| unit.map_or(digits.parse().ok(), |unit| unit.in_si(&digits)));
    value.flatten().filter(|value| value.abs() <= number::LARGEST).ok_or_else(|| cells::no_number(cell))
}
