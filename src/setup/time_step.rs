//! The choice of the time step.

use super::physical::Physical;
use super::tuning;
use crate::estimates::survey::Survey;
use crate::scenario::Model;

/// The largest round time step that is expected to be stable, and what limits it. `stiffness` is the least square of the
/// speed of sound.
pub fn stable(
    physical: &Physical,
    survey: &Survey,
    stiffness: f64,
    model: Model,
    cell_size: f64,
) -> (f64, &'static str) {
    let (tension, gas_viscosity) = match model {
        Model::FreeSurface => (tuning::FREE_SURFACE_TENSION, 0.0),
        Model::PhaseField => (tuning::PHASE_FIELD_TENSION, physical.gas_viscosity),
    };
    let area = cell_size * cell_size;
    let pressure =
        if survey.inlet_head > survey.head { "the pressure at the inlets" } else { "the depth of the liquid" };
    let limits = [
        (tuning::SPEED * cell_size / survey.speed, "the expected speed"),
        (cell_size * (tuning::COMPRESSION / (3.0 * (survey.head + survey.inlet_head))).sqrt(), pressure),
        ((tension * physical.density * area * cell_size / physical.surface_tension).sqrt(), "the surface tension"),
        (tuning::GAS_VISCOSITY * area / gas_viscosity, "the viscosity of the gas"),
        (cell_size / (3.0 * stiffness).sqrt(), "the stiffness of enclosed gas"),
    ];
    let viscous = (tuning::LIQUID_VISCOSITY * area / physical.viscosity, "the viscosity");
    let (limit, reason) =
        limits.into_iter().fold(viscous, |least, next| if next.0.abs() < least.0 { next } else { least });
    // Each of these divides a power of ten, so round times fall on steps.
    (round_down(limit, &[1.0, 1.25, 1.6, 2.0, 2.5, 3.2, 4.0, 5.0, 6.25, 8.0]), reason)
}

/// The largest of `mantissas`, which rise from 1, times a power of ten that does not exceed `value`.
pub fn round_down(value: f64, mantissas: &[f64]) -> f64 {
    let exponent = (value * (1.0 + 1e-9)).log10().floor();
    let candidates = mantissas.iter().rev().filter_map(|mantissa| format!("{mantissa}e{exponent}").parse().ok());
    candidates.into_iter().find(|&round: &f64| round <= value * (1.0 + 1e-9)).unwrap_or(value)
}

/// Kinematic, in lattice units.
pub fn viscosity_at(relaxation_rate: f64) -> f64 {
    (1.0 / relaxation_rate - 0.5) / 3.0
}

pub fn relaxation_rate_at(viscosity: f64) -> f64 {
    1.0 / (3.0 * viscosity + 0.5)
}
