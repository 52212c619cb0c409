//! The memory and the time that a plan will take, known before anything is allocated.

use super::text;
use crate::engine::{self, DeviceInfo, DeviceKind};
use crate::scenario::Precision;
use crate::setup::{Method, Plan, Port, Problem};
use crate::{Error, Result, render, solver};

/// The painted start, and later the fields on their way to the disk.
const HOST_BYTES_PER_CELL: f64 = 24.0;
/// Beyond this no device is large enough, and byte counts would overflow.
const MOST_CELLS: f64 = 1e13;

/// The device memory of the solver at the start.
pub fn device_bytes(problem: &Problem, liquid_fraction: f64) -> f64 {
    let cells = problem.cell_count();
    if cells > MOST_CELLS { 100.0 * cells } else { solver::device_bytes(problem, liquid_fraction) as f64 }
}

/// Refuses a plan that the device cannot hold, and names a resolution that it can.
pub fn require_fit(plan: &Plan, device: &DeviceInfo) -> Result<()> {
    if plan.problem.precision == Precision::F64 && !device.has_f64 {
        return Err(Error::Device(format!("{} has no 64-bit floats\n  try: --device cpu", device.name)));
    }
    let host_memory = match device.kind {
        DeviceKind::Hardware => engine::list().last().map(|native| native.memory_bytes as f64),
        DeviceKind::Software | DeviceKind::Native => None,
    };
    let shortfall = |scale: f64| shortfall(plan, scale, device, host_memory);
    let Some(cause) = shortfall(1.0) else { return Ok(()) };

    // Free memory varies from run to run, so the advice keeps a margin.
    let mut scales = std::iter::successors(Some(1.0), |scale| Some(scale * 0.98)).take(2000);
    let fitting = scales.find(|&scale| shortfall(scale * 1.05).is_none());
    let grid = plan.problem.cells[..plan.problem.dimensions].iter().map(usize::to_string).collect::<Vec<_>>();
    let advice = match fitting.map(|scale| scale * resolution(plan)) {
        Some(fits) if fits >= 1.0 => format!("try: --resolution {}", fits.floor()),
        Some(fits) => format!("try: --resolution {}", text::significant(0.95 * fits, 2)),
        None => "try: another --device".into(),
    };
    Err(Error::Device(format!("the grid of {} cells is too big: {cause}\n  {advice}", grid.join(" x "))))
}

/// What is lacking for the plan with `scale` times the cells along each axis.
fn shortfall(plan: &Plan, scale: f64, device: &DeviceInfo, host_memory: Option<f64>) -> Option<String> {
    let mut problem = plan.problem.clone();
    for count in &mut problem.cells[..problem.dimensions] {
        *count = (*count as f64 * scale).ceil() as usize;
    }
    let images = f64::from(1 << plan.mirrors.iter().flatten().count());
    let host = HOST_BYTES_PER_CELL * problem.cell_count() * images;
    let pictures = render::device_bytes(plan) as f64 * problem.cell_count() / plan.problem.cell_count();
    let on_device = device_bytes(&problem, plan.liquid_fraction) + pictures;
    let needed = on_device + if host_memory.is_none() { host } else { 0.0 };
    let lacks = |what: &str, needed: f64, owner: &str, has: f64| {
        (needed > has).then(|| format!("it needs {} {what}, and {owner} {}", text::bytes(needed), text::bytes(has)))
    };
    lacks("of memory", needed, &format!("{} has", device.name), device.memory_bytes as f64)
        .or_else(|| lacks("of main memory", host, "this machine has", host_memory?))
        .or_else(|| {
            let plane = solver::largest_plane_bytes(&problem, plan.liquid_fraction) as f64;
            lacks("in one buffer", plane, &format!("{} allows", device.name), device.max_plane_bytes as f64)
        })
}

/// The value of `--resolution` that gives the plan's own cells.
fn resolution(plan: &Plan) -> f64 {
    let scenario = &plan.scenario;
    let has_unit_length = scenario.grid.resolution.is_some() || scenario.physics.numbers.is_some();
    let unstated = if has_unit_length { 1.0 } else { scenario.domain.size.iter().copied().fold(0.0, f64::max) };
    scenario.grid.reference_length.unwrap_or(unstated) / plan.units.cell_size()
}

/// A guess at the stepping time, from typical rates of each kind of device. `bench` measures the real ones.
pub fn seconds(plan: &Plan, device: &DeviceInfo, threads: Option<usize>) -> f64 {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    // Memory, not arithmetic, limits a processor with many cores.
    let cores = threads.unwrap_or(cores).min(cores).min(16) as f64;
    let (bulk_rate, seconds_per_step) = match device.kind {
        DeviceKind::Native => (90e6 * cores, 2e-5),
        DeviceKind::Software => (6e6 * cores, 3e-4),
        DeviceKind::Hardware => (1500e6, 1e-4),
    };
    let (problem, cells) = (&plan.problem, plan.problem.cell_count());
    let has_inlet = problem.ports().any(|port| matches!(port, Port::Inlet(_)));
    // In bulk updates. A lively surface is taken to be as large as a section of the box.
    let surface = if problem.dimensions == 2 { 25.0 * cells.sqrt() } else { 100.0 * cells.powf(2.0 / 3.0) };
    let work = match problem.method {
        Method::FreeSurface(_) => {
            cells * (plan.liquid_fraction + if has_inlet { 0.25 } else { 0.0 }).min(1.0) + surface
        }
        Method::PhaseField(_) => 4.5 * cells,
    };
    let width = if problem.precision == Precision::F64 { 2.0 } else { 1.0 };
    plan.steps as f64 * (seconds_per_step + width * work / bulk_rate)
}
