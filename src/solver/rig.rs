//! What both models stand on: the named buffers and constants that kernels take, and lists of passes over them.

use std::collections::BTreeMap;

use super::flags;
use super::grid::{Grid, LANES};
use super::pool::{self, Pool};
use crate::Result;
use crate::engine::{Buffer, Context, Element, Extent, Passes, SharedEngine};
use crate::scenario::Precision;
use crate::setup::Problem;

/// Pairs of buffers that trade places after each step. For populations that is the streaming.
const ALTERNATING: [[&str; 2]; 3] = [["f_tail", "f_head"], ["g_tail", "g_head"], ["h_tail", "h_head"]];

pub struct Rig {
    pub engine: SharedEngine,
    pub problem: Problem,
    pub grid: Grid,
    pub context: Context,
    pub pool: Pool,
    /// More pairs like [`ALTERNATING`].
    pub alternating: Vec<[&'static str; 2]>,
    buffers: BTreeMap<&'static str, Buffer>,
}

/// The invocations of a pass.
#[derive(Clone, Copy)]
pub enum Over {
    /// Each entry of the dense arrays.
    Cells,
    /// Each address of the pool.
    Pool,
    /// The cells of the segments that hold an interface cell.
    Front,
    /// Those of the segments that hold any cell of an interface cell's block.
    Band,
    /// Every segment, for a kernel that expects a list. [`Rig::list_all`] makes it.
    All,
    Count(usize),
}

impl Rig {
    pub fn new(engine: &SharedEngine, problem: &Problem) -> Result<Self> {
        let grid = Grid::of(problem);
        let mut context = Context::default();
        grid.describe(problem, &mut context);
        let precision = match problem.precision {
            Precision::F16 => "f16",
            Precision::F32 => "f32",
            Precision::F64 => "f64",
        };
        context
            .variant("DIMENSIONS", &problem.dimensions.to_string())
            .variant("PRECISION", precision)
            .constant("relaxation_time", 0.5 + 3.0 * problem.viscosity)
            .constant("surface_tension", problem.surface_tension)
            .constant("smagorinsky_squared", problem.smagorinsky.powi(2))
            .constant("walls_move", problem.walls.iter().any(|wall| wall.velocity != [0.0; 3]))
            .constant("gravity_varies", !problem.gravity.oscillations.is_empty());
        for (name, value) in ["gravity_x", "gravity_y", "gravity_z"].into_iter().zip(problem.gravity.steady) {
            context.constant(name, value);
        }
        let mut rig = Self {
            engine: engine.clone(),
            problem: problem.clone(),
            grid,
            context,
            pool: Pool::default(),
            alternating: ALTERNATING.to_vec(),
            buffers: BTreeMap::new(),
        };
        rig.allocate("cell_flags", Element::U32, 1, grid.len())?;
        rig.allocate("fills", rig.real(), 1, grid.len())?;
        rig.allocate("ledger", Element::U32, 1, 6)?;
        rig.allocate("window", Element::U32, 1, 8)?;
        rig.allocate("gravity_now", rig.real(), 1, 4)?;
        rig.set_gravity(0, 0)?;
        rig.allocate("walls", rig.real(), 1, 5 * 256)?;
        rig.write_reals("walls", 0, &flags::wall_table(problem))?;
        Ok(rig)
    }

    /// The type of the arithmetic.
    pub fn real(&self) -> Element {
        super::memory::real(&self.problem)
    }

    pub fn allocate(&mut self, name: &'static str, element: Element, planes: usize, len: usize) -> Result<()> {
        let buffer = self.engine.buffer(name, element, planes, len)?;
        self.adopt(name, buffer);
        Ok(())
    }

    pub fn adopt(&mut self, name: &'static str, buffer: Buffer) {
        self.buffers.insert(name, buffer);
    }

    pub fn discard(&mut self, name: &str) {
        self.buffers.remove(name);
    }

    pub fn buffer(&self, name: &str) -> &Buffer {
        &self.buffers[name]
    }

    pub fn write_words(&self, name: &str, first: usize, words: &[u32]) -> Result<()> {
        self.engine.write_as(self.buffer(name), 0, first, words)
    }

    pub fn read_words(&self, name: &str) -> Result<Vec<u32>> {
        self.engine.read_as(self.buffer(name), 0, 0..self.buffer(name).len())
    }

    pub fn write_reals<T: Copy + Into<f64>>(&self, name: &str, plane: usize, values: &[T]) -> Result<()> {
        const CHUNK: usize = 1 << 20;
        let buffer = self.buffer(name);
        for (chunk, values) in values.chunks(CHUNK).enumerate() {
            let doubles = values.iter().map(|&value| value.into());
            if buffer.element() == Element::F64 {
                self.engine.write_as(buffer, plane, chunk * CHUNK, &doubles.collect::<Vec<f64>>())?;
            } else {
                let singles: Vec<f32> = doubles.map(|value: f64| value as f32).collect();
                self.engine.write_as(buffer, plane, chunk * CHUNK, &singles)?;
            }
        }
        Ok(())
    }

