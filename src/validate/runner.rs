//! Makes one run of a case, or continues it, and stores its record.

use super::{Curves, Entry, Record, Store, Variant};
use crate::engine::{DeviceInfo, SharedEngine};
use crate::estimates::cost;
use crate::export::atomic;
use crate::export::folder::Series;
use crate::output::{folder, layout, ledger};
use crate::run::checkpoint::Checkpoint;
use crate::run::{Earlier, Run, RunOptions};
use crate::scenario::{Interval, Loaded};
use crate::setup::{self, Plan};
use crate::{Error, Result};

/// A longer run saves its state now and then, as any other does.
const SECONDS_WORTH_SAVING: f64 = 60.0;

/// Says which code the checkpoint in a run's folder comes from.
const CODE_FILE: &str = "code.txt";

/// A run that has been planned.
pub struct Task {
    pub entry: Entry,
    pub plan: Plan,
    pub device: DeviceInfo,
    /// A guess at its time.
    pub seconds: f64,
    variant: Variant,
    loaded: Loaded,
}

impl Task {
    /// `device_for` is given the number of cells.
    pub fn new<'a>(
        entry: Entry,
        variant: &Variant,
        device_for: impl Fn(f64) -> &'a DeviceInfo,
        threads: Option<usize>,
    ) -> Result<Self> {
        let mut loaded = entry.load(variant)?;
        let plan = setup::plan(&loaded)?;
        let device = device_for(plan.problem.cell_count()).clone();
        let seconds = cost::seconds(&plan, &device, threads);
        if seconds > SECONDS_WORTH_SAVING {
            loaded.scenario.output.checkpoint_every = Interval::End;
        }
        Ok(Self { entry, plan, device, seconds, variant: variant.clone(), loaded })
    }

    /// The stored record, if it comes from this code and this scenario.
    pub fn stored(&self, store: &Store) -> Option<Record> {
        let record = store.get(&self.entry, &self.variant);
        record.filter(|record| record.scenario_checksum == self.checksum() && record.code == Record::code())
    }

    /// Runs the case, from its checkpoint unless it is to start `afresh`. `None` if another program is running it.
    pub fn run(&self, store: &Store, engine: &SharedEngine, afresh: bool) -> Result<Option<Record>> {
        let out = store.run_folder(&self.entry, &self.variant);
        if folder::try_claim(&out)?.is_none() {
            return Ok(None);
        }
        let checkpoint = out.join(layout::CHECKPOINT);
        let prepare = |earlier| {
            Run::prepare(
                &self.loaded,
                engine,
                &RunOptions { out: out.clone(), earlier, last_step: None, ranks: Default::default() },
            )
        };
        let is_of_this_code = std::fs::read_to_string(out.join(CODE_FILE)).is_ok_and(|code| code == Record::code());
        let can_resume = !afresh && is_of_this_code && Checkpoint::open(&checkpoint).is_ok();
        let mut run = match can_resume.then(|| prepare(Earlier::Resume)) {
            Some(Err(Error::Input(cause))) => {
                log::info!("starting again: {}", cause.lines().next().unwrap_or_default());
                prepare(Earlier::Replace)?
            }
            Some(resumed) => resumed?,
            None => prepare(Earlier::Replace)?,
        };
        atomic::write(&out.join(CODE_FILE), Record::code())?;
        if run.simulation.step() > 0 {
            log::info!("resuming from step {}", run.simulation.step());
        }
        let (summary, outcome) = run.execute();
        let series = Series::read(&out.join(layout::SERIES))?;
        let finite = |column: &String| {
            let points = series.over_time(column).into_iter().flatten().filter(|point| point[1].is_finite());
            (column.clone(), points.collect())
        };
        let mut curves: Curves = series.columns.iter().skip(3).map(finite).collect();
        match outcome {
            Ok(()) => self.entry.case.observe(&mut run.simulation, &mut curves)?,
            Err(Error::Diverged(_)) => {}
            Err(other) => return Err(other),
        }
        let (address, variant) = (self.entry.to_string(), self.variant.clone());
        let record = Record {
            version: Record::VERSION,
            address,
            variant,
            code: Record::code(),
            scenario_checksum: self.checksum(),
            summary,
            curves,
        };
        store.put(&record)?;
        ledger::remove(&checkpoint)?;
        Ok(Some(record))
    }

    fn checksum(&self) -> u32 {
        crc32fast::hash(self.plan.scenario.to_json().as_bytes())
    }
}
