//! A solver that is spread over several ranks. The leader announces each call, and all then make it together.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Ranks, Traffic};
use crate::engine::{KernelName, SharedEngine};
use crate::estimates::cost;
use crate::run::interrupt;
use crate::scenario::{self, Overrides};
use crate::setup::{self, Painting, Plan};
use crate::solver::{self, CellBox, Partition, Sample, Sink, Solver, Source, Stepper, Tally, Totals, Workload};
use crate::sparse::Sparse;
use crate::upgrade::state::Conversion;
use crate::{Error, Result};

#[derive(Serialize, Deserialize)]
enum Order {
    /// `problem` is a checksum, and `by_layer` is empty for a run from step 0.
    Start {
        scenario: String,
        problem: u32,
        by_layer: Vec<Tally>,
    },
    Recut {
        partition: Partition,
        probed: Vec<[usize; 3]>,
        substeps: u64,
    },
    SetSubsteps(u64),
    Advance(u64),
    Finish,
    Profile(u64),
    Totals,
    Fill(CellBox),
    Sample(CellBox),
    SmoothPressureIn(Vec<[usize; 3]>),
    SmoothPressures,
    TakeImpulses,
    Save,
    Restore,
    Convert(Conversion),
    Quit,
}

/// What a rank tells the leader after each stretch of steps.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Member {
    is_interrupted: bool,
    pub peak_device_bytes: u64,
    pub traffic: Traffic,
}

fn encoded(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).unwrap_or_default()
}

fn decoded<T: for<'a> Deserialize<'a>>(bytes: &[u8]) -> Result<T> {
    serde_json::from_slice(bytes).map_err(|_| Error::Other("the ranks are not all the same program".into()))
}

fn announce(ranks: &Ranks, order: &Order) -> Result<()> {
    if ranks.count() > 1 { ranks.broadcast(encoded(order)).map(drop) } else { Ok(()) }
}

fn call_roll(ranks: &Ranks, engine: &SharedEngine) -> Result<Vec<Member>> {
    let own = Member {
        is_interrupted: interrupt::requested(),
        peak_device_bytes: engine.peak_bytes(),
        traffic: ranks.traffic(),
    };
    ranks.gather(encoded(&own))?.iter().map(|bytes| decoded(bytes)).collect()
}

/// The leader gets a warning unless all ranks have the same kind of device.
fn compare_devices(ranks: &Ranks, engine: &SharedEngine) -> Result<Option<String>> {
    let device = engine.info();
    let all = ranks.gather(format!("{} ({}, {})", device.name, device.kind, device.backend).into_bytes())?;
    Ok(all.iter().position(|other| *other != all[0]).map(|rank| {
        let [first, other] = [0, rank].map(|rank| String::from_utf8_lossy(&all[rank]));
        format!(
            "rank 0 runs on {first}, but rank {rank} on {other}; the slowest sets the pace, and the last digits of the \
             results depend on the cuts\n  try: one kind of device for all ranks, by --device"
        )
    }))
}

fn checksum(plan: &Plan) -> u32 {
    crc32fast::hash(format!("{:?}", plan.problem).as_bytes())
}

/// The cuts for so many ranks: by this content of each layer, or else by that of the start.
pub fn partition(plan: &Plan, painting: &Painting, ranks: usize, by_layer: &[Tally]) -> Result<Partition> {
    let problem = &plan.problem;
    let is_known = by_layer.len() == problem.cells[solver::layer_axis(problem)]
        && by_layer.iter().all(|layer| layer.colliding >= 0.0 && layer.at_surface >= 0.0);
    match ranks {
        1 => Ok(Partition::whole(problem)),
        _ if is_known => Workload::new(problem, by_layer).shared(ranks),
        _ => Workload::new(problem, &Tally::by_layer(problem, painting)).shared(ranks),
    }
}

/// This rank's solver, and the solids of the whole box.
fn start_slab(
    plan: &Plan,
    painting: Painting,
    engine: &SharedEngine,
    ranks: &Ranks,
    partition: &Partition,
) -> Result<(Stepper, Sparse<u8>)> {
    log::debug!("rank {} has the layers {:?}", ranks.rank(), partition.cells_of(ranks.rank()));
    let start = painting.start(partition.slab(plan.problem.cells, ranks.rank()))?;
    Ok((Stepper::start(engine, &plan.problem, &start, partition, ranks)?, start.all_solids))
}

/// [`start_slab`] with the cuts that a run begins with, which it returns too.
fn start_first_slab(
    plan: &Plan,
    engine: &SharedEngine,
    ranks: &Ranks,
    by_layer: &[Tally],
) -> Result<(Stepper, Sparse<u8>, Partition)> {
    let painting = plan.paint()?;
    let partition = partition(plan, &painting, ranks.count(), by_layer)?;
    let (solver, solids) = start_slab(plan, painting, engine, ranks, &partition)?;
    Ok((solver, solids, partition))
}

