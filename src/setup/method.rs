//! The settings of the chosen model, with the defaults written back into the scenario.

use super::physical::Physical;
use super::tuning;
use crate::problem::{FreeSurface, Method, PhaseField, Units};
use crate::scenario::digits::short;
use crate::scenario::{Curvature, Fill, Model, Numerics, Phase, Region, Scenario};

/// What the defaults depend on.
pub struct Conditions<'a> {
    pub physical: &'a Physical,
    pub units: &'a Units,
    /// In cells per step.
    pub speed: f64,
    /// The smallest eddies are smaller than a cell.
    pub is_coarse: bool,
    /// The cells across the thinnest region of gas; infinite if there is none.
    pub smallest_bubble: f64,
}

pub fn resolve(scenario: &mut Scenario, conditions: &Conditions, notes: &mut Vec<String>) -> Method {
    match scenario.model {
        Model::FreeSurface => Method::FreeSurface(free_surface(scenario, conditions)),
        Model::PhaseField => Method::PhaseField(phase_field(scenario, conditions, notes)),
    }
}

fn free_surface(scenario: &mut Scenario, conditions: &Conditions) -> FreeSurface {
    let is_improved = scenario.numerics == Numerics::Improved;
    let encloses_gas =
        |region: &Region| region.fill == Fill::Gas || (region.fill == Fill::Liquid && region.shape.is_inverted());
    let has_bubbles = scenario.background == Phase::Liquid || scenario.regions.iter().any(encloses_gas);
    let settings = &mut scenario.free_surface;
    // An interface step is a time step of its own for the surface, which has to be stable too.
    let interface_step = tuning::INTERFACE_STEPS[0] as f64;
    let tension = conditions.units.surface_tension.to_lattice(conditions.physical.surface_tension);
    let is_slow = interface_step * tuning::SPLASH_FACTOR * conditions.speed <= 1.0
        && interface_step * interface_step * tension <= tuning::RISKY_TENSION
        && conditions.smallest_bubble >= tuning::SMALLEST_SUBCYCLED_BUBBLE;
    FreeSurface {
        subcycling: *settings.subcycling.get_or_insert(is_improved && is_slow),
        curvature: if is_improved {
            Curvature::HeightFunction
        } else {
            *settings.curvature.get_or_insert(Curvature::FiniteDifference)
        },
        bubbles: *settings.bubbles.get_or_insert(is_improved || has_bubbles),
        regularized: *settings.regularized.get_or_insert(conditions.is_coarse),
    }
}

fn phase_field(scenario: &mut Scenario, conditions: &Conditions, notes: &mut Vec<String>) -> PhaseField {
    let is_improved = scenario.numerics == Numerics::Improved;
    let Conditions { physical, units, speed, .. } = conditions;
    let settings = &mut scenario.phase_field;
    let interface_width = *settings.interface_width.get_or_insert_with(|| {
        let fitting = (2.0 * conditions.smallest_bubble / tuning::WIDTHS_ACROSS_A_BUBBLE).round() / 2.0;
        let least = if is_improved { tuning::LEAST_INTERFACE_WIDTH } else { tuning::INTERFACE_WIDTH };
        let width = fitting.clamp(least, tuning::INTERFACE_WIDTH);
        notes.push(format!("chose an interface width of {width} cells"));
        width
    });
    let mobility = *settings.mobility.get_or_insert_with(|| {
        let wanted = (speed * interface_width / tuning::INTERFACE_PECLET * 1000.0).round() / 1000.0;
        let mobility = wanted.clamp(tuning::LEAST_MOBILITY, tuning::GREATEST_MOBILITY);
        notes.push(format!("chose a mobility of {} for the expected speed", short(mobility)));
        mobility
    });
    PhaseField {
        gas_density: units.density.to_lattice(physical.gas_density),
        gas_viscosity: units.viscosity.to_lattice(physical.gas_viscosity),
        mobility,
        interface_width,
        recursive: is_improved && conditions.is_coarse,
    }
}
