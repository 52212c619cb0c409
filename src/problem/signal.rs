//! The values of a scenario that vary, ready to be evaluated. All is in the file's units.

use std::sync::Arc;

use crate::Result;
use crate::geometry::Vector;
use crate::scenario::digits::short;
use crate::scenario::table::{self, Table};
use crate::scenario::{AXES, Formula, Loaded, Place, Varying};

/// No value may be larger, so that products of a few stay finite.
const LARGEST: f64 = 1e30;

#[derive(Clone, Debug)]
pub enum Signal {
    Constant(f64),
    Formula { formula: Arc<Formula>, place: Place, dimensions: usize },
    Table(Arc<Table>),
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
        Ok(match value {
            Varying::Constant(value) => Self::Constant(*value),
            Varying::Formula(text) => {
                let (place, dimensions) = (loaded.place(key), loaded.scenario.dimensions());
                let formula = Formula::parse(text, dimensions).map_err(|cause| place.error(cause))?.into();
                Self::Formula { formula, place, dimensions }
            }
            Varying::Table { table } => {
                table::require_order(table).map_err(|cause| loaded.error(key, cause))?;
                Self::Table(Arc::new(Table { rows: table.clone(), note: None }))
            }
            Varying::File(file) => Self::Table(loaded.table(key, file)?),
        })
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
        let Self::Table(table) = self else { return Vec::new() };
        let rows = &table.rows;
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
            Self::Table(table) => Ok(table.at(time)),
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
