//! Enclosed gas. shaders/bubbles/table.wgsl describes the table of the bubbles.

mod joining;
mod table;

use std::sync::Arc;

use lbm_gpu_shaders::constants::flags::{FULL, OUTLET, SOLID, WET};
use lbm_gpu_shaders::constants::forest::FOREST_WORDS;
use lbm_gpu_shaders::constants::swellings::SWELLING_WORDS;
use lbm_gpu_shaders::{buffers, kernels, scalars};
use table::{Table, WORDS};

use super::Component;
use crate::Result;
use crate::engine::{BufferName, values_of};
use crate::problem::{GasLaw, Method, Start};
use crate::solver::storage::halo::{Field, Selection};
use crate::solver::storage::sections::{self, Sink, Source};
use crate::solver::storage::{Grid, LANES, Over, Script, Storage, paging};

/// Sums of pressures are whole numbers of this unit, so that they do not depend on their order.
const PRESSURE_UNIT: f64 = 1e-24;

pub struct Bubbles {
    pub are_tracked: bool,
    /// As [`Start::is_closed`].
    pub is_closed: bool,
    /// In the paper's scheme, the pieces of a bubble go on sharing its gas.
    split: bool,
    /// The phase field sums the table anew in each step.
    keeps_table: bool,
    table: Arc<Table>,
}

impl Bubbles {
    /// Where bubbles are not tracked, the kernels still need something to bind.
    pub fn new(storage: &mut Storage, start: &Start) -> Result<Self> {
        let Storage { problem, context, grid, .. } = storage;
        let (are_tracked, keeps_table) = (problem.tracks_bubbles(), matches!(problem.method, Method::FreeSurface(_)));
        let (segments, most) = (grid.segments(), if are_tracked { 4096 + Grid::of(problem).len() / 128 } else { 1 });
        let ((axis, top), split) = (problem.top(), !problem.is_linkwise());
        context
            .set(scalars::HAS_BUBBLES, are_tracked)
            .set(scalars::MOST_BUBBLES, most)
            .set(scalars::BUBBLES_SPLIT, split)
            .set(scalars::GAS_BY_FILL, !keeps_table)
            .set(scalars::TOP_AXIS, axis)
            .set(scalars::TOP_LAYER, top)
            .set(scalars::IS_SEALED, problem.is_sealed)
            .set(scalars::IS_CLOSED_VESSEL, start.is_closed);
        describe_law(storage);
        if are_tracked {
            paging::allocate(storage, buffers::LABELS, 0, LANES)?;
            paging::allocate(storage, buffers::PARENTS, 1 + segments, FOREST_WORDS as usize)?;
        } else {
            storage.allocate(buffers::LABELS, LANES)?;
        }
        storage.allocate(buffers::FAR_LABELS, if are_tracked && storage.paging.shared > 0 { segments } else { 1 })?;
        storage.allocate(buffers::ANCHORS, most)?;
        storage.allocate(buffers::SWELLINGS, SWELLING_WORDS as usize * most)?;
        storage.allocate(buffers::BUBBLES, WORDS * most)?;
        storage.allocate(buffers::NEXT_BUBBLES, WORDS * most)?;
        if storage.halo.is_some() {
            storage.allocate(buffers::RENUMBERING, most)?;
        }
        Ok(Self { are_tracked, is_closed: start.is_closed, split, keeps_table, table: Arc::default() })
    }

    /// How many the table holds.
    pub fn capacity(&self, storage: &Storage) -> usize {
        storage.buffer(buffers::ANCHORS).len()
    }

    /// The labels in the halo's first layer, if there are any.
    pub fn labels(&self, selection: Selection) -> Vec<Field> {
        Vec::from_iter(self.are_tracked.then(|| Field::by_cell(buffers::LABELS).to(1, selection)))
    }

    /// The numbers that [`Self::find`] has given. They arrive as labels.
    pub fn numbers(&self, depth: usize) -> Field {
        let mut field = Field::by_cell(buffers::LABELS).to(depth, Selection::All);
        field.kernels[0] = kernels::halo::BUBBLES;
        field
    }

