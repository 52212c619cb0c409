//! Numbers as people write them: in quotes, and with units.

use std::f64::consts::PI;

use super::source::excerpt;

/// No number may be larger than this, so that products of a few of them stay finite.
pub const LARGEST: f64 = 1e30;

/// Its size in SI units, or in degrees, is a factor and a power of ten.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub symbol: &'static str,
    factor: f64,
    power: i32,
}

impl Unit {
    /// Shifting the decimal exponent makes "4 mm" the very same number as 0.004.
    pub fn in_si(self, digits: &str) -> Option<f64> {
        let (mantissa, exponent) = digits.split_once(['e', 'E']).unwrap_or((digits, "0"));
        let exponent = exponent.parse::<i32>().ok()?.checked_add(self.power)?;
        Some(self.factor * format!("{mantissa}e{exponent}").parse::<f64>().ok()?)
    }
}

/// Other spellings in the headings of tables.
#[rustfmt::skip]
const ALIASES: [(&str, &str); 16] = [
    ("sec", "s"), ("secs", "s"), ("second", "s"), ("seconds", "s"), ("msec", "ms"), ("millis", "ms"),
    ("milliseconds", "ms"), ("mins", "min"), ("minutes", "min"), ("hr", "h"), ("hours", "h"), ("lpm", "l/min"),
    ("lps", "l/s"), ("m3s", "m3/s"), ("m3h", "m3/h"), ("mps", "m/s"),
];

type Dimension = (&'static str, &'static [(&'static str, f64, i32)]);

#[rustfmt::skip]
const UNITS: [Dimension; 18] = [
    ("length", &[("m", 1.0, 0), ("km", 1.0, 3), ("dm", 1.0, -1), ("cm", 1.0, -2), ("mm", 1.0, -3), ("um", 1.0, -6),
        ("nm", 1.0, -9), ("in", 0.0254, 0), ("ft", 0.3048, 0)]),
    ("time", &[("s", 1.0, 0), ("ms", 1.0, -3), ("us", 1.0, -6), ("ns", 1.0, -9), ("min", 60.0, 0), ("h", 3600.0, 0)]),
    ("speed", &[("m/s", 1.0, 0), ("cm/s", 1.0, -2), ("mm/s", 1.0, -3), ("um/s", 1.0, -6), ("km/h", 1.0 / 3.6, 0),
        ("m/min", 1.0 / 60.0, 0), ("ft/s", 0.3048, 0)]),
    ("angular speed", &[("rad/s", 1.0, 0), ("1/s", 1.0, 0), ("deg/s", PI / 180.0, 0), ("rpm", PI / 30.0, 0)]),
    ("mass", &[("kg", 1.0, 0), ("t", 1.0, 3), ("g", 1.0, -3), ("mg", 1.0, -6), ("lb", 0.453_592_37, 0)]),
    ("mass in 2D", &[("kg/m", 1.0, 0), ("t/m", 1.0, 3), ("g/m", 1.0, -3), ("g/cm", 1.0, -1)]),
    ("moment of inertia", &[("kg m2", 1.0, 0), ("t m2", 1.0, 3), ("kg cm2", 1.0, -4), ("kg mm2", 1.0, -6), ("g cm2", 1.0, -7),
        ("g mm2", 1.0, -9)]),
    ("moment of inertia in 2D", &[("kg m", 1.0, 0), ("kg m2/m", 1.0, 0)]),
    ("flow rate", &[("m3/s", 1.0, 0), ("m3/h", 1.0 / 3600.0, 0), ("l/s", 1.0, -3), ("l/min", 1.0 / 60.0, -3),
        ("l/h", 1.0 / 3600.0, -3), ("ml/s", 1.0, -6), ("ml/min", 1.0 / 60.0, -6), ("ml/h", 1.0 / 3600.0, -6),
        ("ul/s", 1.0, -9), ("ul/min", 1.0 / 60.0, -9)]),
    ("flow rate in 2D", &[("m2/s", 1.0, 0), ("cm2/s", 1.0, -4), ("mm2/s", 1.0, -6)]),
    ("pressure", &[("Pa", 1.0, 0), ("hPa", 1.0, 2), ("kPa", 1.0, 3), ("MPa", 1.0, 6),
        ("mbar", 1.0, 2), ("bar", 1.0, 5), ("psi", 6894.757, 0)]),
    ("acceleration", &[("m/s2", 1.0, 0), ("cm/s2", 1.0, -2), ("mm/s2", 1.0, -3), ("ft/s2", 0.3048, 0), ("g", 9.80665, 0)]),
    ("frequency", &[("Hz", 1.0, 0), ("kHz", 1.0, 3), ("1/s", 1.0, 0), ("rpm", 1.0 / 60.0, 0)]),
    ("density", &[("kg/m3", 1.0, 0), ("g/cm3", 1.0, 3), ("g/ml", 1.0, 3), ("kg/l", 1.0, 3),
        ("g/l", 1.0, 0)]),
    ("dynamic viscosity", &[("Pa s", 1.0, 0), ("mPa s", 1.0, -3), ("uPa s", 1.0, -6), ("P", 1.0, -1), ("cP", 1.0, -3),
        ("kg/(m s)", 1.0, 0), ("N s/m2", 1.0, 0)]),
    ("kinematic viscosity", &[("m2/s", 1.0, 0), ("cm2/s", 1.0, -4), ("mm2/s", 1.0, -6), ("St", 1.0, -4), ("cSt", 1.0, -6)]),
    ("surface tension", &[("N/m", 1.0, 0), ("mN/m", 1.0, -3), ("dyn/cm", 1.0, -3), ("J/m2", 1.0, 0), ("mJ/m2", 1.0, -3)]),
    ("angle", &[("deg", 1.0, 0), ("degrees", 1.0, 0), ("°", 1.0, 0), ("rad", 180.0 / PI, 0)]),
];

pub struct Number {
    pub value: f64,
    /// Whether it carried a unit that ties the file to SI.
    pub is_si: bool,
}

/// In 2D, a flow rate and a mass are per unit of depth.
pub fn in_dimensions(dimension: &str, dimensions: Option<usize>) -> &str {
    match (dimension, dimensions) {
        ("flow rate", Some(2)) => "flow rate in 2D",
        ("moment of inertia", Some(2)) => "moment of inertia in 2D",
        ("mass", Some(2)) => "mass in 2D",
        _ => dimension,
    }
}

/// Whether the text is a number and then a word, which is meant as a unit and not as a formula.
pub fn has_unit(written: &str) -> bool {
    let rest = written.trim().trim_start_matches(['-', '+', '−']);
    let after = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let is_exponent = after.starts_with(['e', 'E']) && after.contains(['*', '(']);
    after.len() < rest.len() && !is_exponent && after.trim_start().starts_with(|c: char| c.is_alphabetic() || c == ',')
}

/// Reads a number, which may carry a unit if it has a `dimension`.
pub fn read(written: &str, dimension: Option<&str>) -> Result<Number, String> {
    let shown = excerpt(written);
    let text = written.trim().replace('−', "-");
    let digits_end = text.find(|c: char| !c.is_ascii_digit() && !"+-.eE".contains(c)).unwrap_or(text.len());
    let (digits, symbol) = text.split_at(digits_end);
    if symbol.strip_prefix(',').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit())) {
        return Err(format!(
            "the comma in \"{shown}\" is ambiguous; write a decimal point, not a decimal comma, and no thousands separator"
        ));
    }
    let mut value: f64 = digits.parse().map_err(|_| format!("expected a finite number, found \"{shown}\""))?;
    if !symbol.is_empty() {
        let dimension = dimension.ok_or_else(|| format!("expected a plain number with no unit, found \"{shown}\""))?;
        value = unit(symbol, dimension)?.in_si(digits).unwrap_or(value);
    }
    if value.abs() > LARGEST {
        return Err(format!("{shown} is beyond the limit of {LARGEST:e}"));
    }
    Ok(Number { value, is_si: !symbol.is_empty() && dimension != Some("angle") })
}

/// Every unit, with its dimension.
fn units() -> impl Iterator<Item = (&'static str, Unit)> {
    let of = |name, &(symbol, factor, power)| (name, Unit { symbol, factor, power });
    UNITS.into_iter().flat_map(move |(name, units)| units.iter().map(move |unit| of(name, unit)))
}

/// The units that a heading may mean by this symbol.
fn alike(symbol: &str) -> impl Iterator<Item = (&'static str, Unit)> {
    let spelling = plain(symbol).to_lowercase().replace("/sec", "/s").replace("/hr", "/h");
    let spelling = ALIASES.iter().find(|(alias, _)| *alias == spelling).map_or(spelling, |(_, unit)| unit.to_string());
    units().filter(move |(_, unit)| plain(unit.symbol).to_lowercase() == spelling)
}

pub fn dimension_of(symbol: &str) -> Option<&'static str> {
    alike(symbol).next().map(|(dimension, _)| dimension)
}

