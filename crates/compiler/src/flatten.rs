//! Writes a kernel out as WGSL again, for a GPU: one function, with no calls, arrays, structures or vectors.
//!
//! Drivers compile that far sooner than the source. NVIDIA's did not finish the height functions in a minute.

use std::collections::BTreeMap;

use lbm_gpu_shader::{Element, Interface, Outcome, Resource, ScalarType, Source};

use crate::graph::{BlockId, Graph, Id, Op, ROOT};
use crate::kernel::{Parsed, with_deep_stack};
use crate::schedule::Schedule;
use crate::state::{Interpreter, Target};
use crate::wgsl::{ZERO, applied, literal, shared_add, type_name};

/// What is known of a kernel's run.
#[derive(Clone, Copy, Default)]
pub struct Flattening<'a> {
    /// The values of the scalars, which become constants. One without a value takes its default. Else they stay overrides.
    pub values: Option<&'a [Option<f64>]>,
    /// Whether atomic sums are first taken within each subgroup.
    pub sums_in_subgroups: bool,
}

/// The flat kernel, with the buffers that it still uses.
pub fn flatten(
    source: &Source,
    parsed: &Parsed,
    interface: &Interface,
    Flattening { values, sums_in_subgroups }: Flattening,
) -> Outcome<(Source, Interface)> {
    let graph = with_deep_stack(|| Interpreter::run(source, parsed, interface, Target::Invocation(values)))?;
    let schedule = Schedule::of(&graph);
    let arrays = arrays(&graph, &schedule, parsed, interface);
    let (graph, schedule, arrays) = (&graph, &schedule, &arrays);
    let mut writer = Writer { graph, schedule, interface, arrays, sums_in_subgroups, text: String::new() };
    arrays.values().for_each(|array| writer.text.extend(array.declaration()));
    for Array { resource, .. } in arrays.values().filter(|array| array.is_atomic && sums_in_subgroups) {
        writer.line(shared_add(&resource.name, resource.element.name()));
    }
    let scalars = if values.is_some() { Default::default() } else { interface.scalars.clone() };
    scalars.iter().for_each(|scalar| writer.line(format!("override {}: {};", scalar.name, scalar.ty.name())));
    writer.line(format!("fn main({ID}: u32) {{\nvar {ZERO} = 0u;"));
    writer.block(ROOT);
    writer.line("}".into());
    let resources = arrays.values().map(|array| array.resource.clone()).collect();
    let interface = Interface { resources, scalars, needs_f64: interface.needs_f64 };
    Ok((source.with_text(writer.text, &interface), interface))
}

const ID: &str = "engine_invocation";

/// A buffer that the kernel uses. It is writable only if the kernel writes it.
struct Array {
    resource: Resource,
    is_atomic: bool,
}

impl Array {
    /// The linker declares channels.
    fn declaration(&self) -> Option<String> {
        let Resource { name, element, channels, writable, .. } = &self.resource;
        let access = if *writable { "read_write" } else { "read" };
        let element = if self.is_atomic { format!("atomic<{}>", element.name()) } else { element.name().into() };
        channels.is_none().then(|| format!("var<storage, {access}> {name}: array<{element}>;\n"))
    }
}

/// By position in the interface.
fn arrays(graph: &Graph, schedule: &Schedule, (module, _): &Parsed, interface: &Interface) -> BTreeMap<usize, Array> {
    let mut is_written = BTreeMap::<usize, bool>::new();
    for (node, _) in graph.nodes.iter().zip(&schedule.uses).filter(|(_, uses)| uses.is_some()) {
        match node.op {
            Op::Read(access) | Op::Load(access) => drop(is_written.entry(access.resource).or_default()),
            Op::Length(resource) => drop(is_written.entry(resource).or_default()),
            Op::Store(access) => drop(is_written.insert(access.resource, true)),
            Op::Atomic(resource, _) => drop(is_written.insert(resource, true)),
            _ => {}
        }
    }
    let holds_atomics = |variable: &naga::GlobalVariable| match module.types[variable.ty].inner {
        naga::TypeInner::Array { base, .. } => matches!(module.types[base].inner, naga::TypeInner::Atomic(_)),
        _ => false,
    };
    let array = |(position, is_written): (usize, bool)| {
        let resource = Resource { writable: is_written, is_written, ..interface.resources[position].clone() };
        let mut own = module.global_variables.iter().filter(|(_, it)| it.name.as_deref() == Some(&resource.name));
        (position, Array { is_atomic: is_written && own.any(|(_, variable)| holds_atomics(variable)), resource })
    };
    is_written.into_iter().map(array).collect()
}

struct Writer<'a> {
    graph: &'a Graph,
    schedule: &'a Schedule,
    interface: &'a Interface,
    arrays: &'a BTreeMap<usize, Array>,
    sums_in_subgroups: bool,
    text: String,
}

