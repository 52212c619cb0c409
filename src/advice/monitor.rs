//! A run's doubts about itself, from the totals of its regular checks.

use serde::{Deserialize, Serialize};

use crate::geometry::{Vector, by_axis, magnitude};
use crate::problem::{Face, Method, Port, Problem};
use crate::setup::{Plan, tuning};
use crate::solver::Totals;
use crate::text::{significant, with_unit};

/// The share of the liquid in pieces that the grid does not resolve.
const MOST_UNRESOLVED: f64 = 0.1;
/// A compression or a spray counts once it has lasted this many checks, so that the moment of an impact does not.
const LASTING: u32 = 3;

// Energy may appear up to the sum of these shares, which cover how well it is measured.

/// Of the highest kinetic energy so far.
const KINETIC_ALLOWANCE: f64 = 0.1;
/// Of the surface energy, or of the range that it has covered if that gives less.
const SURFACE_ALLOWANCE: f64 = 0.02;
const SURFACE_RANGE_ALLOWANCE: f64 = 4.0;
/// Of the potential energy above the lowest corner of the box.
const POTENTIAL_ALLOWANCE: f64 = 1e-5;
/// The same for the phase field, whose profile moves liquid without any flow.
const DIFFUSE_POTENTIAL_ALLOWANCE: f64 = 1e-3;

/// The energies of the fluid, in lattice units.
#[derive(Clone, Copy, Debug)]
pub struct Energy {
    pub kinetic: f64,
    pub potential: f64,
    pub surface: f64,
    pub elastic: f64,
}

impl Energy {
    pub fn of(problem: &Problem, totals: &Totals) -> Self {
        let gravity = problem.gravity.steady;
        let lowest = by_axis(|axis| if gravity[axis] > 0.0 { problem.cells[axis] as f64 } else { 0.0 });
        let buoyant = match &problem.method {
            Method::FreeSurface(_) => 1.0,
            Method::PhaseField(method) => 1.0 - method.gas_density,
        };
        Self {
            kinetic: totals.kinetic_energy,
            potential: totals.potential_energy + buoyant * totals.liquid_mass * Vector::from(gravity).dot(lowest),
            surface: problem.surface_tension * totals.surface_area,
            elastic: totals.elastic_energy,
        }
    }

    pub fn total(&self) -> f64 {
        self.kinetic + self.potential + self.surface + self.elastic
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Doubt {
    Compression,
    Energy,
    Unresolved,
}

/// What has been seen so far. Checkpoints hold it, so that a resumed run warns as an unbroken one does.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Monitor {
    /// At most one of each kind.
    warnings: Vec<(Doubt, String)>,
    least_energy: Option<f64>,
    most_kinetic_energy: f64,
    surface_energies: Option<[f64; 2]>,
    /// The phase field's liquid mass less the volume within its surface, at the first check.
    first_halo: Option<f64>,
    checks_compressed: u32,
    checks_unresolved: u32,
}

impl Monitor {
    pub fn warnings(&self) -> impl Iterator<Item = &String> {
        self.warnings.iter().map(|(_, text)| text)
    }

    /// A new time step changes the energy that compression holds.
    pub fn forget_energy(&mut self) {
        self.least_energy = None;
    }

    /// Logs each new doubt as a warning.
    pub fn check(&mut self, plan: &Plan, step: u64, totals: &Totals) {
        let found = [
            (Doubt::Compression, self.compression(plan, totals)),
            (Doubt::Energy, self.energy(plan, totals)),
            (Doubt::Unresolved, self.unresolved(plan, totals)),
        ];
        for (doubt, text) in found {
            if let Some(text) = text.filter(|_| self.warnings.iter().all(|(known, _)| *known != doubt)) {
                let time = with_unit(plan.units.time.to_file(step as f64), plan.units.time.label);
                let warning = format!("at t = {time}, {text}");
                log::warn!("{warning}");
                self.warnings.push((doubt, warning));
            }
        }
    }

    fn compression(&mut self, plan: &Plan, totals: &Totals) -> Option<String> {
        let compression = totals.compression;
        // It goes with the square of the time step. It may still be rising, so the advice leaves room.
        let time_step = 0.5 * plan.units.time_step() * (tuning::COMPRESSION / compression).sqrt();
        has_lasted(&mut self.checks_compressed, compression > tuning::MOST_COMPRESSION).then(|| {
            format!(
                "pressure changes the liquid's density by {:.0}%, so it flows more like a gas; \
                 try --set grid.time_step={time_step:.1e}",
                100.0 * compression
            )
        })
    }

