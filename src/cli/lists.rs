//! `scenarios` and `devices`.

use super::stdout::print;
use crate::scenario::built_in;
use crate::{Error, Result, engine, text};

pub fn scenarios(name: Option<&str>) -> Result<()> {
    let Some(name) = name else {
        let width = built_in::ALL.iter().map(|scenario| scenario.name.len()).max().unwrap_or(0);
        let line = |scenario: &built_in::BuiltIn| format!("{:width$}  {}\n", scenario.name, scenario.description());
        return print(&built_in::ALL.iter().map(line).collect::<String>());
    };
    let unknown = || {
        let names: Vec<&str> = built_in::ALL.iter().map(|scenario| scenario.name).collect();
        Error::Input(format!("there is no built-in scenario `{name}`\n  there are: {}", names.join(", ")))
    };
    print(built_in::find(name).ok_or_else(unknown)?.text)
}

pub fn devices() -> Result<()> {
    let row = |(index, device): (usize, engine::DeviceInfo)| {
        vec![
            index.to_string(),
            device.name,
            device.kind.to_string(),
            format!("{}, {}", device.backend, device.driver),
            text::bytes(device.memory_bytes as f64),
            if device.has_f64 { "f16, f32, f64" } else { "f16, f32" }.into(),
        ]
    };
    let rows: Vec<_> = engine::list().into_iter().enumerate().map(row).collect();
    print(&text::table(&["index", "name", "kind", "driver", "memory", "precisions"], &rows))
}