    /// Finds the connected regions of gas, and numbers them.
    pub fn find(&self, script: &mut Script) {
        script.over(Over::Segments, kernels::bubbles::SEED);
        script.over(Over::Segments, kernels::bubbles::CONNECT);
        script.over(Over::Segments, kernels::bubbles::number::ROOTS);
        script.over(Over::Segments, kernels::bubbles::number::NODES);
        if script.storage.halo.is_some() {
            joining::across_cuts(script, self.table.clone(), self.numbers(1), self.split);
        }
    }

    /// Finds the free surface's bubbles anew, and gives each the gas of its cells.
    pub fn relabel(&self, script: &mut Script) {
        if self.are_tracked {
            self.find(script);
            script.over(Over::Cells, kernels::bubbles::relabel::NEAR);
            if script.storage.paging.shared > 0 {
                script.over(Over::Segments, kernels::bubbles::relabel::FAR);
            }
            self.add_up(script, buffers::NEXT_BUBBLES);
            script.over(Over::Elements(buffers::BUBBLES), kernels::bubbles::ADOPT);
            self.together(script, Table::note);
        }
    }

    /// In a closed vessel, sums the free surface's bubbles up in the atmosphere's entry.
    pub fn lump(&self, script: &mut Script) {
        if self.is_closed {
            script.over(Over::Count(WORDS), kernels::bubbles::lump::CLEAR);
            script.over(Over::Elements(buffers::ANCHORS), kernels::bubbles::lump::ADD);
        }
    }

    /// Has `add` sum up anew how fast each bubble grows.
    pub fn sum_swellings(&self, script: &mut Script, add: impl FnOnce(&mut Script)) {
        if !self.are_tracked {
            return add(script);
        }
        script.over(Over::Elements(buffers::SWELLINGS), kernels::bubbles::CLEAR_SWELLINGS);
        add(script);
        self.together(script, |table, storage| {
            let own = storage.read_some_words(buffers::SWELLINGS, 0..SWELLING_WORDS as usize * table.labels())?;
            storage.write_words(buffers::SWELLINGS, 0, &storage.ranks.reduce(own, u32::wrapping_add)?)
        });
    }

    /// Gives each rank the sum of all ranks' entries.
    pub fn add_up(&self, script: &mut Script, entries: BufferName) {
        self.together(script, move |table, storage| table.add_up(storage, entries));
    }

    /// Gives each rank what the others have changed since they last agreed.
    pub fn add_up_changes(&self, script: &mut Script) {
        self.together(script, Table::add_up_changes);
    }

    fn together(&self, script: &mut Script, action: impl Fn(&Table, &Storage) -> Result<()> + Send + 'static) {
        let table = self.table.clone();
        script.together(move |storage| action(&table, storage));
    }

    /// Gives each bubble the mean pressure of the liquid at its surface.
    pub fn balance(&self, storage: &Storage, start: &Start) -> Result<()> {
        let (labels, flags) = (storage.read_words(buffers::LABELS)?, storage.read_words(buffers::CELL_FLAGS)?);
        let mut table = storage.read_words(buffers::BUBBLES)?;
        let mut sums = vec![[0_i128; 2]; table.len() / WORDS];
        let (grid, pages) = (storage.grid, storage.read_words(buffers::PAGES)?);
        let pooled = (0..grid.segments()).filter(|&segment| storage.paging.slot(pages[segment]) != 0);
        for segment in pooled.filter(|segment| storage.owns(grid.position(segment * LANES))) {
            for (index, cell) in (storage.paging.page(segment, pages[segment]) * LANES..).zip(grid.box_range(segment)) {
                if flags[index] & (WET | FULL) == WET {
                    // The small term counts for a surface that lies on the faces of the cells.
                    let weight = f64::from(start.fill[cell] * (1.0 - start.fill[cell])) + 1e-6;
                    let [pressures, weights] = &mut sums[labels[index] as usize];
                    *pressures += (weight * f64::from(start.pressure[cell]) / PRESSURE_UNIT) as i128;
                    *weights += (weight / PRESSURE_UNIT) as i128;
                }
            }
        }
        sums.truncate(if storage.halo.is_some() { self.table.labels() } else { usize::MAX });
        let sums = storage.ranks.reduce(sums, |[a, b], [c, d]| [a + c, b + d])?;
        for (words, [pressures, weights]) in table.chunks_mut(WORDS).zip(sums).skip(1).filter(|(_, sums)| sums[1] > 0) {
            let compression = 3.0 * pressures as f64 / weights as f64;
            let density = storage.problem.gas_law.map_or(1.0 + compression, |law| law.density_for(compression));
            let mass = (wide_integer(&words[2..]) as f64 * density).round() as i64;
            (words[0], words[1]) = (mass as u32, (mass >> 32) as u32);
        }
        storage.write_words(buffers::BUBBLES, 0, &table)?;
        self.table.note(storage)
    }
}

