//! The notes and warnings of a plan.

use super::resolution::{self, too_narrow};
use super::{bodies, walls};
use crate::estimates::survey::Survey;
use crate::geometry::{Primitive, magnitude};
use crate::problem::drive::{Drive, Waves};
use crate::problem::{Face, Method, Port, quantity};
use crate::scenario::digits::short;
use crate::scenario::text::NOT_UNICODE;
use crate::scenario::{AXES, Fill, Fluid, FluidName, Interval, Loaded, Model, Phase, Precision, Scenario};
use crate::scene::placing;
use crate::setup::{Plan, tuning};

/// Further warnings of one kind are only counted.
const MAX_ALIKE: usize = 4;

/// How the input was taken, where it leaves room for doubt.
pub fn notes(plan: &Plan, loaded: &Loaded) -> Vec<String> {
    let (scenario, scene) = (&plan.scenario, &plan.scene);
    let fluids = [scenario.physics.liquid, scenario.physics.gas.filter(|_| scenario.model == Model::PhaseField)];
    let sources = fluids.into_iter().filter_map(named).map(|name| {
        let data = name.data();
        let (density, viscosity) = (data.density, short(data.dynamic_viscosity));
        format!("{}: {density} kg/m³ and {viscosity} Pa s ({})", word(name), data.source)
    });
    let zones = scene.zones.iter().enumerate();
    let meshes =
        zones.filter_map(|(index, zone)| Some(format!("regions.{index}: {}", placing::note(&zone.primitive)?)));
    let is_by_default = |region: &usize| scenario.regions[*region].shape.mesh().is_some_and(|it| it.cavities.is_none());
    let cavities = scene.cavities.iter().map(|cavity| cavity.region).filter(is_by_default).map(|region| {
        format!(
            "regions.{region}: the mesh seals off a cavity, which the liquid around it does not flood; \
             \"cavities\" can make it `liquid` or `solid`, or leave it as `painted`"
        )
    });
    let tables = plan.tables.iter().filter_map(|(key, table)| Some(format!("{key}: {}", table.note.as_ref()?)));
    let mut columns = Vec::from_iter(scenario.renamed_columns());
    columns.sort();
    let columns =
        columns.iter().map(|(taken, name)| format!("two measures have a column `{taken}`, so one is `{name}`"));
    let others = those_that_hold([
        (loaded.has_lost_letters(), NOT_UNICODE.into()),
        (lacks_tension(&loaded.scenario) && !tension_would_show(plan), no_tension(&loaded.scenario)),
    ]);
    sources.chain(meshes).chain(cavities).chain(tables).chain(columns).chain(others).collect()
}

fn named(fluid: Option<Fluid>) -> Option<FluidName> {
    if let Some(Fluid::Named(name)) = fluid { Some(name) } else { None }
}

fn word(name: FluidName) -> String {
    format!("{name:?}").to_lowercase()
}

pub fn subgrid_note(method: &Method, cell_reynolds: f64) -> String {
    let is_regularized = matches!(method, Method::FreeSurface(method) if method.regularized);
    format!(
        "the smallest eddies are finer than the grid (cell Reynolds number {cell_reynolds:.0}): \
         using {}a Smagorinsky subgrid model with the constant {}",
        if is_regularized { "the regularized collision and " } else { "" },
        tuning::SMAGORINSKY
    )
}

pub fn warnings(plan: &Plan, loaded: &Loaded, survey: &Survey, cell_reynolds: f64) -> Vec<String> {
    let kinds = [
        Vec::from_iter(loaded.mixture.clone()),
        omissions(plan, &loaded.scenario),
        stability(plan, survey, cell_reynolds),
        precision(plan),
        fit(plan),
        closed_box(plan, survey),
        waves(plan),
        walls::slanted_friction(plan, cell_reynolds),
        few(bodies::warnings(plan)),
        few(resolution::narrow_bodies(plan)),
        few(resolution::narrow_gaps(plan)),
        few(strays(plan)),
        schedule(plan),
    ];
    kinds.concat()
}

fn few(mut warnings: Vec<String>) -> Vec<String> {
    if warnings.len() > MAX_ALIKE + 1 {
        let rest = warnings.drain(MAX_ALIKE..).count();
        warnings.push(format!("and {rest} more like that"));
    }
    warnings
}

fn those_that_hold<const N: usize>(candidates: [(bool, String); N]) -> Vec<String> {
    candidates.into_iter().filter_map(|(holds, text)| holds.then_some(text)).collect()
}

fn lacks_tension(written: &Scenario) -> bool {
    written.physics.numbers.is_none() && written.physics.surface_tension.is_none()
}

/// The name of the liquid and its surface tension in air, if both are known.
fn usual_tension(scenario: &Scenario) -> Option<(String, f64)> {
    named(scenario.physics.liquid).and_then(|name| Some((word(name), name.data().surface_tension?)))
}

