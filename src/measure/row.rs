//! One row of the series, in the file's units.

use std::collections::BTreeMap;

use super::{Flow, Loads, census, crater, cut, extent, flow_rate, in_cells, load, probe, surface_height};
use crate::Result;
use crate::geometry::Vector;
use crate::problem::Scale;
use crate::scenario::{AXES, Measure, Phase};
use crate::setup::Plan;
use crate::solver::Totals;

/// The values of one instant, under the names and in the order of the columns of `series.csv`.
///
/// A value that does not exist, such as the centroid of no gas, is NaN.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Measurements {
    values: Vec<(String, f64)>,
}

impl Measurements {
    /// The value of a column, if there is one of this name.
    pub fn get(&self, column: &str) -> Option<f64> {
        self.iter().find(|&(name, _)| name == column).map(|(_, value)| value)
    }

    /// Each column's name and value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, f64)> {
        self.values.iter().map(|(name, value)| (name.as_str(), *value))
    }

    fn push(&mut self, name: impl Into<String>, scale: Scale, lattice: f64) {
        self.values.push((name.into(), scale.to_file(lattice)));
    }

    fn push_vector(&mut self, prefix: &str, axes: &[&str], scale: Scale, lattice: [f64; 3]) {
        for (axis, component) in axes.iter().zip(lattice) {
            self.push(format!("{prefix}{axis}"), scale, component);
        }
    }
}

/// The centroid of each solid that a force is measured on, by its name.
pub type Pivots = BTreeMap<String, Vector>;

/// Takes every measure of the plan that has columns. `totals` are those of the present step.
pub fn measurements(
    flow: &mut Flow,
    plan: &Plan,
    totals: &Totals,
    pivots: &Pivots,
    loads: &Loads,
) -> Result<Measurements> {
    let (domain, units) = (flow.domain, &plan.units);
    let axes = &AXES[..domain.dimensions];
    let (turning_axes, bodies) = (if axes.len() == 2 { 2..3 } else { 0..3 }, flow.solver.bodies());
    let step = flow.solver.step() as f64;
    let mut row = Measurements { values: vec![("step".into(), step)] };
    row.push("time", units.time, step);
    row.push("liquid_mass", units.mass, totals.liquid_mass * domain.images());
    row.push("liquid_volume", units.volume, totals.liquid.volume * domain.images());
    row.push("max_speed", units.velocity, totals.max_speed);
    let renamed = plan.scenario.renamed_columns();
    let unique = |name: String| renamed.get(&name).cloned().unwrap_or(name);
    let has_probes = plan.scenario.measure.iter().any(|measure| matches!(measure, Measure::Probe { .. }));
    let means = if has_probes { flow.solver.smooth_pressures()? } else { BTreeMap::new() };
    for measure in &plan.scenario.measure {
        match measure {
            Measure::SurfaceHeight { name, at } => {
                row.push(name, units.length, surface_height(flow, in_cells(at, units))?);
            }
            Measure::Centroid { name, of } => {
                let phase = if *of == Phase::Liquid { totals.liquid } else { totals.gas };
                let if_present = |vector: [f64; 3]| if phase.volume > 0.0 { vector } else { [f64::NAN; 3] };
                let centre = std::array::from_fn(|axis| domain.mirror_plane(axis).unwrap_or(phase.centroid[axis]));
                let velocity = domain.symmetric_part(phase.velocity);
                row.push_vector(&format!("{name}_"), axes, units.length, if_present(centre));
                row.push(format!("{name}_volume"), units.volume, phase.volume * domain.images());
                row.push_vector(&format!("{name}_u"), axes, units.velocity, if_present(velocity));
            }
            Measure::Extent { name, of } => {
                let bounds = extent(flow, *of == Phase::Liquid)?.unwrap_or([[f64::NAN; 2]; 3]);
                for (axis, [min, max]) in axes.iter().zip(bounds) {
                    row.push(format!("{name}_min_{axis}"), units.length, min);
                    row.push(format!("{name}_max_{axis}"), units.length, max);
                }
            }
            Measure::Probe { name, at } => {
                let reading = probe(flow, in_cells(at, units), &means)?;
                row.push(format!("{name}_pressure"), units.pressure, reading.pressure);
                row.values.push((format!("{name}_fill"), reading.fill));
                row.push_vector(&format!("{name}_u"), axes, units.velocity, reading.velocity);
                row.push(unique(format!("{name}_raw_pressure")), units.pressure, reading.raw_pressure);
            }
            Measure::Crater { name, level, plane } => {
                let crater = crater(flow, units.length.to_lattice(*level), cut(*plane, units))?;
                row.push(format!("{name}_cavity_depth"), units.length, crater.depth);
                row.push(format!("{name}_crown_diameter"), units.length, crater.width);
            }
            Measure::Force { name, on, about } => {
                let wall = plan.solids[on];
                let centre = bodies.get(usize::from(wall) - 1).filter(|_| about.is_none()).map(|body| body.center);
                let pivot = about.as_ref().map(|at| in_cells(at, units)).or(centre).map_or(pivots[on], Vector::from);
                let [force, torque] = load(domain, loads, wall, pivot, centre.is_some());
                row.push_vector(&format!("{name}_f"), axes, units.force, force.into());
                for axis in turning_axes.clone() {
                    row.push(unique(format!("{name}_t{}", AXES[axis])), units.torque, torque[axis]);
                }
            }
            Measure::Body { name, on } => {
                let body = bodies[usize::from(plan.solids[on]) - 1];
                row.push_vector(&format!("{name}_"), axes, units.length, body.center);
                row.push_vector(&format!("{name}_u"), axes, units.velocity, body.velocity);
                let angle = |axis: usize| (format!("{name}_r{}", AXES[axis]), body.angles[axis].to_degrees());
                row.values.extend(turning_axes.clone().map(angle));
            }
            Measure::FlowRate { name, plane } => {
                let width = plan.interface_width().filter(|_| plan.problem.is_improved()).map(|width| width as f32);
                let rate = flow_rate(flow, plane.axis(), units.length.to_lattice(plane.position()), width)?;
                row.push(name, units.flow_rate, rate);
            }
            Measure::Bubbles { name } | Measure::Drops { name } => {
                let members = census(flow, plan, measure.counted_fluid().unwrap_or_default())?;
                row.values.push((format!("{name}_count"), members.len() as f64));
                row.push(format!("{name}_volume"), units.volume, members.iter().map(|member| member.volume).sum());
            }
            Measure::Profile { .. } | Measure::Outline { .. } => {}
        }
    }
    Ok(row)
}