impl Component for Bubbles {
    fn rescale(&mut self, storage: &mut Storage, _step: u64, ratio: f64) -> Result<()> {
        let mut table: Vec<i64> = values_of(&storage.read_together([buffers::BUBBLES])?[0]);
        let (lumped, bubbles) = table.as_chunks_mut().0.split_at_mut(1);
        let density = |[mass, volume]: [i64; 2]| mass as f64 / volume.max(1) as f64;
        // Each bubble keeps the pressure that the liquid feels.
        let rescaled = |old: f64| {
            let Some(law) = storage.problem.gas_law else { return 1.0 + (old - 1.0) * ratio * ratio };
            let common = if self.is_closed && lumped[0][1] > 0 { law.pressure_ratio(density(lumped[0])) } else { 1.0 };
            let before = GasLaw { ambient_pressure: law.ambient_pressure / (ratio * ratio), ..law };
            let factor = ratio * ratio * before.stiffness(common) / law.stiffness(common);
            law.density_at(common + (law.pressure_ratio(old) - common) * factor)
        };
        for bubble in bubbles.iter_mut().filter(|[_, volume]| *volume > 0) {
            bubble[0] = (bubble[1] as f64 * rescaled(density(*bubble))).round() as i64;
        }
        describe_law(storage);
        storage.write_words(buffers::BUBBLES, 0, bytemuck::cast_slice(&table))?;
        self.table.note(storage)
    }

    fn save(&self, storage: &Storage, sink: Sink) -> Result<()> {
        if self.are_tracked {
            let far = storage.read_words(buffers::FAR_LABELS)?;
            let flags = storage.read_some_words(buffers::CELL_FLAGS, 0..storage.paging.shared * LANES)?;
            let complete = |segment: usize, page: usize, bytes: &mut [u8]| {
                let gas = bytes.chunks_mut(4).zip(&flags[page * LANES..]).filter(|(_, it)| *it & (SOLID | OUTLET) == 0);
                gas.for_each(|(label, _)| label.copy_from_slice(&far[segment].to_ne_bytes()));
            };
            sections::save_cells(storage, buffers::LABELS, complete, sink)?;
        } else {
            sections::save_shared(storage, buffers::LABELS, sink)?;
        }
        if self.keeps_table { sections::save_shared(storage, buffers::BUBBLES, sink) } else { Ok(()) }
    }

    fn restore(&mut self, storage: &mut Storage, _step: u64, source: Source) -> Result<()> {
        if self.are_tracked {
            let mut far = vec![0; storage.buffer(buffers::FAR_LABELS).len()];
            let note = |segment: usize, bytes: &[u8]| {
                let labels = bytes.as_chunks().0.iter().map(|&label| u32::from_ne_bytes(label));
                far.get_mut(segment).into_iter().zip(labels.max()).for_each(|(far, label)| *far = label);
            };
            sections::restore_cells(storage, buffers::LABELS, note, source)?;
            storage.write_words(buffers::FAR_LABELS, 0, &far)?;
        } else {
            sections::restore_shared(storage, buffers::LABELS, buffers::LABELS.name, source)?;
        }
        if self.keeps_table {
            sections::restore_shared(storage, buffers::BUBBLES, buffers::BUBBLES.name, source)?;
        }
        // Any label may be in use.
        self.table.set_labels(self.capacity(storage));
        self.table.note(storage)
    }
}

fn describe_law(Storage { problem, context, .. }: &mut Storage) {
    context
        .set(scalars::AMBIENT_COMPRESSION, problem.gas_law.map_or(0.0, |law| 3.0 * law.ambient_pressure))
        .set(scalars::POLYTROPIC_INDEX, problem.gas_law.map_or(1.0, |law| law.polytropic_index));
}

/// The 64-bit counter in the first two words, the low one first.
fn wide_integer(words: &[u32]) -> i64 {
    i64::from(words[1]) << 32 | i64::from(words[0])
}
