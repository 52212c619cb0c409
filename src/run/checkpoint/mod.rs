//! The state from which a run resumes: a JSON header, the series so far, and the solver's own sections.

pub mod container;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Simulation;
use super::simulation::Work;
use super::text::significant;
use super::watch::Watch;
use super::written::Written;
use crate::export::atomic;
use crate::scenario::table::Table;
use crate::scenario::{Cavities, Fill, Loaded, Scenario};
use crate::setup::{self, Plan};
use crate::solver::{Partition, Tally};
use crate::{Error, Result};
use container::{Reader, Unreadable};

const _: () = assert!(container::VERSION == crate::solver::STATE_VERSION);

/// A time step that is longer than the chosen one by this factor raises the errors of compression by half.
const MOST_STEP_EXCESS: f64 = 1.25;
const MOST_HEADER_BYTES: usize = 64 << 20;
const MOST_SERIES_BYTES: usize = 1 << 31;
/// Keys of a scenario that may change between the parts of a run. A mesh is known by its cells, not its `path`,
/// and a table by the values that it has given.
const FREE_KEYS: [&str; 6] = ["end_time", "output", "description", "$schema", "path", "file"];

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Header {
    step: u64,
    time_step: f64,
    scenario: Value,
    solid_checksum: u32,
    work: Work,
    written: Written,
    #[serde(default)]
    watch: Watch,
    /// Where the ranks of a resumed run cut the grid follows from it.
    #[serde(default)]
    by_layer: Vec<Tally>,
    /// By key, a checksum of what each table from a file has given so far. Earlier releases kept none.
    tables: Option<BTreeMap<String, u32>>,
}

/// Replaces the checkpoint at `path`.
pub(super) fn save(path: &Path, simulation: &mut Simulation, written: &Written, series: &str) -> Result<()> {
    let header = Header {
        step: simulation.step(),
        time_step: simulation.time_step(),
        scenario: simulation.plan().scenario.to_value(),
        solid_checksum: simulation.solid_checksum(),
        work: simulation.work(),
        written: written.clone(),
        watch: simulation.watch.clone(),
        by_layer: simulation.by_layer().into(),
        tables: Some(table_checksums(simulation.plan(), simulation.step())),
    };
    atomic::write_with(path, |file| {
        let mut container = container::Writer::new(file)?;
        container.section("header", &serde_json::to_vec(&header)?)?;
        container.section("series", series.as_bytes())?;
        let mut section =
            |name: &str, bytes: &[u8]| container.section(name, bytes).map_err(|it| Error::Other(it.to_string()));
        simulation.solver().save(&mut section).map_err(io::Error::other)?;
        container.finish().map(drop)
    })
}

/// Over the steps up to this one. Single precision hides the round-off of saving a table in other units.
fn table_checksums(plan: &Plan, last_step: u64) -> BTreeMap<String, u32> {
    let checksum = |table: &Table| {
        let mut checksum = crc32fast::Hasher::new();
        let values = (0..=last_step).map(|step| table.at(step as f64 * plan.units.time_step()) as f32 + 0.0);
        values.for_each(|value| checksum.update(&value.to_le_bytes()));
        checksum.finalize()
    };
    plan.tables.iter().map(|(key, table)| (key.clone(), checksum(table))).collect()
}

/// A checkpoint whose header has been read.
pub struct Checkpoint {
    path: PathBuf,
    header: Header,
    reader: Reader<BufReader<File>>,
}

impl Checkpoint {
    pub fn open(path: &Path) -> Result<Self> {
        let read = || {
            let mut reader = Reader::new(BufReader::new(File::open(path).map_err(Unreadable::Io)?))?;
            let header = serde_json::from_slice(&reader.section("header", MOST_HEADER_BYTES)?);
            let header = header.map_err(|cause| Unreadable::Damaged(format!("its header is wrong: {cause}")))?;
            Ok(Self { path: path.into(), header, reader })
        };
        read().map_err(|cause| unreadable(path, cause))
    }

