//! Turns a graph's blocks into steps.
//!
//! A shared integer or flag is a word, and a flag has all its bits alike. All else is a vector, or two for doubles.

use std::collections::HashMap;

use iced_x86::Code::*;
use lbm_gpu_compiler::graph::{BlockId, Graph, Id, Op, ROOT, Type};
use lbm_gpu_compiler::schedule::Schedule;
use lbm_gpu_shader::Interface;

use crate::steps::{ALL_LANES, Class, Condition, PARAMETERS, Relation, Routine, Step, Value, Variable, WIDTH};
use crate::table::{Item, Layout};
use crate::{liveness, share};

/// The forms in which a node has been computed.
#[derive(Clone, Default)]
pub struct Held {
    pub word: Option<Value>,
    pub vectors: Vec<Value>,
}

impl From<Vec<Value>> for Held {
    fn from(vectors: Vec<Value>) -> Self {
        Self { word: None, vectors }
    }
}

impl Held {
    pub fn word(word: Value) -> Self {
        Self { word: Some(word), vectors: Vec::new() }
    }
}

/// How the code takes the two halves of a group.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// One after the other, so a half costs nothing in a branch that it does not take.
    InTurn,
    /// Both together, so a processor works on one while the other waits for a result.
    Abreast,
}

/// Abreast, the halves take turns of so many statements. Shorter turns spill more, and longer ones overlap less.
const TURN: usize = 16;

pub struct Lowering<'a> {
    pub graph: &'a Graph,
    schedule: &'a Schedule,
    pub interface: &'a Interface,
    pub streams: HashMap<Id, Id>,
    pub traps: bool,
    pub code: Routine,
    /// Those that are open.
    pub loops: usize,
    pace: Pace,
    /// By node and half. What the halves share is with the first.
    held: Vec<[Held; 2]>,
    /// The half that is being lowered, where they go abreast.
    part: usize,
    /// The id of the group's first lane.
    first_id: Value,
    /// The same for the lanes that the code takes at once, and their mask.
    half: Value,
    running: Value,
}

pub fn lower(
    graph: &Graph,
    schedule: &Schedule,
    interface: &Interface,
    pace: Pace,
    traps: bool,
    layout: &mut Layout,
) -> Routine {
    let [start, end, lanes] = PARAMETERS;
    let mut code = Routine::new(std::mem::take(layout));
    let (outside_loop, first_id) = (code.open(), code.fresh(Class::Word));
    let (mut running, mut group, mut stride) = (lanes, first_id, 2 * WIDTH);
    if pace == Pace::InTurn {
        let half = code.word_with(And_rm32_imm32, first_id, WIDTH);
        let shifted = code.word(VEX_Shrx_r32_rm32_r32, &[lanes, half]);
        running = code.word_with(And_rm32_imm32, shifted, ALL_LANES);
        (group, stride) = (code.word_with(And_rm32_imm32, first_id, !(2 * WIDTH - 1)), WIDTH);
    }
    let (condition, outside_guard) = (code.differs(running, 0), code.open());

    let streams = lbm_gpu_compiler::streams(graph, schedule, interface);
    let held = vec![Default::default(); graph.nodes.len()];
    let mut lowering = Lowering {
        graph,
        schedule,
        interface,
        streams,
        traps,
        code,
        loops: 0,
        pace,
        held,
        part: 0,
        first_id: group,
        half: first_id,
        running,
    };
    lowering.block(ROOT);

    let mut code = lowering.code;
    let mut work = code.close(outside_guard);
    liveness::drop_unused(&mut work, &mut vec![false; code.values.len()]);
    let next = code.word_with(Add_rm32_imm32, first_id, stride);
    let (mut body, variables) =
        (code.close(outside_loop), vec![Variable { result: first_id, outside: Some(start), inside: next }]);
    if pace == Pace::InTurn {
        share::share(&mut code, &mut work, group);
    }
    body.insert(body.len() - 1, Step::Guard { condition, body: work, variables: Vec::new(), instead: None });
    let goes_on = Condition { relation: Relation::Equal, operands: [next, end], holds: false };
    code.steps.push(Step::Loop { body, variables, goes_on });
    code.steps.push(Step::Return(Condition { relation: Relation::Equal, operands: [end, end], holds: true }, end));
    *layout = std::mem::take(&mut code.layout);
    code
}

