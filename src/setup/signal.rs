//! The values of a scenario that vary, ready to be evaluated. All is in the file's units.

use std::sync::Arc;

use super::geometry::Vector;
use crate::Result;
use crate::scenario::digits::short;
use crate::scenario::table::{self, MAX_TABLE_BYTES};
use crate::scenario::{AXES, Formula, Loaded, Place, Varying, read_limited};

/// No value may be larger, so that products of a few stay finite.
const LARGEST: f64 = 1e30;

#[derive(Clone, Debug)]
pub enum Signal {
    Constant(f64),
    Formula {
        formula: Arc<Formula>,
        place: Place,
        dimensions: usize,
    },
    /// Straight between its rows, and level beyond its ends.
    Table(Arc<[[f64; 2]]>),
}

impl Default for Signal {
    fn default() -> Self {
        Self::Constant(0.0)
    }
}

/// Only constants are known to be alike.
impl PartialEq for Signal {
    fn eq(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Constant(a), Self::Constant(b)) if a == b)
    }
}

impl Signal {
    pub fn new(loaded: &Loaded, key: &str, value: &Varying) -> Result<Self> {
        let rows = match value {
            Varying::Constant(value) => return Ok(Self::Constant(*value)),
            Varying::Formula(text) => {
                let (place, dimensions) = (loaded.place(key), loaded.scenario.dimensions());
                let formula = Formula::parse(text, dimensions).map_err(|cause| place.error(cause))?.into();
                return Ok(Self::Formula { formula, place, dimensions });
            }
            Varying::Table { table } => table::require_order(table).map(|()| table.clone()),
            Varying::File { file } => {
                let file = loaded.locate(file);
                let bytes = read_limited(&file, MAX_TABLE_BYTES).map_err(|why| format!("cannot read {file:?}: {why}"));
                bytes.and_then(|bytes| table::read(&bytes).map_err(|cause| format!("{file:?}: {cause}")))
            }
        };
        rows.map(|rows| Self::Table(rows.into())).map_err(|cause| loaded.error(key, cause))
    }

    pub fn varies_in_time(&self) -> bool {
        match self {
            Self::Constant(_) => false,
            Self::Formula { formula, .. } => formula.varies_in_time(),
            Self::Table(_) => true,
        }
    }

    pub fn varies_in_space(&self) -> bool {
        matches!(self, Self::Formula { formula, .. } if formula.varies_in_space())
    }

    /// The times at which a table has its extremes.
    pub fn turning_times(&self) -> Vec<f64> {
        let Self::Table(rows) = self else { return Vec::new() };
        let by_value = |a: &&[f64; 2], b: &&[f64; 2]| a[1].total_cmp(&b[1]);
        rows.iter().min_by(by_value).into_iter().chain(rows.iter().max_by(by_value)).map(|row| row[0]).collect()
    }

    pub fn at(&self, point: Vector, time: f64) -> Result<f64> {
        match self {
            Self::Constant(value) => Ok(*value),
            Self::Formula { formula, place, dimensions } => {
                let value = Some(formula.at(point.into(), time)).filter(|value| value.abs() <= LARGEST);
                let dimensions = if formula.varies_in_space() { *dimensions } else { 0 };
                value.ok_or_else(|| place.error(no_number(point, dimensions, formula.varies_in_time().then_some(time))))
            }
            Self::Table(rows) => {
                let next = rows.partition_point(|row| row[0] < time);
                let ([t0, before], [t1, after]) = (rows[next.saturating_sub(1)], rows[next.min(rows.len() - 1)]);
                Ok(if t1 > t0 { before + (after - before) * (time - t0) / (t1 - t0) } else { after })
            }
        }
    }
}

/// The cause for a formula that has no value at a place.
pub fn no_number(point: Vector, dimensions: usize, time: Option<f64>) -> String {
    let places = (0..dimensions).map(|axis| (AXES[axis], point[axis])).chain(time.map(|time| ("t", time)));
    let places: Vec<_> = places.map(|(name, value)| format!("{name} = {}", short(value))).collect();
    format!("the formula gives no finite number{}{}", if places.is_empty() { "" } else { " at " }, places.join(", "))
}

/// A velocity.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Field(pub [Signal; 3]);

impl Field {
    pub fn new(loaded: &Loaded, key: &str, components: Option<&[Varying]>) -> Result<Self> {
        let mut field = Self::default();
        for (axis, component) in components.unwrap_or_default().iter().enumerate() {
            field.0[axis] = Signal::new(loaded, &format!("{key}.{axis}"), component)?;
        }
        Ok(field)
    }

    #[cfg(test)]
    pub fn constant(velocity: [f64; 3]) -> Self {
        Self(velocity.map(Signal::Constant))
    }

    pub fn as_constant(&self) -> Option<[f64; 3]> {
        match self.0 {
            [Signal::Constant(x), Signal::Constant(y), Signal::Constant(z)] => Some([x, y, z]),
            _ => None,
        }
    }

    pub fn at(&self, point: Vector, time: f64) -> Result<Vector> {
        let [x, y, z] = &self.0;
        Ok(Vector::new(x.at(point, time)?, y.at(point, time)?, z.at(point, time)?))
    }
}
