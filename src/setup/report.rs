//! The description of a plan for people and for scripts.

use std::fmt;

use serde::Serialize;
use serde_json::{Map, Value};

use super::Plan;
use super::time_step::relaxation_rate_at;
use crate::geometry::magnitude;
use crate::problem::{Method, UnitSystem, Units, quantity};
use crate::scenario::digits::short;
use crate::scenario::{Curvature, Model, Numerics, Precision};

/// What `check` prints: as text through `Display`, or as one JSON object. Values are in the file's units.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    pub name: String,
    pub model: Model,
    pub numerics: Numerics,
    pub precision: Precision,
    pub unit_system: UnitSystem,
    /// Per axis.
    pub cells: Vec<usize>,
    pub cell_size: f64,
    pub time_step: f64,
    pub end_time: f64,
    pub steps: u64,
    /// An estimate of the share of the box that is liquid at the start.
    pub liquid_fraction: f64,
    pub lattice: LatticeValues,
    /// The dimensionless numbers that are defined, by their symbols.
    pub numbers: Map<String, Value>,
    /// What `numbers` refer to.
    pub reference_length: f64,
    pub reference_speed: f64,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    #[serde(skip)]
    units: Units,
}

/// In cells, steps and the liquid's density.
#[derive(Clone, Debug, Serialize)]
pub struct LatticeValues {
    pub relaxation_rate: f64,
    pub viscosity: f64,
    pub surface_tension: f64,
    /// The magnitude of the steady part.
    pub gravity: f64,
    pub reference_speed: f64,
    pub expected_speed: f64,
    pub smagorinsky: f64,
    #[serde(flatten)]
    pub model: ModelValues,
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum ModelValues {
    FreeSurface { curvature: Curvature, bubbles: bool, regularized: bool },
    PhaseField { gas_density: f64, gas_viscosity: f64, mobility: f64, interface_width: f64 },
}

impl Plan {
    /// What `check` prints.
    pub fn report(&self) -> Report {
        let Self { scenario, problem, units, .. } = self;
        let model = match &problem.method {
            Method::FreeSurface(method) => ModelValues::FreeSurface {
                curvature: method.curvature,
                bubbles: method.bubbles,
                regularized: method.regularized,
            },
            Method::PhaseField(method) => ModelValues::PhaseField {
                gas_density: method.gas_density,
                gas_viscosity: method.gas_viscosity,
                mobility: method.mobility,
                interface_width: method.interface_width,
            },
        };
        let mut numbers = serde_json::json!(self.numbers).as_object().cloned().unwrap_or_default();
        numbers.retain(|_, number| !number.is_null());
        Report {
            name: self.name.clone(),
            model: scenario.model,
            numerics: scenario.numerics,
            precision: scenario.precision,
            unit_system: units.system,
            cells: problem.cells[..problem.dimensions].to_vec(),
            cell_size: units.cell_size(),
            time_step: units.time_step(),
            end_time: scenario.end_time,
            steps: self.steps,
            liquid_fraction: self.liquid_fraction,
            lattice: LatticeValues {
                relaxation_rate: relaxation_rate_at(problem.viscosity),
                viscosity: problem.viscosity,
                surface_tension: problem.surface_tension,
                gravity: magnitude(problem.gravity.steady),
                reference_speed: units.velocity.to_lattice(self.reference.1),
                expected_speed: self.expected_speed,
                smagorinsky: problem.smagorinsky,
                model,
            },
            numbers,
            reference_length: self.reference.0,
            reference_speed: self.reference.1,
            notes: self.notes.clone(),
            warnings: self.warnings.clone(),
            units: *units,
        }
    }
}

impl Report {
    /// The lines of the text form as label and value, without the notes and warnings.
    pub fn rows(&self) -> Vec<(&'static str, String)> {
        let Self { lattice, units, .. } = self;
        let cells = self.cells.iter().map(usize::to_string).collect::<Vec<_>>().join(" x ");
        let (cell_size, liquid) = (quantity(self.cell_size, units.length), 100.0 * self.liquid_fraction);
        let (time_step, end_time) = (quantity(self.time_step, units.time), quantity(self.end_time, units.time));
        let speed = quantity(units.velocity.to_file(lattice.expected_speed), units.velocity);
        let subgrid = match lattice.smagorinsky {
            0.0 => "no subgrid model".into(),
            constant => format!("Smagorinsky constant {}", short(constant)),
        };
        let [viscosity, tension, gravity] = [lattice.viscosity, lattice.surface_tension, lattice.gravity].map(short);
        let mut rows = vec![
            ("scenario", self.name.clone()),
            ("model", format!("{}, {} numerics, {}", self.model, self.numerics, self.precision)),
            ("grid", format!("{cells} cells of {cell_size}, about {liquid:.0}% liquid")),
            ("time", format!("{} steps of {time_step}, to {end_time}", self.steps)),
            ("numbers", self.numbers_row()),
            ("expected speed", format!("{speed}, or {} cells per step", short(lattice.expected_speed))),
            ("lattice", format!("viscosity {viscosity}, surface tension {tension}, gravity {gravity}")),
            ("collision", format!("relaxation rate {:.5}, {subgrid}", lattice.relaxation_rate)),
        ];
        match lattice.model {
            ModelValues::FreeSurface { curvature, bubbles, .. } => {
                let gas = if bubbles { "bubbles keep their own pressure" } else { "all gas is atmosphere" };
                rows.push(("surface", format!("{curvature} curvature; {gas}")));
            }
            ModelValues::PhaseField { gas_density, gas_viscosity, mobility, interface_width } => rows.extend([
                ("lattice gas", format!("density {}, viscosity {}", short(gas_density), short(gas_viscosity))),
                ("interface", format!("width {} cells, mobility {}", short(interface_width), short(mobility))),
            ]),
        }
        rows
    }

    fn numbers_row(&self) -> String {
        let numbers =
            self.numbers.iter().filter_map(|(name, value)| Some(format!("{name} {}", short(value.as_f64()?))));
        let numbers = numbers.collect::<Vec<_>>().join(", ");
        let size = quantity(self.reference_length, self.units.length);
        match self.unit_system {
            _ if numbers.is_empty() => "none is defined".into(),
            UnitSystem::Inertial | UnitSystem::Gravitational => numbers,
            _ if self.reference_speed == 0.0 => format!("{numbers} (for {size})"),
            _ => format!("{numbers} (for {size} and {})", quantity(self.reference_speed, self.units.velocity)),
        }
    }

    /// The text form, with further rows ahead of the notes and warnings.
    pub fn text(&self, further_rows: &[(&str, String)]) -> String {
        let notes = self.notes.iter().map(|note| ("note", note.clone()));
        let warnings = self.warnings.iter().map(|warning| ("warning", warning.clone()));
        let rows = self
            .rows()
            .into_iter()
            .map(|(label, value)| (label as &str, value))
            .chain(further_rows.iter().cloned())
            .chain(notes)
            .chain(warnings);
        rows.map(|(label, value)| format!("{label:<16}{value}\n")).collect()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text(&[]))
    }
}