pub fn vectors_in(ty: Type) -> usize {
    if ty == Type::Double { 2 } else { 1 }
}

impl Lowering<'_> {
    pub fn is_word(&self, id: Id) -> bool {
        !self.graph[id].varies && !self.graph[id].ty.is_float()
    }

    /// The number of the half's first lane in its group, 0 or 8, unless that is known only at run time.
    pub fn fixed_half(&self) -> Option<u32> {
        (self.pace != Pace::InTurn).then_some(self.part as u32 * WIDTH)
    }

    pub fn half(&mut self) -> Value {
        match self.fixed_half() {
            Some(first) => self.code.immediate(first),
            None => self.code.word_with(And_rm32_imm32, self.half, WIDTH),
        }
    }

    /// Their numbers in the group.
    pub fn lanes(&mut self) -> Value {
        let first = self.fixed_half();
        let lanes = self.code.constants(std::array::from_fn(|lane| first.unwrap_or(0) + lane as u32));
        if first.is_some() {
            return lanes;
        }
        let half = self.half();
        let half = self.code.splat(half);
        self.code.vector(VEX_Vpor_ymm_ymm_ymmm256, &[half, lanes])
    }

    /// The half's bits of a word that has one for each lane of the group, with anything above them.
    pub fn bits_of_half(&mut self, word: Value) -> Value {
        match (self.fixed_half(), self.half()) {
            (Some(0), _) => word,
            (Some(first), _) => self.code.word_with(Shr_rm32_imm8, word, first),
            (None, half) => self.code.word(VEX_Shrx_r32_rm32_r32, &[word, half]),
        }
    }

    /// The half's part of a mask.
    pub fn mask(&mut self, id: Id) -> Value {
        let word = self.word(id);
        if self.pace == Pace::InTurn {
            return word;
        }
        if let Some(lanes) = self.graph.int_value(id) {
            return self.code.immediate(lanes >> (self.part as u32 * WIDTH) & ALL_LANES);
        }
        let bits = self.bits_of_half(word);
        self.code.word_with(And_rm32_imm32, bits, ALL_LANES)
    }

    /// How often a node is computed in the code.
    fn parts_of(&self, id: Id) -> usize {
        if self.pace != Pace::InTurn && self.graph[id].varies { 2 } else { 1 }
    }

    fn held(&self, id: Id) -> &Held {
        &self.held[id][self.part % self.parts_of(id)]
    }

    /// What `make` gives for each time that the node is computed.
    fn in_parts(&mut self, id: Id, mut make: impl FnMut(&mut Self) -> Vec<Value>) -> Vec<Value> {
        let mut values = Vec::new();
        for part in 0..self.parts_of(id) {
            self.part = part;
            values.extend(make(self));
        }
        self.part = 0;
        values
    }

    /// Of a shared node.
    pub fn word(&mut self, id: Id) -> Value {
        match self.graph[id].op {
            Op::Constant(constant) => self.code.immediate(constant.bits() as u32),
            Op::Undefined => self.code.immediate(0),
            Op::Length(resource) => self.code.item(Class::Word, Item::Length(resource)),
            Op::FirstId => self.first_id,
            Op::Running => self.running,
            _ => self.held[id][0].word.unwrap_or_else(|| self.code.word(VEX_Vmovd_rm32_xmm, &self.held[id][0].vectors)),
        }
    }

    pub fn vectors(&mut self, id: Id) -> Vec<Value> {
        let node = &self.graph[id];
        match node.op {
            Op::Constant(constant) if node.ty == Type::Double => {
                vec![self.code.in_all_doubles(constant.bits()); 2]
            }
            Op::Undefined => vec![self.code.in_all_lanes(0); vectors_in(node.ty)],
            Op::Lane => vec![self.lanes()],
            _ if self.held(id).vectors.is_empty() => {
                let word = self.word(id);
                vec![self.code.splat(word)]
            }
            _ => self.held(id).vectors.clone(),
        }
    }

    /// Of a node that is no double.
    pub fn vector(&mut self, id: Id) -> Value {
        self.vectors(id)[0]
    }

    /// Of a shared flag.
    pub fn condition(&mut self, id: Id) -> Condition {
        let node = &self.graph[id];
        let relation = match node.op {
            Op::Apply("not") => return !self.condition(node.operands[0]),
            Op::Apply(_) if self.graph[node.operands[0]].ty != Type::Int => None,
            Op::Apply("eq") => Some(Relation::Equal),
            Op::Apply("lt") => Some(Relation::Below),
            Op::Apply("lt_signed") => Some(Relation::Less),
            _ => None,
        };
        match relation {
            Some(relation) => {
                Condition { relation, operands: [0, 1].map(|at| self.word(node.operands[at])), holds: true }
            }
            None => {
                let word = self.word(id);
                self.code.differs(word, 0)
            }
        }
    }

    fn block(&mut self, block: BlockId) {
        let (graph, statements) = (self.graph, &self.schedule.statements[block][..]);
        if self.pace == Pace::InTurn {
            return statements.iter().for_each(|&id| self.statement(id));
        }
        // Both halves have to be level at what concerns them both.
        let is_meeting = |id: Id| {
            graph[id].op == Op::Bits
                || !(graph[id].varies || graph[id].op.is_pure())
                || matches!(graph[id].op, Op::Guard(_) | Op::Loop(_))
        };
        for stretch in statements.chunk_by(|&before, &next| !is_meeting(before) && !is_meeting(next)) {
            for turn in stretch.chunks(TURN) {
                turn.iter().for_each(|&id| self.statement(id));
                self.part = 1;
                turn.iter().filter(|&&id| graph[id].varies && !is_meeting(id)).for_each(|&id| self.statement(id));
                self.part = 0;
            }
        }
    }

    fn statement(&mut self, id: Id) {
        let operands = &self.graph[id].operands[..];
        self.held[id][self.part] = match self.graph[id].op {
            Op::Guard(inner) => self.guard(operands[0], inner),
            Op::Loop(inner) => self.repeat(operands[0], inner),
            Op::Apply(name) => self.apply(id, name, operands),
            Op::ForEachLane(name) => {
                let (&mask, values) = operands.split_last().expect("the mask is an operand");
                let mask = self.mask(mask);
                self.for_each_lane(id, name, values, mask).into()
            }
            Op::Select => self.select(id),
            Op::Pick => self.pick(id),
            Op::Bits => Held::word(self.bits(operands[0])),
            Op::Runs => Held::default(),
            Op::Require => {
                let fails = !self.condition(operands[0]);
                self.code.steps.push(Step::Return(fails, self.first_id));
                Held::default()
            }
            Op::Read(access) | Op::Load(access) => self.load(id, access),
            Op::Store(access) => self.store(id, access),
            Op::Atomic(resource, name) => self.atomic(resource, name, operands),
            _ => unreachable!("{:?} is no statement", self.graph[id].op),
        };
    }

    /// Whether the node is `1 << lane`.
    pub fn is_own_bit(&self, id: Id) -> bool {
        let graph = self.graph;
        graph
            .operands_of(id, "shl")
            .is_some_and(|[one, lane]| graph.int_value(one) == Some(1) && graph[lane].op == Op::Lane)
    }

    /// The bits above the lanes may be anything.
    fn bits(&mut self, flag: Id) -> Value {
        let graph = self.graph;
        // The word of which each lane tests its own bit.
        let tested = || {
            let [bit, _] = graph.operands_of(flag, "eq").filter(|&[_, zero]| graph.int_value(zero) == Some(0))?;
            let [own, word] = graph.operands_of(bit, "and").filter(|&[_, word]| !graph[word].varies)?;
            self.is_own_bit(own).then_some(word)
        };
        if let Some(word) = tested() {
            let word = self.word(word);
            let set = self.bits_of_half(word);
            return self.code.inverted(set);
        }
        let signs = |this: &mut Self| {
            let flags = this.vector(flag);
            vec![this.code.word(VEX_Vmovmskps_r32_ymm, &[flags])]
        };
        match self.in_parts(flag, signs)[..] {
            [low, high] => {
                let high = self.code.word_with(Shl_rm32_imm8, high, WIDTH);
                self.code.word(Or_r32_rm32, &[high, low])
            }
            ref one => one[0],
        }
    }

    /// The values of a node in the form that a variable has.
    fn like(&mut self, variable: Id, id: Id) -> Vec<Value> {
        if self.is_word(variable) { vec![self.word(id)] } else { self.in_parts(variable, |this| this.vectors(id)) }
    }

    fn hold(&mut self, variable: Id, values: Vec<Value>) {
        for (part, values) in values.chunks(values.len() / self.parts_of(variable)).enumerate() {
            self.held[variable][part] =
                if self.is_word(variable) { Held::word(values[0]) } else { values.to_vec().into() };
        }
    }

    /// New values for a node, which start as these.
    fn declare(&mut self, id: Id, outside: Id) -> Vec<Variable> {
        let is_given = self.graph[outside].op != Op::Undefined;
        let values = self.like(id, outside);
        let variable = |value: Value| {
            let result = self.code.fresh(self.code.class(value));
            Variable { result, outside: is_given.then_some(value), inside: result }
        };
        let variables: Vec<_> = values.into_iter().map(variable).collect();
        self.hold(id, variables.iter().map(|variable| variable.result).collect());
        variables
    }

    fn guard(&mut self, condition: Id, block: BlockId) -> Held {
        let (graph, results) = (self.graph, &self.schedule.variables[block]);
        let mut variables: Vec<_> = results.iter().flat_map(|&id| self.declare(id, graph[id].operands[1])).collect();
        let (condition, outer) = (self.condition(condition), self.code.open());
        self.block(block);
        let inside: Vec<_> = results.iter().flat_map(|&id| self.like(id, graph[id].operands[0])).collect();
        variables.iter_mut().zip(inside).for_each(|(variable, value)| variable.inside = value);
        let body = self.code.close(outer);
        self.code.steps.push(Step::Guard { condition, body, variables, instead: None });
        Held::default()
    }

    fn repeat(&mut self, goes_on: Id, block: BlockId) -> Held {
        let graph = self.graph;
        let (carried, results): (Vec<Id>, Vec<Id>) =
            self.schedule.variables[block].iter().partition(|&&id| graph[id].op == Op::Carried);
        // Where lanes leave at different times, a result is carried too. It starts as 0.
        let (gathered, last): (Vec<Id>, Vec<Id>) = results.iter().partition(|&&id| graph[graph[id].operands[1]].varies);
        let mut variables: Vec<_> = carried.iter().flat_map(|&id| self.declare(id, graph[id].operands[0])).collect();
        for &id in &gathered {
            let (zero, results) = (self.code.in_all_lanes(0), 0..vectors_in(graph[id].ty) * self.parts_of(id));
            let results: Vec<_> = results.map(|_| self.code.fresh(Class::Vector)).collect();
            variables.extend(results.iter().map(|&result| Variable { result, outside: Some(zero), inside: result }));
            self.hold(id, results);
        }
        let outer = self.code.open();
        self.loops += 1;
        self.block(block);
        self.loops -= 1;
        let mut inside: Vec<_> = carried.iter().flat_map(|&id| self.like(id, graph[id].operands[1])).collect();
        for &id in &gathered {
            let after = self.in_parts(id, |this| {
                let (value, before) = (this.vectors(graph[id].operands[0]), this.vectors(id));
                let flags = this.vector(graph[id].operands[1]);
                this.blend(flags, &value, &before)
            });
            inside.extend(&after);
            self.hold(id, after);
        }
        for &id in &last {
            let value = self.like(id, graph[id].operands[0]);
            self.hold(id, value);
        }
        variables.iter_mut().zip(inside).for_each(|(variable, value)| variable.inside = value);
        let (goes_on, body) = (self.condition(goes_on), self.code.close(outer));
        self.code.steps.push(Step::Loop { body, variables, goes_on });
        Held::default()
    }
}