    pub fn read_reals(&self, name: &str, plane: usize, len: usize) -> Result<Vec<f64>> {
        let buffer = self.buffer(name);
        if buffer.element() == Element::F64 {
            return self.engine.read_as(buffer, plane, 0..len);
        }
        Ok(self.engine.read_as::<f32>(buffer, plane, 0..len)?.into_iter().map(f64::from).collect())
    }

    pub fn read_singles(&self, name: &str, plane: usize, len: usize) -> Result<Vec<f32>> {
        if self.buffer(name).element() == Element::F32 {
            return self.engine.read_as(self.buffer(name), plane, 0..len);
        }
        Ok(self.read_reals(name, plane, len)?.into_iter().map(|value| value as f32).collect())
    }

    /// Sets the gravity that has acted last, and that of the `steps` steps after `step`.
    pub fn set_gravity(&self, step: u64, steps: u64) -> Result<()> {
        let [x, y, z] = self.problem.gravity.at(step as f64);
        self.write_reals("gravity_now", 0, &[x, y, z, 0.0])?;
        let schedule: Vec<_> = (1..=steps).flat_map(|later| self.problem.gravity.at((step + later) as f64)).collect();
        if schedule.is_empty() { Ok(()) } else { self.write_reals("gravity_schedule", 0, &schedule) }
    }

    /// Makes the list behind [`Over::All`]; discard `all_segments` afterwards.
    pub fn list_all(&mut self) -> Result<()> {
        self.allocate("all_segments", Element::U32, 1, self.grid.segments())?;
        self.write_words("all_segments", 0, &(0..self.grid.segments() as u32).collect::<Vec<_>>())
    }

    /// An empty list of passes for a state that has had `step` steps.
    pub fn script(&self, step: u64) -> Script<'_> {
        let mut context = self.context.clone();
        for (name, buffer) in &self.buffers {
            context.bind(name, buffer);
        }
        for [first, second] in self.alternating.iter().filter(|_| step % 2 == 1) {
            if let (Some(a), Some(b)) = (self.buffers.get(first), self.buffers.get(second)) {
                context.bind(first, b).bind(second, a);
            }
        }
        Script { rig: self, context, passes: Passes::default(), is_odd: step % 2 == 1 }
    }

    /// Runs passes that are needed only once.
    pub fn run(&self, step: u64, write: impl FnOnce(&mut Script) -> Result<()>) -> Result<()> {
        let mut script = self.script(step);
        write(&mut script)?;
        self.engine.run(&script.passes)
    }
}

/// A list of passes that is being written.
pub struct Script<'a> {
    pub rig: &'a Rig,
    pub context: Context,
    pub passes: Passes,
    is_odd: bool,
}

impl Script<'_> {
    /// Adds the kernel in `shaders/<path>.wgsl`.
    pub fn over(&mut self, over: Over, path: &str) -> Result<()> {
        let rig = self.rig;
        let mut listed = |list: &str, index| {
            self.context.bind("listed", rig.buffer(list));
            let (counter, limit) = (rig.buffer("counts").clone(), rig.grid.segments() as u32);
            Extent::Counted { counter, index, per_entry: LANES as u32, limit }
        };
        let extent = match over {
            Over::Cells => Extent::Fixed(rig.grid.len() as u32),
            Over::Pool => Extent::Fixed((rig.pool.slots * LANES) as u32),
            Over::Front => listed("front", pool::FRONT_COUNT as u32),
            Over::Band => listed("band", pool::BAND_COUNT as u32),
            Over::All => {
                self.context.bind("listed", rig.buffer("all_segments"));
                Extent::Fixed(rig.grid.len() as u32)
            }
            Over::Count(count) => Extent::Fixed(count as u32),
        };
        self.passes.over(&extent, &rig.engine.kernel(path, &self.context)?);
        Ok(())
    }

    /// Adds one stage of a kernel that has several.
    pub fn stage(&mut self, over: Over, path: &str, stage: &str) -> Result<()> {
        self.context.variant("STAGE", stage);
        self.over(over, path)
    }

    /// Makes the kernels that follow see an alternating pair as the next step will.
    pub fn look_ahead(&mut self, [first, second]: [&str; 2]) {
        let (a, b) = if self.is_odd { (first, second) } else { (second, first) };
        self.context.bind(first, self.rig.buffer(a)).bind(second, self.rig.buffer(b));
    }
}
