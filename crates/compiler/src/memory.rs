//! Variables and buffers: what a pointer stands for, and the cheapest way to reach it.

use lbm_gpu_shader::{Element, Outcome};
use naga::{AtomicFunction, Expression, Handle};

use crate::graph::{Access, Id, Op, Pattern, Type};
use crate::state::{Index, Interpreter, Place, Scope, Value};

impl Interpreter<'_> {
    pub fn global_place(&self, global: Handle<naga::GlobalVariable>) -> Place {
        let name = self.module.global_variables[global].name.as_deref();
        match self.interface.resources.iter().position(|resource| name == Some(&resource.name)) {
            Some(resource) => Place::Buffer { resource, index: None },
            None => Place::variable(self.privates[&global]),
        }
    }

    pub fn load(&mut self, place: &Place, size: usize, variables: &[Id]) -> Outcome<Vec<Id>> {
        Ok(match *place {
            Place::Variable { first, ref indices } => {
                (first..first + size).map(|slot| self.read_slot(slot, indices, variables)).collect()
            }
            Place::Buffer { resource, index: Some(index) } => {
                let channel = self.graph.int(0);
                vec![self.read_element(resource, channel, index)]
            }
            Place::Buffer { .. } => return self.unsupported("a copy of a whole buffer"),
        })
    }

    pub fn store(&mut self, place: &Place, value: &[Id], variables: &mut [Id]) -> Outcome<()> {
        match *place {
            Place::Variable { first, ref indices } => {
                let always = self.graph.flag(true);
                self.write_slots(first, indices, always, value, variables);
            }
            Place::Buffer { resource, index: Some(index) } => {
                let channel = self.graph.int(0);
                self.write_element(resource, channel, index, value[0]);
            }
            Place::Buffer { .. } => return self.unsupported("a copy of a whole buffer"),
        }
        Ok(())
    }

    fn read_slot(&mut self, slot: usize, indices: &[Index], variables: &[Id]) -> Id {
        let Some((index, inner)) = indices.split_first() else { return variables[slot] };
        let choices: Vec<_> =
            (0..index.count).map(|n| self.read_slot(slot + n * index.stride, inner, variables)).collect();
        self.graph.pick(index.value, &choices)
    }

    fn write_slots(&mut self, first: usize, indices: &[Index], when: Id, value: &[Id], variables: &mut [Id]) {
        let Some((index, inner)) = indices.split_first() else {
            let pairs = variables[first..].iter_mut().zip(value);
            return pairs.for_each(|(old, &new)| *old = self.graph.select(when, new, *old));
        };
        for n in 0..index.count {
            let hit = self.graph.equals(index.value, n as u32);
            let when = self.graph.apply("and", &[when, hit]);
            self.write_slots(first + n * index.stride, inner, when, value, variables);
        }
    }

    /// Carries out `NAME_get` or `NAME_set` of a set of channels, and nothing for any other function.
    pub fn call_accessor(&mut self, function: &str, arguments: &[Value]) -> Option<Vec<Id>> {
        let (name, verb) = function.rsplit_once('_')?;
        let resource = self.interface.resources.iter().position(|it| it.name == name && it.channels.is_some())?;
        let scalar = |value: &Value| if let Value::Data(data) = value { data.first().copied() } else { None };
        let arguments = arguments.iter().map(scalar).collect::<Option<Vec<_>>>()?;
        let last_channel = self.graph.int(self.interface.resources[resource].channels? as u32 - 1);
        let mut within = |channel| self.graph.apply("min", &[channel, last_channel]);
        match (verb, &arguments[..]) {
            ("get", &[channel, index]) => {
                let channel = within(channel);
                Some(vec![self.read_element(resource, channel, index)])
            }
            ("set", &[channel, index, value]) => {
                let channel = within(channel);
                self.write_element(resource, channel, index, value);
                Some(Vec::new())
            }
            _ => None,
        }
    }

    fn read_element(&mut self, resource: usize, channel: Id, index: Id) -> Id {
        let window = self.window(resource, channel, index);
        let (pattern, operands) = window.unwrap_or_else(|| self.address(resource, channel, index, true));
        let (access, resource) = (Access { resource, pattern }, &self.interface.resources[resource]);
        let ty = match resource.element {
            Element::U32 | Element::I32 => Type::Int,
            Element::F32 if self.graph.has_lanes => Type::Int,
            Element::F32 | Element::F16 => Type::Single,
            Element::F64 => Type::Double,
        };
        let op = if resource.is_written { Op::Load(access) } else { Op::Read(access) };
        let stored = self.graph.add(op, ty, &operands, pattern != Pattern::One);
        if resource.element == Element::F32 && ty == Type::Int {
            self.graph.apply("as_single", &[stored])
        } else {
            stored
        }
    }

    fn write_element(&mut self, resource: usize, channel: Id, index: Id, mut value: Id) {
        if self.interface.resources[resource].element == Element::F32 && self.graph.has_lanes {
            value = self.graph.apply("as_int", &[value]);
        }
        let (pattern, mut operands) = self.address(resource, channel, index, !self.graph[value].varies);
        operands.extend(matches!(pattern, Pattern::Run | Pattern::TwoRuns | Pattern::Runs).then_some(self.mask));
        operands.push(value);
        self.graph.add(
            Op::Store(Access { resource, pattern }),
            self.graph[value].ty,
            &operands,
            pattern != Pattern::One,
        );
    }

    fn address(&mut self, resource: usize, channel: Id, index: Id, may_be_one: bool) -> (Pattern, Vec<Id>) {
        let may_be_one = may_be_one && self.interface.resources[resource].element != Element::F16;
        let (shared, varying) = self.graph.terms(index);
        match (self.graph[channel].varies, self.graph[index].varies) {
            (false, false) if may_be_one => (Pattern::One, vec![channel, index]),
            (false, true) if self.graph[varying].op == Op::Lane => (Pattern::Run, vec![channel, shared]),
            (false, true) => match self.choice_of_runs(varying) {
                Some([condition, yes, no]) => {
                    let [first, other] = [yes, no].map(|start| self.graph.apply("add", &[shared, start]));
                    (Pattern::TwoRuns, vec![channel, first, other, self.graph.bits(condition)])
                }
                None if self.source.is_scattered => (Pattern::Scattered, vec![channel, index, self.mask]),
                None => (Pattern::Runs, vec![channel, self.runs(varying), shared]),
            },
            _ => (Pattern::Anywhere, vec![channel, index, self.mask]),
        }
    }

    /// For an index of the form `shared + (anything & 15)`.
    fn window(&mut self, resource: usize, channel: Id, index: Id) -> Option<(Pattern, Vec<Id>)> {
        let (shared, varying) = self.graph.terms(index);
        let [_, bits] = self.graph.operands_of(varying, "and")?;
        let holds_words = self.interface.resources[resource].element.bytes() == 4;
        let is_window = holds_words && !self.graph[channel].varies && bits == self.graph.int(15);
        is_window.then(|| (Pattern::Window, vec![channel, shared, varying]))
    }

    /// The operands of the select, if the index is `lane + select(no, yes, condition)` with shared `yes` and `no`.
    fn choice_of_runs(&self, index: Id) -> Option<[Id; 3]> {
        let [lane, choice] = self.graph.operands_of(index, "add")?;
        let is_choice = self.graph[lane].op == Op::Lane && self.graph[choice].op == Op::Select;
        let operands: [Id; 3] = self.graph[choice].operands[..].try_into().ok().filter(|_| is_choice)?;
        operands[1..].iter().all(|&start| !self.graph[start].varies).then_some(operands)
    }

    /// A test that is in sight was made for these lanes or more, so it serves here too.
    fn runs(&mut self, index: Id) -> Id {
        let graph = &self.graph;
        let serves = |&id: &Id| graph[id].op == Op::Runs && graph[id].operands[0] == index && graph.in_sight(id);
        let known = (index..graph.nodes.len()).find(serves);
        known.unwrap_or_else(|| self.graph.add(Op::Runs, Type::Int, &[index, self.mask], true))
    }

    /// Returns the scalars of the result.
    pub fn atomic(
        &mut self,
        pointer: Handle<Expression>,
        function: &AtomicFunction,
        value: Handle<Expression>,
    ) -> Outcome<Vec<Id>> {
        let Place::Buffer { resource, index: Some(index) } = self.place(pointer)? else {
            return self.unsupported("atomics outside buffers");
        };
        let (signed, mut value) = (self.is_signed(Scope::Function, value), self.data(value)?[0]);
        if self.graph[value].ty != Type::Int {
            return self.unsupported("atomics on floats");
        }
        let mut expected = None;
        let name = match *function {
            AtomicFunction::Add => "Add",
            AtomicFunction::Subtract => {
                value = self.unary(naga::UnaryOperator::Negate, value);
                "Add"
            }
            AtomicFunction::And => "And",
            AtomicFunction::InclusiveOr => "Or",
            AtomicFunction::ExclusiveOr => "Xor",
            AtomicFunction::Min if signed => "MinSigned",
            AtomicFunction::Max if signed => "MaxSigned",
            AtomicFunction::Min => "Min",
            AtomicFunction::Max => "Max",
            AtomicFunction::Exchange { compare: None } => "Exchange",
            AtomicFunction::Exchange { compare: Some(compare) } => {
                expected = Some(self.data(compare)?[0]);
                "CompareExchange"
            }
        };
        let operands = [index, value, expected.unwrap_or(value), self.mask];
        let before = self.graph.add(Op::Atomic(resource, name), Type::Int, &operands, true);
        let exchanged = expected.map(|expected| self.graph.apply("eq", &[before, expected]));
        Ok([before].into_iter().chain(exchanged).collect())
    }
}