    pub fn step(&self) -> u64 {
        self.header.step
    }

    pub(super) fn written(&self) -> &Written {
        &self.header.written
    }

    pub fn by_layer(&self) -> &[Tally] {
        &self.header.by_layer
    }

    /// Plans a scenario that continues this state. It may differ in its end and its outputs only.
    pub fn plan(&self, loaded: &Loaded) -> Result<Plan> {
        let loaded = &self.with_its_defaults(loaded);
        let mut plan = setup::plan(loaded)?;
        if plan.units.time_step() != self.header.time_step && loaded.scenario.grid.time_step.is_none() {
            // The run goes on with the time step that it began with, whatever a later release would choose.
            let mut pinned = loaded.clone();
            pinned.scenario.grid.time_step = Some(self.header.time_step);
            let excess = self.header.time_step / plan.units.time_step();
            plan = setup::plan(&pinned).unwrap_or(plan);
            if excess > MOST_STEP_EXCESS {
                plan.warnings.push(format!(
                    "the run keeps its time step, which is {} times as long as the flow up to this end time calls for\n  \
                     try: --force, to start again with a shorter one",
                    significant(excess, 2)
                ));
            }
        }
        let (mut saved, now) = (self.header.scenario.clone(), plan.scenario.to_value());
        if self.reader.version() == 1 && saved["free_surface"].is_object() && saved["turbulence"].is_object() {
            // Version 1 knew no such keys. Its states go on with either value of the first.
            saved["free_surface"]["subcycling"] = now["free_surface"]["subcycling"].clone();
            saved["turbulence"]["spares_shear"] = false.into();
            saved["walls"] = serde_json::json!({ "subcell": false, "friction_law": false });
        }
        if self.header.tables.is_none() {
            let mut scenario = serde_json::from_value(saved.clone()).unwrap_or_else(|_| plan.scenario.clone());
            self.pin_meshes(&mut scenario);
            let pinned = scenario.to_value();
            (saved["regions"], saved["domain"]) = (pinned["regions"].clone(), pinned["domain"].clone());
        }
        let tables = table_checksums(&plan, self.header.step);
        let changed_table = self.header.tables.iter().flatten().find(|(key, saved)| tables.get(*key) != Some(saved));
        let changed_table = changed_table.map(|(key, _)| {
            let time = significant(self.header.step as f64 * self.header.time_step, 4);
            format!("the table of `{key}` has changed before t = {time}, where the run goes on")
        });
        match first_difference("", &saved, &now).or(changed_table) {
            None => Ok(plan),
            Some(difference) => Err(self.of_another_run(&difference)),
        }
    }

    /// A run goes on with the defaults that it began with, where a later release has others.
    fn with_its_defaults(&self, loaded: &Loaded) -> Loaded {
        let mut pinned = loaded.clone();
        let saved = |section: &str, key: &str| self.header.scenario[section][key].clone();
        let Scenario { free_surface, phase_field, turbulence, walls, .. } = &mut pinned.scenario;
        let switches = [
            (&mut free_surface.bubbles, "bubbles"),
            (&mut free_surface.subcell_pressure, "subcell_pressure"),
            (&mut free_surface.consistent_flux, "consistent_flux"),
            (&mut free_surface.regularized, "regularized"),
            (&mut free_surface.subcycling, "subcycling"),
        ];
        for (switch, key) in switches {
            *switch = switch.or(saved("free_surface", key).as_bool());
        }
        phase_field.interface_width = phase_field.interface_width.or(saved("phase_field", "interface_width").as_f64());
        phase_field.mobility = phase_field.mobility.or(saved("phase_field", "mobility").as_f64());
        turbulence.smagorinsky = turbulence.smagorinsky.or(saved("turbulence", "smagorinsky").as_f64());
        // Version 1 knew only staircases and Smagorinsky's own model.
        let later = [
            (&mut turbulence.spares_shear, "turbulence", "spares_shear"),
            (&mut walls.subcell, "walls", "subcell"),
            (&mut walls.friction_law, "walls", "friction_law"),
        ];
        for (switch, section, key) in later {
            *switch = switch.or(saved(section, key).as_bool()).or(Some(false));
        }
        self.pin_meshes(&mut pinned.scenario);
        pinned
    }