fn no_tension(scenario: &Scenario) -> String {
    let hint = usual_tension(scenario).map(|(name, tension)| format!("; that of {name} in air is {tension} N/m"));
    format!("surface tension is zero, as physics.surface_tension is left out{}", hint.unwrap_or_default())
}

/// Whether the grid would resolve the capillary length of a real liquid, sqrt(sigma / rho g), in a flow with a surface.
fn tension_would_show(plan: &Plan) -> bool {
    let Plan { problem, units, scenario, .. } = plan;
    let tension = usual_tension(scenario).map_or(tuning::USUAL_TENSION, |(_, tension)| tension);
    let has_surface =
        plan.liquid_fraction < plan.fluid_fraction || problem.ports().any(|it| it == Port::Inlet(Phase::Gas));
    let squared_length = units.surface_tension.to_lattice(tension) / magnitude(problem.gravity.steady);
    units.is_si() && has_surface && squared_length.sqrt() > tuning::SHORTEST_CAPILLARY_LENGTH
}

/// `written` is the scenario before its defaults were filled in.
fn omissions(plan: &Plan, written: &Scenario) -> Vec<String> {
    let physics = &written.physics;
    let is_dimensional = physics.numbers.is_none();
    let brings_liquid = |port| matches!(port, Port::Inlet(Phase::Liquid) | Port::Basin { .. });
    let has_liquid = plan.scene.stack().has(Fill::Liquid)
        || plan.scene.cavities.iter().any(|cavity| cavity.scene.background == Fill::Liquid)
        || plan.scene.array_bounds(Fill::Liquid).is_some()
        || plan.problem.ports().any(brings_liquid);
    those_that_hold([
        (is_dimensional && physics.gravity.is_none(), "gravity is zero, as physics.gravity is left out".into()),
        (lacks_tension(written) && tension_would_show(plan), no_tension(written)),
        (
            is_dimensional && physics.gas.is_none() && written.model == Model::PhaseField && !plan.units.is_si(),
            "the gas is air in SI units, but the liquid seems to be in others; give physics.gas".into(),
        ),
        (!has_liquid, "there is no liquid: no region, background or inflow brings any".into()),
    ])
}

fn stability(plan: &Plan, survey: &Survey, cell_reynolds: f64) -> Vec<String> {
    let Plan { problem, units, expected_speed, .. } = plan;
    let compression = 3.0 * (survey.head + survey.inlet_head) / units.velocity.factor.powi(2);
    let remedy = format!("; try --set grid.time_step={}", short(plan.stable_time_step));
    let endless = std::array::from_fn(|axis| match problem.faces[axis][0] {
        Face::Periodic => problem.gravity.steady[axis],
        _ => 0.0,
    });
    let has_friction = problem.walls.len() > 1;
    let final_speed = magnitude(endless) * plan.steps as f64;
    those_that_hold([
        (
            *expected_speed > tuning::RISKY_SPEED,
            format!("speeds may reach {} cells per step, which risks divergence{remedy}", short(*expected_speed)),
        ),
        (
            compression > tuning::RISKY_COMPRESSION,
            format!("weight and friction compress the liquid by {:.0}%{remedy}", 100.0 * compression),
        ),
        (
            problem.surface_tension > tuning::RISKY_TENSION,
            format!("a lattice surface tension of {} risks divergence{remedy}", short(problem.surface_tension)),
        ),
        (
            problem.viscosity > tuning::RISKY_VISCOSITY,
            format!("at a lattice viscosity of {}, walls and surfaces are inexact{remedy}", short(problem.viscosity)),
        ),
        (
            cell_reynolds > tuning::RISKY_CELL_REYNOLDS && problem.smagorinsky == 0.0,
            format!(
                "a cell Reynolds number of {cell_reynolds:.0} with no subgrid model risks divergence; \
                 try --set turbulence.smagorinsky={}",
                tuning::SMAGORINSKY
            ),
        ),
        (
            !has_friction && final_speed > tuning::RISKY_SPEED,
            format!(
                "nothing stops the fall along a periodic axis: it reaches {} cells per step by the end; \
                 give a smaller grid.time_step",
                short(final_speed)
            ),
        ),
    ])
}

fn precision(plan: &Plan) -> Vec<String> {
    let gravity = magnitude(plan.problem.gravity.steady);
    let is_half = plan.problem.precision == Precision::F16;
    those_that_hold([
        (is_half, "f16 keeps three digits: slow flows, small waves and the mass are less exact than with f32".into()),
        (
            is_half && gravity > 0.0 && gravity < tuning::F16_RESOLUTION * plan.expected_speed,
            "f16 is not enough for gravity here: what it adds in a step is below the rounding of the flow".into(),
        ),
    ])
}