/// This rank's solver for new cuts, with the state that the leader's `source` gives.
fn restart_slab(
    plan: &Plan,
    engine: &SharedEngine,
    ranks: &Ranks,
    partition: &Partition,
    (probed, substeps): (&[[usize; 3]], u64),
    source: Source,
) -> Result<Stepper> {
    let (mut solver, _) = start_slab(plan, plan.paint()?, engine, ranks, partition)?;
    solver.smooth_pressure_in(probed)?;
    solver.set_substeps(substeps)?;
    solver.restore(source)?;
    Ok(solver)
}

/// Ends [`follow`] on the other ranks.
pub fn dismiss(ranks: &Ranks) {
    // The leader only sends, which cannot fail.
    announce(ranks, &Order::Quit).ok();
}

/// Does what the leader announces, until it is dismissed or any rank fails. `open` gives the engine for so many cells.
pub fn follow(ranks: &Ranks, open: &dyn Fn(f64) -> Result<SharedEngine>) {
    obey(ranks, open).unwrap_or_else(|error| ranks.alarm(&error));
}

fn obey(ranks: &Ranks, open: &dyn Fn(f64) -> Result<SharedEngine>) -> Result<()> {
    let (mut started, mut set_up) = (None::<Stepper>, None::<(Plan, SharedEngine)>);
    let no_source = &mut |_: &str, _| Ok(Vec::new());
    loop {
        match (decoded(&ranks.broadcast(Vec::new())?)?, started.as_mut().zip(set_up.as_ref())) {
            (Order::Start { scenario, problem, by_layer }, _) => {
                drop((started.take(), set_up.take()));
                let loaded = scenario::parse(scenario.as_bytes(), "scenario", Path::new("."), &Overrides::default())?;
                let plan = setup::plan(&loaded)?;
                if checksum(&plan) != problem {
                    return Err(Error::Input("the scenario, or a file that it names, is not as on rank 0".into()));
                }
                let engine = open(plan.problem.cell_count())?;
                cost::require_fit(&plan, engine.info(), ranks.place())?;
                compare_devices(ranks, &engine)?;
                started = Some(start_first_slab(&plan, &engine, ranks, &by_layer)?.0);
                set_up = Some((plan, engine));
            }
            (Order::Quit, _) | (_, None) => return Ok(()),
            (Order::Recut { partition, probed, substeps }, Some((_, (plan, engine)))) => {
                drop(started.take());
                started = Some(restart_slab(plan, engine, ranks, &partition, (&probed, substeps), no_source)?);
            }
            (Order::Advance(steps), Some((solver, (_, engine)))) => {
                // The leader reports a lack of memory, and then saves the state.
                solver.advance(steps).or_else(|error| if solver.is_out_of_memory() { Ok(()) } else { Err(error) })?;
                call_roll(ranks, engine)?;
            }
            (Order::SetSubsteps(count), Some((solver, _))) => solver.set_substeps(count)?,
            (Order::Finish, Some((solver, _))) => solver.finish()?,
            (Order::Profile(steps), Some((solver, _))) => drop(solver.profile(steps)?),
            (Order::Totals, Some((solver, _))) => drop(solver.totals()?),
            (Order::Fill(cells), Some((solver, _))) => drop(solver.fill(&cells)?),
            (Order::Sample(cells), Some((solver, _))) => drop(solver.sample(&cells)?),
            (Order::SmoothPressureIn(cells), Some((solver, _))) => solver.smooth_pressure_in(&cells)?,
            (Order::SmoothPressures, Some((solver, _))) => drop(solver.smooth_pressures()?),
            (Order::TakeImpulses, Some((solver, _))) => drop(solver.take_impulses()?),
            (Order::Save, Some((solver, _))) => solver.save(&mut |_, _| Ok(()))?,
            (Order::Restore, Some((solver, _))) => solver.restore(no_source)?,
            (Order::Convert(conversion), Some((solver, _))) => {
                solver.replace_state(|level| conversion.restore(level, no_source))?
            }
        }
    }
}

/// The leader's solver, or that of a process on its own.
pub struct Team {
    /// Where new cuts have failed, only the step that was saved for them is left.
    own: std::result::Result<Stepper, u64>,
    ranks: Ranks,
    engine: SharedEngine,
    partition: Partition,
    probed: Vec<[usize; 3]>,
    members: Vec<Member>,
}

impl Team {
    /// Sets the plan up on all ranks. It also returns the solids of the whole box.
    pub fn start(
        plan: &mut Plan,
        engine: &SharedEngine,
        ranks: &Ranks,
        by_layer: &[Tally],
    ) -> Result<(Self, Sparse<u8>)> {
        cost::require_fit(plan, engine.info(), ranks.place())?;
        if ranks.count() > 1 {
            let scenario = plan.scenario.to_json();
            announce(ranks, &Order::Start { scenario, problem: checksum(plan), by_layer: by_layer.into() })?;
            plan.warnings.extend(compare_devices(ranks, engine)?);
        }
        let (own, solids, partition) =
            start_first_slab(plan, engine, ranks, by_layer).inspect_err(|error| ranks.alarm(error))?;
        let (ranks, engine, probed, members) = (ranks.clone(), engine.clone(), Vec::new(), Vec::new());
        Ok((Self { own: Ok(own), ranks, engine, partition, probed, members }, solids))
    }