    /// A run of an earlier release goes on with its meshes as that release has read them.
    fn pin_meshes(&self, scenario: &mut Scenario) {
        if self.header.tables.is_some() && !self.header.scenario.to_string().contains("\"old_reader\":true") {
            return;
        }
        scenario.meshes_mut().for_each(|mesh| mesh.old_reader = Some(true));
        let solids = scenario.regions.iter_mut().filter(|region| region.fill == Fill::Solid);
        for mesh in solids.filter_map(|region| region.shape.mesh_mut()).filter(|mesh| !mesh.invert) {
            mesh.cavities = Some(Cavities::Painted);
        }
    }

    /// Puts the state into a simulation of [`Checkpoint::plan`].
    pub fn restore(self, simulation: &mut Simulation) -> Result<()> {
        self.restore_all(simulation).map(|_| ())
    }

    /// [`Checkpoint::restore`], which also returns what had been written and the text of the series.
    pub(super) fn restore_all(mut self, simulation: &mut Simulation) -> Result<(Written, String)> {
        if simulation.solid_checksum() != self.header.solid_checksum {
            return Err(self.of_another_run("its solids fill other cells"));
        }
        let series = self.reader.section("series", MOST_SERIES_BYTES).map_err(|cause| unreadable(&self.path, cause))?;
        let (series, version) = (String::from_utf8_lossy(&series).into_owned(), self.reader.version());
        let mut source = |name: &str, most| self.reader.part(name, most).map_err(|it| unreadable(&self.path, it));
        simulation.restore(self.header.work, version, &mut source)?;
        if self.reader.next_name().is_some() || simulation.step() != self.header.step {
            return Err(unreadable(&self.path, Unreadable::Damaged("its sections do not belong together".into())));
        }
        simulation.watch = self.header.watch;
        Ok((self.header.written, series))
    }

    /// Moves the simulation that has just saved this state onto new cuts.
    pub(super) fn recut(mut self, simulation: &mut Simulation, partition: Partition) -> Result<()> {
        self.reader.section("series", MOST_SERIES_BYTES).map_err(|cause| unreadable(&self.path, cause))?;
        simulation
            .recut(partition, &mut |name, most| self.reader.part(name, most).map_err(|it| unreadable(&self.path, it)))
    }

    fn of_another_run(&self, difference: &str) -> Error {
        Error::Input(format!(
            "the checkpoint {} is of another set-up: {difference}\n  \
             only `end_time` and `output` may change; repeat the first run's flags, or run its scenario.json",
            self.path.display()
        ))
    }
}

fn unreadable(path: &Path, cause: Unreadable) -> Error {
    Error::Input(format!("the checkpoint {} {cause}\n  try: --force to start again", path.display()))
}

fn first_difference(key: &str, saved: &Value, now: &Value) -> Option<String> {
    let within = |member: &dyn std::fmt::Display| format!("{key}.{member}").trim_start_matches('.').to_owned();
    match (saved, now) {
        (Value::Object(first), Value::Object(second)) => {
            let mut members = first.keys().chain(second.keys()).filter(|member| !FREE_KEYS.contains(&member.as_str()));
            members.find_map(|member| first_difference(&within(member), &saved[member], &now[member]))
        }
        (Value::Array(first), Value::Array(second)) if first.len() == second.len() => {
            (0..first.len()).find_map(|index| first_difference(&within(&index), &first[index], &second[index]))
        }
        _ => (saved != now).then(|| format!("`{key}` was {saved} and is now {now}")),
    }
}