impl Writer<'_> {
    fn line(&mut self, line: String) {
        self.text.extend([&line, "\n"]);
    }

    fn name(&self, id: Id) -> String {
        let ty = self.graph[id].ty;
        match self.graph[id].op {
            Op::Constant(constant) => literal(constant),
            Op::Undefined => format!("{}({ZERO})", type_name(ty)),
            Op::Scalar(entry) => match &self.interface.scalars[entry / 2] {
                scalar if scalar.ty == ScalarType::I32 => format!("u32({})", scalar.name),
                scalar => scalar.name.to_string(),
            },
            Op::Length(resource) => format!("arrayLength(&{})", self.arrays[&resource].resource.name),
            Op::FirstId => ID.into(),
            _ => format!("v{id}"),
        }
    }

    fn operand(&self, id: Id, position: usize) -> String {
        self.name(self.graph[id].operands[position])
    }

    fn block(&mut self, block: BlockId) {
        for &id in &self.schedule.statements[block] {
            match self.graph[id].op {
                Op::Guard(inner) => self.guard(id, inner),
                Op::Loop(inner) => self.repeat(id, inner),
                Op::Store(access) => self.line(self.store(id, access.resource)),
                Op::Atomic(resource, function) => self.line(self.atomic(id, resource, function)),
                _ => self.line(format!("let v{id} = {};", self.expression(id))),
            }
        }
    }

    /// Writes `{prefix}variable = its operand;` for each.
    fn assign(&mut self, prefix: &str, variables: &[Id], position: usize) {
        variables.iter().for_each(|&id| self.line(format!("{prefix}v{id} = {};", self.operand(id, position))));
    }

    fn guard(&mut self, id: Id, block: BlockId) {
        let results = &self.schedule.variables[block];
        self.assign("var ", results, 1);
        self.line(format!("if {} {{", self.operand(id, 0)));
        self.block(block);
        self.assign("", results, 0);
        self.line("}".into());
    }

    /// The results are carried to the head of the loop. After a `break` at its foot, SwiftShader and Mesa 22.3 would go on
    /// changing them while other invocations loop.
    fn repeat(&mut self, id: Id, block: BlockId) {
        let (carried, results): (Vec<Id>, Vec<Id>) =
            self.schedule.variables[block].iter().partition(|&&id| self.graph[id].op == Op::Carried);
        self.assign("var next_", &carried, 0);
        results.iter().for_each(|&id| self.line(format!("var v{id}: {};", type_name(self.graph[id].ty))));
        self.line(format!("var v{id} = true;\nwhile v{id} {{"));
        carried.iter().for_each(|id| self.line(format!("let v{id} = next_v{id};")));
        self.block(block);
        self.assign("", &results, 0);
        self.assign("", &[id], 0);
        self.assign("next_", &carried, 1);
        self.line("}".into());
    }

    fn expression(&self, id: Id) -> String {
        let node = &self.graph[id];
        let mut operands = Vec::from_iter(node.operands.iter().map(|&operand| self.name(operand)));
        match node.op {
            Op::Apply(name) => {
                match (name, node.operands.get(1).and_then(|&second| self.graph.int_value(second))) {
                    ("shl" | "shr" | "shr_signed", Some(shift)) => operands[1] = format!("{}u", shift % 32),
                    ("div" | "div_signed" | "rem" | "rem_signed", Some(0)) => operands[1] = ZERO.into(),
                    _ => {}
                }
                applied(name, self.graph[node.operands[0]].ty, &operands)
            }
            Op::Select => format!("select({}, {}, {})", operands[2], operands[1], operands[0]),
            Op::Read(access) | Op::Load(access) => {
                let Array { resource: Resource { name, channels, element, .. }, is_atomic } =
                    &self.arrays[&access.resource];
                let value = match channels {
                    Some(_) => format!("{name}_get({}, {})", operands[0], operands[1]),
                    None if *is_atomic => format!("atomicLoad(&{name}[{}])", self.index(node.operands[1])),
                    None => format!("{name}[{}]", self.index(node.operands[1])),
                };
                if *element == Element::I32 { format!("u32({value})") } else { value }
            }
            ref other => unreachable!("a single invocation has no {other:?}"),
        }
    }

    /// In the graph a comparing exchange never fails by chance, as WGSL's may.
    fn atomic(&self, id: Id, resource: usize, function: &str) -> String {
        let Resource { name, element, .. } = &self.arrays[&resource].resource;
        let index = self.index(self.graph[id].operands[0]);
        let place = format!("&{name}[{index}]");
        let [value, expected] = [1, 2].map(|position| format!("{}({})", element.name(), self.operand(id, position)));
        match function.trim_end_matches("Signed") {
            "CompareExchange" => format!(
                "var v{id}: u32; loop {{ let tried = atomicCompareExchangeWeak({place}, {expected}, {value}); \
                 v{id} = u32(tried.old_value); if tried.exchanged | (tried.old_value != {expected}) {{ break; }} }}"
            ),
            "Add" if self.sums_in_subgroups => format!("let v{id} = u32({name}_shared_add({index}, {value}));"),
            function => format!("let v{id} = u32(atomic{function}({place}, {value}));"),
        }
    }

    /// WGSL may reject a constant index that no buffer can have.
    fn index(&self, id: Id) -> String {
        let is_wild = self.graph.int_value(id).is_some_and(|index| index.cast_signed() < 0);
        if is_wild { format!("{ZERO} | {}", self.name(id)) } else { self.name(id) }
    }

    fn store(&self, id: Id, resource: usize) -> String {
        let Array { resource: Resource { name, channels, element, .. }, is_atomic } = &self.arrays[&resource];
        let operands = &self.graph[id].operands;
        let (index, value) = (self.index(operands[1]), self.operand(id, operands.len() - 1));
        let value = if *element == Element::I32 { format!("i32({value})") } else { value };
        match channels {
            Some(_) => format!("{name}_set({}, {index}, {value});", self.operand(id, 0)),
            None if *is_atomic => format!("atomicStore(&{name}[{index}], {value});"),
            None => format!("{name}[{index}] = {value};"),
        }
    }
}