/// No two units of one dimension differ only in their letter case.
pub fn unit_in_any_case(symbol: &str, dimension: &str) -> Result<Unit, String> {
    alike(symbol).find(|(name, _)| *name == dimension).map_or_else(|| unit(symbol, dimension), |(_, unit)| Ok(unit))
}

fn unit(symbol: &str, dimension: &str) -> Result<Unit, String> {
    let spelling = plain(symbol);
    let found = units().filter(|(_, unit)| plain(unit.symbol) == spelling).max_by_key(|(name, _)| *name == dimension);
    let suitable =
        Vec::from_iter(units().filter(|(name, _)| *name == dimension).map(|(_, unit)| unit.symbol)).join(", ");
    let symbol = excerpt(symbol.trim());
    match found {
        Some((name, unit)) if name == dimension => Ok(unit),
        Some((name, _)) => {
            Err(format!("`{symbol}` is a unit of {name}, but this needs a unit of {dimension}: {suitable}"))
        }
        None => Err(format!("unknown unit `{symbol}`; the units of {dimension} are {suitable}")),
    }
}

/// One spelling for "m/s^2" and "m/s²", or "Pa s" and "Pa·s".
fn plain(symbol: &str) -> String {
    let kept = symbol.chars().filter(|&character| !character.is_whitespace() && !"^*·⋅.".contains(character));
    kept.map(|character| match character {
        'µ' | 'μ' => 'u',
        '²' => '2',
        '³' => '3',
        'L' => 'l',
        other => other,
    })
    .collect()
}
