//! Markers that give each number of the file its dimension and range in the JSON Schema. The reader takes both from there.

use std::borrow::Cow;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};

/// The schema keyword that holds the name of a number's dimension.
pub const DIMENSION: &str = "x-dimension";
/// The schema keyword that marks a list with one entry to an axis.
pub const PER_AXIS: &str = "x-per-axis";

macro_rules! marker {
    ($name:ident $(<$inner:ident>)?, |$generator:pat_param| $schema:expr) => {
        pub struct $name$(<$inner>(PhantomData<$inner>))?;

        impl$(<$inner: JsonSchema>)? JsonSchema for $name$(<$inner>)? {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> Cow<'static, str> {
                std::any::type_name::<Self>().into()
            }

            fn json_schema($generator: &mut SchemaGenerator) -> Schema {
                $schema
            }
        }
    };
}

fn dimension(name: &str) -> Schema {
    json_schema!({ "type": ["number", "string"], DIMENSION: name })
}

fn with(mut schema: Schema, keyword: &str, value: f64) -> Schema {
    schema.insert(keyword.into(), value.into());
    schema
}

marker!(Length, |_| dimension("length"));
marker!(Time, |_| dimension("time"));
marker!(Speed, |_| dimension("speed"));
marker!(AngularSpeed, |_| dimension("angular speed"));
marker!(Mass, |_| dimension("mass"));
marker!(Inertia, |_| dimension("moment of inertia"));
marker!(FlowRate, |_| dimension("flow rate"));
marker!(Pressure, |_| dimension("pressure"));
marker!(Acceleration, |_| dimension("acceleration"));
marker!(Frequency, |_| dimension("frequency"));
marker!(Density, |_| dimension("density"));
marker!(DynamicViscosity, |_| dimension("dynamic viscosity"));
marker!(KinematicViscosity, |_| dimension("kinematic viscosity"));
marker!(SurfaceTension, |_| dimension("surface tension"));
marker!(Angle, |_| dimension("angle"));
marker!(ContactAngle, |_| with(with(dimension("angle"), "minimum", 0.0), "maximum", 180.0));
marker!(RelaxationRate, |_| json_schema!({ "type": "number", "exclusiveMinimum": 0, "exclusiveMaximum": 2 }));
marker!(Positive<T>, |generator| with(T::json_schema(generator), "exclusiveMinimum", 0.0));
marker!(NotNegative<T>, |generator| with(T::json_schema(generator), "minimum", 0.0));
marker!(Vector<T>, |generator| json_schema!({
    "type": "array", "items": T::json_schema(generator), "minItems": 2, "maxItems": 3, PER_AXIS: true
}));
marker!(Rotation, |generator| json_schema!({
    "type": "array", "items": Angle::json_schema(generator), "minItems": 1, "maxItems": 3
}));