/// What the cells cannot follow.
fn fit(plan: &Plan) -> Vec<String> {
    let Plan { problem, units, scene, .. } = plan;
    let rounded =
        (0..problem.dimensions).filter(|&axis| (scene.frame.size[axis] - problem.cells[axis] as f64).abs() > 0.01);
    let rounded = rounded.map(|axis| {
        let (cells, size) = (problem.cells[axis], units.length.to_file(problem.cells[axis] as f64));
        let size = quantity(size, units.length);
        format!("the domain is no whole number of cells along {}: its {cells} cells span {size}", AXES[axis])
    });
    let blocked = plan.openings.iter().filter(|opening| opening.is_inlet() && opening.footprint.blocked > 0.05);
    let blocked = blocked.map(|inlet| {
        let share = 100.0 * inlet.footprint.blocked;
        format!("{}: solids cover {share:.0}% of the inlet; a velocity acts only on the rest", inlet.key)
    });
    rounded.chain(blocked).collect()
}

/// Inlets without an outlet.
fn closed_box(plan: &Plan, survey: &Survey) -> Vec<String> {
    let Plan { problem, units, openings, .. } = plan;
    let inlets = openings.iter().filter(|opening| opening.is_inlet());
    let flows = inlets.map(|inlet| inlet.footprint.area * units.velocity.to_lattice(inlet.extremes.inward[1]));
    let (net, gross) = flows.fold((0.0, 0.0), |(net, gross), flow| (net + flow, gross + flow.abs()));
    if net.abs() <= 0.01 * gross || problem.has_outlets() {
        return Vec::new();
    }
    // Liquid that is drawn off leaves its room to the atmosphere, if there is any.
    let room = if net > 0.0 || survey.gas_fraction == 0.0 { survey.gas_fraction } else { f64::INFINITY };
    let steps = room * problem.volume() / net.abs();
    let (time, remedy) = (quantity(units.time.to_file(steps), units.time), "make a face `outflow`");
    those_that_hold([
        (steps < plan.steps as f64, format!("the inlets fill the box at t = {time}, and nothing can leave; {remedy}")),
        (
            matches!(problem.method, Method::PhaseField(_)) && !plan.has_closed_vessel,
            format!("the inlets squeeze the phase field's gas, which cannot leave; {remedy}, or set domain.sealed"),
        ),
    ])
}

/// What Stokes's theory or the grid cannot give a wave maker.
fn waves(plan: &Plan) -> Vec<String> {
    let doubts = |key: &str, waves: &Waves| {
        let (k, cells) = (waves.wave_number, plan.units.length.to_lattice(waves.height));
        let length = std::f64::consts::TAU / k;
        let ursell = waves.height * length * length / waves.depth.powi(3);
        let is_steep = waves.height > tuning::STEEPEST_WAVES * length * (k * waves.depth).tanh();
        those_that_hold([
            (
                is_steep || ursell > tuning::GREATEST_URSELL_NUMBER,
                format!(
                    "{key}: the waves are too high for Stokes's theory, which makes them, so they change as they run"
                ),
            ),
            (
                cells > 0.0 && cells < tuning::FEWEST_CELLS_IN_GAP,
                too_narrow(&format!("{key}: the band between trough and crest"), cells, tuning::FEWEST_CELLS_IN_GAP),
            ),
        ])
    };
    let makers = plan.openings.iter().filter_map(|opening| match &opening.drive {
        Drive::Waves(waves) => Some(doubts(&opening.key, waves)),
        _ => None,
    });
    makers.flatten().collect()
}

fn strays(plan: &Plan) -> Vec<String> {
    let domain = plan.scene.frame.domain();
    let is_outside = |primitive: &Primitive| {
        let common = primitive.bounds().intersection(&domain);
        common.is_none_or(|common| common.size().to_array()[..plan.problem.dimensions].contains(&0.0))
    };
    let outside = plan.scene.zones.iter().enumerate().filter(|(_, zone)| is_outside(&zone.primitive));
    outside.map(|(index, _)| format!("regions.{index} lies outside the domain; check its place and units")).collect()
}

fn schedule(plan: &Plan) -> Vec<String> {
    let (intervals, end_time) = (plan.intervals, plan.scenario.end_time);
    let mut warnings = those_that_hold([
        (plan.steps > tuning::MANY_STEPS, format!("the run takes {} steps", short(plan.steps as f64))),
        (end_time < plan.units.time_step(), "end_time is less than one time step".into()),
        (
            plan.scenario.output.times.iter().any(|&time| time > end_time),
            "some of output.times lie after end_time, and are not reached".into(),
        ),
    ]);
    for (key, interval) in [("frames", intervals.frames), ("fields", intervals.fields), ("surface", intervals.surface)]
    {
        let Interval::Every(time) = interval else { continue };
        let count = (end_time / time).min(plan.steps as f64);
        if count > tuning::MANY_FILES {
            warnings.push(format!("output.{key}_every asks for {count:.0} files"));
        }
    }
    warnings
}
