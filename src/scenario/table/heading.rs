//! What the heading of a column says: its name and its unit.

use crate::scenario::number::{self, Unit};

/// By dimension: the symbols that name it as a whole word, and the words that do so as a part of one.
#[rustfmt::skip]
const NAMES: [(&str, &[&str], &[&str]); 6] = [
    ("time", &["t"], &["time", "elapsed", "second", "zeit", "temps", "tiempo", "tempo", "tijd", "время", "时间", "時間"]),
    ("flow rate", &["q"], &["flow", "discharge"]),
    ("speed", &["u", "v", "w", "ux", "uy", "uz", "vx", "vy", "vz"], &["speed", "velocity"]),
    ("angular speed", &["omega"], &["speed", "velocity", "spin"]),
    ("length", &["h", "x", "y", "z", "eta"], &["level", "height", "depth", "elevation", "position", "stage"]),
    ("pressure", &["p"], &["pressure"]),
];
/// The names of a column that only counts the rows.
const COUNTERS: [&str; 11] = ["", "#", "i", "n", "id", "index", "no", "nr", "row", "record", "unnamed: 0"];

const OPENING: [char; 6] = ['(', '[', '{', '（', '［', '【'];

#[derive(Clone, Debug, Default)]
pub struct Heading {
    /// As it was written.
    pub text: String,
    /// In lower case, without what is in brackets.
    name: String,
    /// What stands in brackets, or in a row of units.
    label: Option<String>,
    /// What a row of units says beside the brackets.
    second_label: Option<String>,
}

/// The name, and what stands in the last pair of brackets.
fn split_brackets(cell: &str) -> (&str, Option<&str>) {
    let parts = cell.rsplit_once([')', ']', '}', '）', '］', '】']).and_then(|(before, _)| before.rsplit_once(OPENING));
    parts.map_or((cell, None), |(name, label)| (name.trim(), Some(label.trim())))
}

impl Heading {
    /// From a column's cells in the row of names, and in the rows between that and the numbers.
    pub fn new<'a>(cells: impl IntoIterator<Item = &'a str>) -> Self {
        let cells = Vec::from_iter(cells);
        let (name, label) = split_brackets(cells.first().unwrap_or(&""));
        let below = cells.get(1).map(|cell| split_brackets(cell).1.unwrap_or(cell));
        let mut labels = [label, below].into_iter().flatten().filter(|label| !["", "-", "1"].contains(label));
        let [label, second_label] = [labels.next(), labels.next()].map(|label| label.map(String::from));
        Self { text: cells.join(" ").trim().into(), name: name.to_lowercase(), label, second_label }
    }

    pub fn is_unit(cell: &str) -> bool {
        match split_brackets(cell) {
            (name, Some(_)) => name.is_empty(),
            // A lone `t` is the time, not the tonne.
            (symbol, None) => symbol != "t" && number::dimension_of(symbol).is_some(),
        }
    }

    pub fn mentions_unit(text: &str) -> bool {
        text.split(['(', '[']).skip(1).filter_map(|rest| rest.split([')', ']']).next()).any(Self::is_unit)
    }

    /// The ends of the name that may be a unit, longest first: those of `time_ms`, `t / s` or `flow in l per s`.
    fn endings(&self) -> Vec<String> {
        let name = self.name.replace('_', " ").replace(" per ", "/");
        let starts = name.match_indices([' ', '/', ',']).map(|(start, _)| start + 1);
        let endings = [0].into_iter().chain(starts).map(|start| name[start..].trim().replace(' ', "/"));
        // `level_in` is at an inlet, and `h` a height.
        endings.filter(|ending| ending != "in" && (ending.len() > 1 || *ending != name || ending == "s")).collect()
    }

    /// Its unit, if it has one. The error is a cause.
    pub fn unit(&self, dimension: &str) -> Result<Option<Unit>, String> {
        if let Some(label) = &self.label {
            let unit = |label: &String| number::unit_in_any_case(label.trim_start_matches("in "), dimension);
            return match (unit(label), self.second_label.as_ref().map(unit)) {
                (Ok(first), Some(Ok(second))) if first != second => Err("it has two different units".into()),
                (Ok(unit), _) | (_, Some(Ok(unit))) => Ok(Some(unit)),
                (Err(cause), _) => Err(cause),
            };
        }
        let endings = self.endings();
        let is_unit = |ending: &&String| {
            number::unit_in_any_case(ending, dimension).is_ok()
                || (ending.contains('/') && number::dimension_of(ending).is_some())
        };
        // A quotient, as in `flow gal/min`, can only be a unit.
        let quotient = self.name.rsplit([' ', '_']).find(|word| word.len() > 1 && word.contains('/'));
        let symbol = endings.iter().find(is_unit).map(String::as_str).or(quotient);
        symbol.map(|symbol| number::unit_in_any_case(symbol, dimension)).transpose()
    }

    /// Whether its unit, or else its name, is one of this dimension.
    pub fn suits(&self, dimension: &str) -> bool {
        let is_named = |(of, symbols, parts): &(&str, &[&str], &[&str])| {
            let mut words = self.name.split(|c: char| !c.is_alphabetic());
            dimension.starts_with(of)
                && (words.next().is_some_and(|word| symbols.contains(&word))
                    || parts.iter().any(|part| self.name.contains(part)))
        };
        match self.unit(dimension) {
            // `flow_l_min` ends in a unit of time too.
            Ok(Some(unit)) if self.label.is_some() || unit.symbol.contains('/') || Self::is_unit(&self.name) => true,
            // `T (°C)` is no time, but `time (days)` is one in a unit that is unknown.
            Err(_) if dimension == "time" && self.text.starts_with('T') && self.name == "t" => false,
            _ => NAMES.iter().any(is_named),
        }
    }

    pub fn is_called(&self, name: &str) -> bool {
        let name = name.trim().to_lowercase();
        name == self.name || name == self.text.to_lowercase()
    }

    pub fn may_count_rows(&self) -> bool {
        COUNTERS.contains(&self.name.trim_end_matches('.'))
    }
}