    fn energy(&mut self, plan: &Plan, totals: &Totals) -> Option<String> {
        let energy = Energy::of(&plan.problem, totals);
        let least = self.least_energy.map_or(energy.total(), |least| least.min(energy.total()));
        self.least_energy = Some(least);
        self.most_kinetic_energy = self.most_kinetic_energy.max(energy.kinetic);
        let [smallest, largest] = self.surface_energies.get_or_insert([energy.surface; 2]);
        (*smallest, *largest) = (smallest.min(energy.surface), largest.max(energy.surface));
        // Only motion counts: the other terms also shift when a start settles.
        let gain = (energy.total() - least).min(energy.kinetic);
        let potential_allowance = match plan.problem.method {
            Method::FreeSurface(_) => POTENTIAL_ALLOWANCE,
            Method::PhaseField(_) => DIFFUSE_POTENTIAL_ALLOWANCE,
        };
        let allowance = KINETIC_ALLOWANCE * self.most_kinetic_energy
            + (SURFACE_ALLOWANCE * energy.surface).min(SURFACE_RANGE_ALLOWANCE * (*largest - *smallest))
            + potential_allowance * energy.potential;
        // Bubbles under a high pressure store energy that is not counted.
        let is_squeezed = self.warnings.iter().any(|(doubt, _)| *doubt == Doubt::Compression);
        (gain > allowance && !is_driven(plan) && !is_squeezed).then(|| {
            let speed = plan.units.velocity.to_file((2.0 * gain / totals.liquid_mass).sqrt());
            format!(
                "energy has appeared from nowhere, enough for a speed of {} in all the liquid; \
                 try --set grid.time_step={:.1e}, or a finer grid",
                with_unit(speed, plan.units.velocity.label),
                0.5 * plan.units.time_step().min(plan.stable_time_step),
            )
        })
    }

    fn unresolved(&mut self, plan: &Plan, totals: &Totals) -> Option<String> {
        let (liquid, gas) = (totals.liquid.volume, totals.gas.volume);
        let (share, what) = match plan.problem.method {
            Method::FreeSurface(_) => (totals.unresolved_volume / liquid.max(1.0), "liquid is in drops and sheets"),
            // Pieces that are too small dissolve: their phi stays, but no longer lies within a surface.
            Method::PhaseField(_) => {
                let halo = totals.liquid_mass - liquid;
                let dissolved = halo - *self.first_halo.get_or_insert(halo);
                if dissolved > 0.0 {
                    (dissolved / (liquid + dissolved), "liquid is in drops and sheets")
                } else {
                    (-dissolved / (gas - dissolved).max(1.0), "gas is in bubbles and films")
                }
            }
        };
        has_lasted(&mut self.checks_unresolved, share > MOST_UNRESOLVED).then(|| {
            format!(
                "{:.0}% of the {what} that are too thin for the grid, and their motion is rough at best; \
                 try --set grid.cell_size={}",
                100.0 * share,
                significant(0.5 * plan.units.cell_size(), 3),
            )
        })
    }
}

fn has_lasted(checks: &mut u32, holds: bool) -> bool {
    *checks = if holds { checks.saturating_add(1) } else { 0 };
    *checks >= LASTING
}

/// Whether anything works on the fluid that [`Energy`] leaves out.
fn is_driven(plan: &Plan) -> bool {
    let problem = &plan.problem;
    let falls_on = (0..3).any(|axis| problem.faces[axis][0] == Face::Periodic && problem.gravity.steady[axis] != 0.0);
    let wets = |angle: f64| angle.cos().abs() > 1e-9 && problem.surface_tension != 0.0;
    falls_on
        || plan.has_gas_spring
        || problem.body_count() > 0
        || !problem.gravity.oscillations.is_empty()
        || problem.ports().any(|port| port != Port::Vent)
        || problem.walls.iter().any(|wall| magnitude(wall.velocity) > 0.0 || wall.contact_angle.is_some_and(wets))
}
