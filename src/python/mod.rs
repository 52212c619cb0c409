//! `lbm_gpu._native`, on which the package in python/ stands. All work is done with the GIL released.

mod notices;
mod run;
mod simulation;

use std::ffi::OsString;
use std::path::Path;

use pyo3::prelude::*;

use crate::Error;
use crate::scenario::{self, Loaded, Overrides};

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<simulation::Simulation>()?;
    module.add_function(wrap_pyfunction!(run::run, module)?)?;
    module.add_function(wrap_pyfunction!(notices::take_notices, module)?)?;
    module.add_function(wrap_pyfunction!(built_in_scenarios, module)?)?;
    module.add_function(wrap_pyfunction!(scenario_json, module)?)?;
    module.add_function(wrap_pyfunction!(command_line, module)?)
}

/// A name or a path, or else the text of a scenario, with the assignments of `--set`.
#[derive(FromPyObject)]
struct Source(String, bool, Vec<String>);

impl Source {
    fn load(&self) -> crate::Result<Loaded> {
        let Self(scenario, is_text, set) = self;
        let overrides = Overrides { set: set.clone(), ..Default::default() };
        match is_text {
            true => scenario::parse(scenario.as_bytes(), "scenario", Path::new("."), &overrides),
            false => scenario::load(scenario, &overrides),
        }
    }
}

/// The exception of its kind, with the command line's message.
fn exception(error: Error) -> PyErr {
    let class = match error {
        Error::Input(_) => "InputError",
        Error::Diverged(_) => "DivergedError",
        Error::Device(_) => "DeviceError",
        Error::Interrupted => return pyo3::exceptions::PyKeyboardInterrupt::new_err(()),
        Error::Other(_) => "Error",
    };
    Python::attach(|py| {
        let made = py.import("lbm_gpu._errors").and_then(|errors| errors.call_method1(class, (error.to_string(),)));
        made.map_or_else(|failure| failure, PyErr::from_value)
    })
}

#[pyfunction]
fn built_in_scenarios() -> Vec<&'static str> {
    scenario::built_in::ALL.iter().map(|scenario| scenario.name).collect()
}

#[pyfunction]
fn scenario_json(source: Source) -> PyResult<String> {
    source.load().map(|loaded| loaded.scenario.to_json()).map_err(exception)
}

#[pyfunction]
fn command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| crate::cli::status_of(arguments.into_iter()))
}
