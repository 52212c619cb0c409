//! Tables of a value in time, from CSV files as spreadsheets save them.

use super::source::excerpt;
use super::{decode, number};

pub const MAX_TABLE_BYTES: usize = 16 << 20;

/// In the order in which they are tried. A comma comes last, as it may be a decimal one.
const SEPARATORS: [u8; 5] = *b";\t|, ";

/// The rows of time and value. The error is a cause.
pub fn read(bytes: &[u8]) -> Result<Vec<[f64; 2]>, String> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err("it is a spreadsheet's own format; save it as CSV".into());
    }
    let text = decode(bytes);
    // Only rows of numbers tell the separator: a heading may hold any of them.
    let is_row = |line: &&str| line.contains(|c: char| c.is_ascii_digit()) && !line.starts_with('#');
    let sample = text.lines().rfind(is_row).unwrap_or_default();
    let separator = SEPARATORS.into_iter().find(|&separator| lines(sample, separator).any(|line| line.1.len() == 2));
    let separator = separator.or(SEPARATORS.into_iter().find(|&separator| sample.contains(char::from(separator))));
    let (mut rows, mut marks) = (Vec::<[f64; 2]>::new(), Vec::new());
    for (line_number, cells) in lines(&text, separator.unwrap_or(b',')) {
        let is_heading = rows.is_empty() && cells.iter().take(2).all(|cell| value_of(cell).is_err());
        if cells.is_empty() || (is_heading && !cells[0].starts_with(|c: char| c.is_ascii_digit())) {
            continue;
        }
        let at_line = |cause: String| format!("line {line_number}: {cause}");
        let [time, value] = &cells[..] else {
            let count = cells.len();
            return Err(at_line(format!("needs two columns, a time and a value, but has {count}")));
        };
        marks.extend([',', '.'].into_iter().filter(|&mark| cells.iter().any(|cell| cell.contains(mark))));
        marks.dedup();
        if marks.len() > 1 {
            return Err(at_line(
                "the numbers have both commas and points; save them without thousands separators".into(),
            ));
        }
        rows.push([value_of(time).map_err(at_line)?, value_of(value).map_err(at_line)?]);
        require_order(&rows[rows.len().saturating_sub(2)..]).map_err(at_line)?;
    }
    require_order(&rows).map(|()| rows)
}

/// Two rows may share a time, which makes a jump.
pub fn require_order(rows: &[[f64; 2]]) -> Result<(), String> {
    match rows.windows(2).find(|pair| pair[1][0] < pair[0][0]) {
        Some(pair) => Err(format!("the times must rise, but {} follows {}", pair[1][0], pair[0][0])),
        None if rows.is_empty() => Err("the table has no rows of numbers".into()),
        None => Ok(()),
    }
}

/// The number of each line, and its cells that are not empty.
fn lines(text: &str, separator: u8) -> impl Iterator<Item = (usize, Vec<String>)> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).comment(Some(b'#')).trim(csv::Trim::All);
    builder.from_reader(text.as_bytes()).into_records().flatten().map(|record| {
        // A record's position lies before the empty lines and comments that the reader has skipped.
        let (line, start) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let following = text.get(start..).unwrap_or_default().lines();
        let skipped = following.take_while(|line| line.is_empty() || line.starts_with('#')).count();
        (line + skipped, record.iter().filter(|cell| !cell.is_empty()).map(String::from).collect())
    })
}

fn value_of(cell: &str) -> Result<f64, String> {
    let number = number::read(&cell.replace(',', "."), None);
    number.map(|number| number.value).map_err(|_| format!("`{}` is not a plain, finite number", excerpt(cell)))
}
