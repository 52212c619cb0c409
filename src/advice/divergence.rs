//! The message for a flow that has become unstable: when, where, and what to change.

use crate::Error;
use crate::scenario::AXES;
use crate::setup::Plan;
use crate::solver::Totals;
use crate::text::{significant, with_unit};

/// In cells per step.
const SAFE_SPEED: f64 = 0.15;

pub fn has_diverged(totals: &Totals) -> bool {
    totals.fault.is_some() || !totals.liquid_mass.is_finite() || !totals.max_speed.is_finite()
}

/// `earlier_speed` is the highest speed at the last check that passed.
pub fn error(plan: &Plan, step: u64, totals: &Totals, earlier_speed: f64) -> Error {
    let units = &plan.units;
    let time = with_unit(units.time.to_file(step as f64), units.time.label);
    let mut message = format!("the flow diverged at step {step} (t = {time})");
    if let Some(fault) = totals.fault {
        let coordinate = |axis: usize| {
            let position = units.length.to_file(fault.cell[axis] as f64 + 0.5);
            format!("{} = {}", AXES[axis], with_unit(position, units.length.label))
        };
        let place: Vec<String> = (0..plan.problem.dimensions).map(coordinate).collect();
        message += &format!(", first near {}", place.join(", "));
    }
    let symptom = match totals.fault.map(|fault| fault.speed).filter(|speed| speed.is_finite()) {
        Some(speed) if speed > SAFE_SPEED => {
            format!("the speed there reached {} cells per step", significant(speed, 2))
        }
        _ => format!("the state is out of bounds, after speeds of {} cells per step", significant(earlier_speed, 2)),
    };
    message += &format!("\n  {symptom}; about {SAFE_SPEED} is safe");

    // A speed after the blow-up says nothing about the flow, so the advice rests on those before it.
    let shrink = (0.1 / earlier_speed.max(plan.expected_speed)).min(0.5);
    let time_step = (shrink * units.time_step()).min(plan.stable_time_step);
    message += &format!("\n  try: --set grid.time_step={time_step:.1e}");
    let is_nearly_inviscid = plan.problem.viscosity < 0.005;
    if is_nearly_inviscid && plan.problem.smagorinsky == 0.0 {
        message += "\n  or, since the viscosity is low for this grid: --set turbulence.smagorinsky=0.1";
    }
    Error::Diverged(message + "\n  or a finer grid, with --resolution")
}
