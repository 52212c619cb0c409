//! Writes a graph as the body of a Rust function. The names that it calls are those of `lbm_gpu_simd`.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use lbm_gpu_shader::scalar::Constant;
use lbm_gpu_shader::{Element, Interface};

use crate::graph::{Access, BlockId, Graph, Id, Op, Pattern, ROOT, Type};
use crate::schedule::Schedule;
use crate::streams::streams;

/// The functions of `lbm_gpu_simd`'s `access`, by [`Pattern`].
const LOADS: [&str; 7] =
    ["load_one", "load_run", "load_two_runs", "load_runs", "load_scattered", "load_anywhere", "load_window"];
const STORES: [&str; 6] =
    ["store_one", "store_run", "store_two_runs", "store_runs", "store_scattered", "store_anywhere"];

#[derive(Default)]
pub struct Code {
    /// A block that uses the parameters of `lbm_gpu_simd::Entry`.
    pub text: String,
    /// Roughly the operations that every group of lanes runs.
    pub cost: u32,
}

pub fn emit(graph: &Graph, interface: &Interface) -> Code {
    let schedule = Schedule::of(graph).fused(graph).ordered(graph);
    let (text, prologue, vectors, names) = Default::default();
    let streams = streams(graph, &schedule, interface);
    let mut writer = Writer { graph, interface, schedule: &schedule, streams, text, prologue, vectors, names };
    writer.block(ROOT);
    let vectors = writer.vectors.iter().map(|(value, number)| format!("let w{number} = {value};\n"));
    let prologue: String = writer.prologue.into_iter().chain(vectors).collect();
    let body = writer.text;
    let cost = schedule.cost();
    Code { text: format!("{{\n{prologue}for group in groups {{\nlet first_id = group << 4;\n{body}}}\n}}\n"), cost }
}

struct Writer<'a> {
    graph: &'a Graph,
    interface: &'a Interface,
    schedule: &'a Schedule,
    streams: HashMap<Id, Id>,
    text: String,
    /// The statements that fetch the arguments.
    prologue: BTreeSet<String>,
    /// The numbers of the vectors that are made before the loop, by their expression.
    vectors: BTreeMap<String, usize>,
    /// Names count up in the order of the text, so that variants with the same live code have the same text.
    names: HashMap<Id, usize>,
}

fn module(ty: Type) -> &'static str {
    ["flag", "int", "single", "double"][ty as usize]
}

fn literal(constant: Constant) -> String {
    match constant {
        Constant::Flag(value) => value.to_string(),
        Constant::Int(value) => format!("{value}u32"),
        Constant::Single(bits) if f32::from_bits(bits).is_finite() => format!("{:e}f32", f32::from_bits(bits)),
        Constant::Double(bits) if f64::from_bits(bits).is_finite() => format!("{:e}f64", f64::from_bits(bits)),
        Constant::Single(bits) => format!("f32::from_bits({bits})"),
        Constant::Double(bits) => format!("f64::from_bits({bits})"),
    }
}

