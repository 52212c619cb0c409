//! From the text of a table to its headings and its rows of data.

use super::heading::Heading;
use crate::scenario::source::excerpt;

pub const NO_ROWS: &str = "the table has no rows of numbers";

/// The first that serves is taken. A comma comes late, as it may be a decimal one.
const SEPARATORS: [u8; 5] = *b";\t|, ";

#[derive(Clone)]
pub struct Row {
    pub line: usize,
    /// Trimmed, and without the empty ones at the end.
    cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| is_number(cell)).count()
    }

    /// The columns up to its last number.
    fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| is_number(cell)).map_or(0, |last| last + 1)
    }
}

pub struct Sheet {
    pub separator: u8,
    /// None, or one for each column.
    pub headings: Vec<Heading>,
    pub rows: Vec<Row>,
    /// The columns up to the last that holds a number.
    pub width: usize,
}

impl Sheet {
    pub fn parse(text: &str) -> Result<Self, String> {
        let (content, remarks): (Vec<&str>, Vec<&str>) = text.lines().map(split_remark).unzip();
        let content = content.join("\n");
        let readings = SEPARATORS.into_iter().rev().map(|separator| (separator, split(&content, separator)));
        let (separator, mut rows) = readings.max_by_key(|(_, rows)| score(rows)).unwrap_or_default();
        if let Some(row) = rows.iter().find(|row| row.cells.iter().any(|cell| has_swallowed_rows(cell))) {
            return Err(format!("line {}: a quote is never closed", row.line));
        }
        let first = first_of_data(&rows).ok_or_else(|| why_no_data(&rows))?;
        let width = rows[first].width();
        let spans = |row: &Row| row.cells.len() == width || (separator != b' ' && row.cells.len() > width);
        let is_heading = |row: &Row| row.numbers() == 0 && spans(row);
        let (mut names, start) = match rows[..first].iter().rposition(is_heading) {
            Some(last) => {
                let top = rows[..last].iter().rposition(|row| !is_heading(row)).map_or(0, |above| above + 1);
                (rows[top..=last].to_vec(), last + 1)
            }
            // A row with text in place of a number is then no preamble, but an error.
            None => (Vec::new(), rows[..first].iter().position(spans).unwrap_or(first)),
        };
        let above = rows[..start].last().filter(|_| names.is_empty());
        if let Some(row) = above.filter(|row| row.cells.iter().any(|cell| Heading::mentions_unit(cell))) {
            return Err(format!("line {}: the headings have units, but do not match the {width} columns", row.line));
        }
        if names.is_empty() {
            // NumPy and gnuplot write the headings as a remark.
            let remarks = split(&remarks[..rows[first].line - 1].join("\n"), separator);
            names.extend(remarks.into_iter().rfind(|row| is_heading(row) && names_time(row)));
        }
        // Above the names is the preamble, and below them may be a row of units.
        let is_of_units = |row: &Row| row.cells.iter().all(|cell| cell.is_empty() || Heading::is_unit(cell));
        let is_time_by_name = |cell: &String| !Heading::is_unit(cell) && Heading::new([cell.as_str()]).suits("time");
        let own = names.iter().rposition(|row| row.cells.iter().any(is_time_by_name));
        names.drain(..own.or(names.iter().rposition(|row| !is_of_units(row))).unwrap_or(0));
        rows.drain(..start);
        rows.retain(|row| names.iter().all(|heading| heading.cells != row.cells));
        let is_text = |row: &Row| row.numbers() == 0 && row.cells.iter().all(|cell| cell.is_empty() || is_remark(cell));
        rows.retain(|row| !(is_text(row) || (separator == b' ' && !spans(row) && is_remark(row.cell(0)))));

        let columns = names.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        if let Some(row) = rows.iter().find(|row| columns > 0 && row.width() > columns) {
            return Err(format!("line {}: it has more numbers than the table has headings", row.line));
        }
        let headings = (0..columns).map(|column| Heading::new(names.iter().map(|row| row.cell(column)))).collect();
        Ok(Self { separator, headings, width: rows.iter().map(Row::width).max().unwrap_or(0), rows })
    }
}

fn names_time(row: &Row) -> bool {
    row.cells.iter().any(|cell| Heading::new([cell.as_str()]).suits("time"))
}

/// A line without its remark, and the remark if that is the whole line.
fn split_remark(line: &str) -> (&str, &str) {
    let start = line.match_indices('#').map(|(start, _)| start).find(|&start| !starts_with_error(&line[start..]));
    match start.map(|start| line.split_at(start)) {
        Some((before, remark)) if before.trim().is_empty() => ("", remark.trim_start_matches('#')),
        Some((before, _)) if before.contains(|c: char| c.is_ascii_digit()) && !before.ends_with(['#', '"']) => {
            (before, "")
        }
        _ => (line, ""),
    }
}

