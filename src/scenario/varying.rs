//! Values that may vary in space and in time.

use std::borrow::Cow;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

use super::quantity::Time;

/// The schema keyword that marks a number in whose place a formula may stand.
pub const FORMULA: &str = "x-formula";

/// A number, a formula in x, y, z and t, or a table in time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Varying {
    Constant(f64),
    Formula(String),
    Table { table: Vec<[f64; 2]> },
    File(TableFile),
}

/// A table in a CSV file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct TableFile {
    /// Relative to the scenario file.
    pub file: String,
    /// The heading of the column of times, where that is not obvious.
    pub time: Option<String>,
    /// The heading of the column of values, where that is not obvious.
    pub column: Option<String>,
}

impl Varying {
    pub fn constant(&self) -> Option<f64> {
        if let Self::Constant(value) = self { Some(*value) } else { None }
    }
}

/// The schema of a [`Varying`] whose numbers are a `T`.
pub struct Varies<T>(PhantomData<T>);

impl<T: JsonSchema> JsonSchema for Varies<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        std::any::type_name::<Self>().into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let (time, value) = (Time::json_schema(generator), T::json_schema(generator));
        let row = json_schema!({ "type": "array", "prefixItems": [time, value], "minItems": 2, "maxItems": 2 });
        let table = json_schema!({
            "type": "object",
            "properties": { "table": { "type": "array", "items": row } },
            "required": ["table"],
            "additionalProperties": false,
        });
        let mut number = value;
        number.insert(FORMULA.into(), true.into());
        json_schema!({ "anyOf": [number, table, generator.subschema_for::<TableFile>()] })
    }
}