impl Writer<'_> {
    fn line(&mut self, line: String) {
        self.text.extend([&line, "\n"]);
    }

    fn name(&mut self, id: Id) -> String {
        match self.graph[id].op {
            Op::Constant(constant) => literal(constant),
            Op::Undefined => literal(self.graph[id].ty.constant(0.0)),
            Op::Scalar(entry) => {
                let bits = format!("scalars[{entry}]");
                let value = match self.graph[id].ty {
                    Type::Flag => format!("{bits} != 0"),
                    Type::Int => format!("{bits} as u32"),
                    Type::Single => format!("f32::from_bits({bits} as u32)"),
                    Type::Double => format!("f64::from_bits({bits})"),
                };
                self.prologue.insert(format!("let s{entry} = {value};\n"));
                format!("s{entry}")
            }
            Op::Length(resource) => format!("{}.len", self.binding(resource)),
            Op::FirstId => "first_id".into(),
            Op::Lane => self.made_once("int::lane()".into()),
            Op::Running => "running".into(),
            _ => {
                let next = self.names.len();
                format!("v{}", self.names.entry(id).or_insert(next))
            }
        }
    }

    fn binding(&mut self, resource: usize) -> String {
        self.prologue.insert(format!("let b{resource} = bindings[{resource}];\n"));
        format!("b{resource}")
    }

    /// The node as a value for all lanes if `wide`, else as it is.
    fn operand(&mut self, id: Id, wide: bool) -> String {
        let (name, node) = (self.name(id), &self.graph[id]);
        if !wide || node.varies {
            return name;
        }
        let splat = format!("{}::splat({name})", module(node.ty));
        if matches!(node.op, Op::Constant(_) | Op::Undefined | Op::Scalar(_)) { self.made_once(splat) } else { splat }
    }

    /// A name for a vector that is the same in all groups. Each call that is left out shortens the build.
    fn made_once(&mut self, value: String) -> String {
        let next = self.vectors.len();
        format!("w{}", self.vectors.entry(value).or_insert(next))
    }

    fn operands(&mut self, ids: &[Id], wide: bool) -> Vec<String> {
        ids.iter().map(|&id| self.operand(id, wide)).collect()
    }

    fn array(&mut self, id: Id) -> String {
        format!("{}::to_array({})", module(self.graph[id].ty), self.operand(id, true))
    }

    fn block(&mut self, block: BlockId) {
        for &id in &self.schedule.statements[block] {
            match self.graph[id].op {
                Op::Guard(inner) => self.guard(id, inner),
                Op::Loop(inner) => self.repeat(id, inner),
                _ => {
                    let (value, name) = (self.expression(id), self.name(id));
                    self.line(format!("let {name} = {value};"));
                    self.prefetch(id);
                }
            }
        }
    }

    fn prefetch(&mut self, load: Id) {
        let node = &self.graph[load];
        if let (Op::Read(access) | Op::Load(access), Some(start)) = (&node.op, self.streams.get(&load).copied()) {
            let (storage, binding) = (self.storage(access.resource), self.binding(access.resource));
            let place = self.operands(&[node.operands[0], start], false).join(", ");
            self.line(format!("{storage}::prefetch_ahead({binding}, {place});"));
        }
    }

    /// The module of `lbm_gpu_simd`'s `access` for a resource.
    fn storage(&self, resource: usize) -> &'static str {
        match self.interface.resources[resource].element {
            Element::U32 | Element::I32 | Element::F32 => "words",
            Element::F16 => "halves",
            Element::F64 => "doubles",
        }
    }

    /// Writes `{prefix}variable = its operand;`.
    fn assign(&mut self, prefix: &str, variable: Id, position: usize) {
        let node = &self.graph[variable];
        let (name, value) = (self.name(variable), self.operand(node.operands[position], node.varies));
        self.line(format!("{prefix}{name} = {value};"));
    }

    fn guard(&mut self, id: Id, block: BlockId) {
        let results = &self.schedule.variables[block];
        results.iter().for_each(|&result| self.assign("let mut ", result, 1));
        let condition = self.name(self.graph[id].operands[0]);
        self.line(format!("if {condition} {{"));
        self.block(block);
        results.iter().for_each(|&result| self.assign("", result, 0));
        self.line("}".into());
    }

    fn repeat(&mut self, id: Id, block: BlockId) {
        let graph = self.graph;
        let (carried, results): (Vec<Id>, Vec<Id>) =
            self.schedule.variables[block].iter().partition(|&&id| graph[id].op == Op::Carried);
        carried.iter().for_each(|&variable| self.assign("let mut next_", variable, 0));
        for &result in &results {
            let (ty, name) = (graph[result].ty, self.name(result));
            let zero = literal(ty.constant(0.0));
            let zero = if graph[result].varies { format!("{}::splat({zero})", module(ty)) } else { zero };
            self.line(format!("let mut {name} = {zero};"));
        }
        self.line("loop {".into());
        for name in self.operands(&carried, false) {
            self.line(format!("let {name} = next_{name};"));
        }
        self.block(block);
        for &result in &results {
            let [value, inside] = graph[result].operands[..] else { unreachable!("a result has two operands") };
            if graph[inside].varies {
                let (name, inside, value) = (self.name(result), self.name(inside), self.operand(value, true));
                self.line(format!("{name} = {}::select({inside}, {value}, {name});", module(graph[result].ty)));
            } else {
                self.assign("", result, 0);
            }
        }
        let goes_on = self.name(graph[id].operands[0]);
        self.line(format!("if !{goes_on} {{ break; }}"));
        carried.iter().for_each(|&variable| self.assign("next_", variable, 1));
        self.line("}".into());
    }

    fn expression(&mut self, id: Id) -> String {
        let (graph, node) = (self.graph, &self.graph[id]);
        let (operands, wide, result) = (&node.operands[..], node.varies, module(node.ty));
        match node.op {
            Op::Apply(name) => self.apply(name, operands, wide),
            Op::ForEachLane(name) => {
                let (mask, values) = operands.split_last().expect("the mask is an operand");
                let arrays: Vec<_> = values.iter().map(|&value| self.array(value)).collect();
                let (each, mask) = (["each", "each_pair"][values.len() - 1], self.name(*mask));
                format!("{result}::from_array({each}({mask}, {}, scalar::{result}::{name}))", arrays.join(", "))
            }
            Op::Select => {
                let (condition, values) = (self.name(operands[0]), self.operands(&operands[1..], wide));
                match graph[operands[0]].varies {
                    true => format!("{result}::select({condition}, {}, {})", values[0], values[1]),
                    false => format!("if {condition} {{ {} }} else {{ {} }}", values[0], values[1]),
                }
            }
            Op::Pick if operands[1..].iter().all(|&id| graph.value(id).is_some()) => {
                let table = format!("const {{ &[{}] }}", self.operands(&operands[1..], false).join(", "));
                match wide {
                    true => format!("{result}::from_array(look_up({table}, {}))", self.array(operands[0])),
                    false => format!("({table})[{} as usize]", self.name(operands[0])),
                }
            }
            Op::Pick => {
                let values = self.operands(&operands[1..], wide);
                let (last, others) = values.split_last().expect("an array has elements");
                let arms: String = others.iter().enumerate().map(|(n, value)| format!("{n} => {value}, ")).collect();
                format!("match {} {{ {arms}_ => {last} }}", self.name(operands[0]))
            }
            Op::Bits => format!("flag::bits({})", self.name(operands[0])),
            Op::Usually => "false".into(),
            Op::Runs => {
                format!(
                    "runs({}, {})",
                    self.operand(operands[0], true),
                    self.operands(&operands[1..], false).join(", ")
                )
            }
            Op::Read(access) | Op::Load(access) | Op::Store(access) => self.access(id, access),
            Op::Atomic(resource, name) => {
                let vectors = self.operands(&operands[..3], true).join(", ");
                let (binding, mask) = (self.binding(resource), self.name(operands[3]));
                format!("atomic(Atomic::{name}, {binding}, {vectors}, {mask})")
            }
            _ => unreachable!("{:?} is no expression", node.op),
        }
    }

    fn apply(&mut self, name: &str, operands: &[Id], wide: bool) -> String {
        let path = format!("{}{}", if wide { "" } else { "scalar::" }, module(self.graph[operands[0]].ty));
        let Some(position) = operands.iter().position(|&id| self.schedule.is_fused[id]) else {
            return format!("{path}::{name}({})", self.operands(operands, wide).join(", "));
        };
        let mut terms = self.operands(&self.graph[operands[position]].operands, wide);
        terms.push(self.operand(operands[1 - position], wide));
        if name == "sub" {
            let subtracted = &mut terms[if position == 0 { 2 } else { 1 }];
            *subtracted = format!("{path}::neg({subtracted})");
        }
        format!("{path}::mul_add({})", terms.join(", "))
    }

    fn access(&mut self, id: Id, Access { resource, pattern }: Access) -> String {
        let node = &self.graph[id];
        let mut arguments = vec![self.binding(resource)];
        for (position, &operand) in node.operands.iter().enumerate() {
            let is_value = matches!(node.op, Op::Store(_)) && position + 1 == node.operands.len();
            let wide = is_value && node.varies || pattern == Pattern::Anywhere && position < 2;
            let borrow = if self.graph[operand].op == Op::Runs { "&" } else { "" };
            arguments.push(format!("{borrow}{}", self.operand(operand, wide)));
        }
        let function = if matches!(node.op, Op::Store(_)) { &STORES[..] } else { &LOADS }[pattern as usize];
        format!("{}::{function}({})", self.storage(resource), arguments.join(", "))
    }
}