    pub fn ranks(&self) -> &Ranks {
        &self.ranks
    }

    pub fn partition(&self) -> &Partition {
        &self.partition
    }

    /// The latest of all ranks; nothing for a single one.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// `source` gives the present state. Each rank drops its slab first, so that none holds two.
    pub fn recut(&mut self, plan: &Plan, partition: Partition, source: Source) -> Result<()> {
        let substeps = self.own.as_ref().map_or(1, Stepper::substeps);
        announce(&self.ranks, &Order::Recut { partition: partition.clone(), probed: self.probed.clone(), substeps })?;
        self.release();
        let own = restart_slab(plan, &self.engine, &self.ranks, &partition, (&self.probed, substeps), source);
        (self.own, self.partition) = (Ok(own.inspect_err(|error| self.ranks.alarm(error))?), partition);
        Ok(())
    }

    /// Frees the leader's slab. No call may follow.
    pub fn release(&mut self) {
        self.own = Err(self.step());
    }

    pub fn set_substeps(&mut self, count: u64) -> Result<()> {
        self.together(Order::SetSubsteps(count), |own| own.set_substeps(count))
    }

    /// [`Solver::restore`] for a state that needs a conversion.
    pub fn convert(&mut self, conversion: Conversion, source: Source) -> Result<()> {
        self.together(Order::Convert(conversion), |own| own.replace_state(|level| conversion.restore(level, source)))
    }

    /// A call that fails leaves the others waiting, so it raises the alarm.
    fn together<T>(&mut self, order: Order, call: impl FnOnce(&mut Stepper) -> Result<T>) -> Result<T> {
        let own = self.own.as_mut().map_err(|_| Error::Other("the state is only in the checkpoint".into()))?;
        announce(&self.ranks, &order)?;
        call(own).inspect_err(|error| self.ranks.alarm(error))
    }
}

impl Solver for Team {
    fn advance(&mut self, steps: u64) -> Result<()> {
        let outcome = self.together(Order::Advance(steps), |own| match own.advance(steps) {
            Err(error) if !own.is_out_of_memory() => Err(error),
            outcome => Ok(outcome),
        })?;
        if self.ranks.count() > 1 {
            self.members = call_roll(&self.ranks, &self.engine)?;
        }
        if self.members.iter().any(|member| member.is_interrupted) {
            interrupt::request();
        }
        outcome
    }

    fn finish(&mut self) -> Result<()> {
        self.together(Order::Finish, |own| own.finish())
    }

    fn profile(&mut self, steps: u64) -> Result<Vec<(KernelName, f64)>> {
        self.together(Order::Profile(steps), |own| own.profile(steps))
    }

    fn step(&self) -> u64 {
        self.own.as_ref().map_or_else(|&saved| saved, |own| own.step())
    }

    fn totals(&mut self) -> Result<Totals> {
        self.together(Order::Totals, |own| own.totals())
    }

    fn fill(&mut self, cells: &CellBox) -> Result<Vec<f32>> {
        self.together(Order::Fill(cells.clone()), |own| own.fill(cells))
    }

    fn sample(&mut self, cells: &CellBox) -> Result<Vec<Sample>> {
        self.together(Order::Sample(cells.clone()), |own| own.sample(cells))
    }

    fn smooth_pressure_in(&mut self, cells: &[[usize; 3]]) -> Result<()> {
        self.probed = cells.into();
        self.together(Order::SmoothPressureIn(cells.into()), |own| own.smooth_pressure_in(cells))
    }

    fn smooth_pressures(&mut self) -> Result<std::collections::BTreeMap<[usize; 3], f32>> {
        self.together(Order::SmoothPressures, |own| own.smooth_pressures())
    }

    fn take_impulses(&mut self) -> Result<solver::Impulses> {
        self.together(Order::TakeImpulses, |own| own.take_impulses())
    }

    fn bodies(&self) -> Vec<solver::BodyReading> {
        self.own.as_ref().map_or_else(|_| Vec::new(), |own| own.bodies())
    }

    /// After a failure of the sink, the rest of the state is still taken in, so that the run can go on.
    fn save(&mut self, sink: Sink) -> Result<()> {
        let mut written = Ok(());
        self.together(Order::Save, |own| {
            own.save(&mut |name, bytes| {
                written = std::mem::replace(&mut written, Ok(())).and_then(|()| sink(name, bytes));
                Ok(())
            })
        })?;
        written
    }

    fn restore(&mut self, source: Source) -> Result<()> {
        self.together(Order::Restore, |own| own.restore(source))
    }
}