/// What a spreadsheet shows in place of a number: `#DIV/0!`, `#N/A` or `####`, in any language.
fn starts_with_error(text: &str) -> bool {
    let (cell, rest) = text.split_at(text.find([';', '\t', '|', ',', ' ', '"']).unwrap_or(text.len()));
    let is_shouted = cell.ends_with(['!', '?']) && !cell.contains(char::is_lowercase);
    let is_hidden = cell.len() > 2 && cell.bytes().all(|byte| byte == b'#') && rest.starts_with([';', '\t', ',']);
    cell.starts_with('#') && (is_shouted || is_hidden || ["#N/A", "#NV", "#N/D", "#N/B"].contains(&cell))
}

/// The rows that are not empty.
fn split(text: &str, separator: u8) -> Vec<Row> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).trim(csv::Trim::All);
    let row = |record: csv::StringRecord| {
        // A record's position lies before the empty lines that the reader has skipped.
        let (line, start) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let skipped = text.get(start..).unwrap_or_default().bytes().take_while(|&byte| byte == b'\n').count();
        let mut cells: Vec<String> = Vec::new();
        for cell in record.iter().filter(|cell| separator != b' ' || !cell.is_empty()) {
            match cells.last_mut() {
                Some(name) if separator == b' ' && cell.starts_with(['(', '[']) && !name.ends_with([')', ']']) => {
                    *name += cell;
                }
                _ => cells.push(cell.into()),
            }
        }
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        Some(Row { line: line + skipped, cells })
    };
    builder.from_reader(text.as_bytes()).into_records().flatten().filter_map(row).collect()
}

/// The right separator gives the most rows with two numbers, and leaves the fewest numbers stuck together.
fn score(rows: &[Row]) -> (usize, isize) {
    let of_data = || rows.iter().filter(|row| row.numbers() >= 2);
    let is_broken = |cell: &&String| starts_as_number(cell) && !is_number(cell);
    let broken = of_data().flat_map(|row| &row.cells).filter(is_broken).count();
    match of_data().count() {
        // This only serves the error's message.
        0 => (0, rows.iter().filter(|row| row.cells.len() > 1).count() as isize),
        count => (count, -(broken as isize)),
    }
}

fn has_swallowed_rows(cell: &str) -> bool {
    cell.lines().skip(1).any(starts_as_number)
}

/// The first row with two numbers, and no words where most such rows have a number.
fn first_of_data(rows: &[Row]) -> Option<usize> {
    let candidates = Vec::from_iter((0..rows.len()).filter(|&row| rows[row].numbers() >= 2));
    let typical = &rows[*candidates.get(candidates.len() / 2)?];
    let fits =
        |row: &Row| row.cells.iter().zip(&typical.cells).all(|(cell, usual)| !is_remark(cell) || !is_number(usual));
    candidates.into_iter().find(|&row| fits(&rows[row]))
}

fn why_no_data(rows: &[Row]) -> String {
    let mut cells = rows.iter().rev().flat_map(|row| row.cells.iter().map(|cell| (row.line, cell)));
    match cells.find(|(_, cell)| starts_as_number(cell) && !is_number(cell)) {
        Some((line, cell)) => format!("line {line}: {}", no_number(cell)),
        None if rows.iter().any(|row| row.numbers() > 0) => {
            "it needs two columns of numbers, a time and a value".into()
        }
        None => NO_ROWS.into(),
    }
}

/// A number as Rust reads it.
pub fn digits(cell: &str) -> String {
    cell.replace(',', ".").replace('−', "-")
}

fn starts_as_number(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '−', '.', ',']).starts_with(|c: char| c.is_ascii_digit())
}

pub fn is_number(cell: &str) -> bool {
    starts_as_number(cell) && !cell.ends_with(',') && digits(cell).parse::<f64>().is_ok()
}

/// Words that do not stand for a missing number.
pub fn is_remark(cell: &str) -> bool {
    const MISSING: [&str; 7] = ["nan", "n/a", "na", "null", "none", "inf", "err"];
    let is_missing = MISSING.iter().any(|word| cell.trim_start_matches('-').eq_ignore_ascii_case(word));
    !cell.is_empty() && !starts_as_number(cell) && !starts_with_error(cell) && !is_missing
}

/// The cause for a cell that should hold a number.
pub fn no_number(cell: &str) -> String {
    let shown = excerpt(cell);
    let marks = |marks: &[char]| cell.chars().skip(1).filter(|character| marks.contains(character)).count();
    if cell.is_empty() {
        "it has a value, but no time".into()
    } else if starts_with_error(cell) {
        format!("`{shown}` is a spreadsheet's error, where a number is needed")
    } else if starts_as_number(cell) && (marks(&[':']) > 0 || marks(&['-', '/']) == 2) {
        format!("`{shown}` is a date or a time of day; give the time since the start of the run, as a number")
    } else if starts_as_number(cell)
        && !cell.contains(char::is_alphabetic)
        && marks(&[',', '.', ' ', '\'', '\u{a0}']) > 0
    {
        format!("`{shown}` is not a plain number; save it without thousands separators")
    } else {
        format!("`{shown}` is not a plain, finite number")
    }
}
