//! Walks a kernel's statements with nodes in place of values. Calls are inlined and aggregates become their scalars.

use lbm_gpu_shader::{Interface, Outcome, Source};
use naga::valid::ModuleInfo;
use naga::{Expression, Function, Handle, Module, Statement, SwitchCase, SwitchValue};

use crate::flow::{Flow, Way};
use crate::graph::{Graph, Id, Op, Type};
use crate::state::{Frame, Interpreter, Target, Value};

impl<'a> Interpreter<'a> {
    /// The graph of the module, which was parsed from the source's abstract form.
    pub fn run(
        source: &'a Source,
        (module, info): &'a (Module, ModuleInfo),
        interface: &'a Interface,
        target: Target<'a>,
    ) -> Outcome<Graph> {
        let mut graph = Graph::new(matches!(target, Target::Lanes));
        let (mask, first) = (graph.derive(Op::Running, Type::Int, &[]), graph.derive(Op::FirstId, Type::Int, &[]));
        let lane = if graph.has_lanes { graph.add(Op::Lane, Type::Int, &[], true) } else { graph.int(0) };
        let id = Value::Data([graph.apply("add", &[first, lane])].into());
        let (function, entry_info) = (&module.entry_points[0].function, info.get_entry_point(0));
        let frame = Frame::new(function, entry_info, vec![id], 0);
        let (privates, span) = Default::default();
        let mut this = Self { module, info, interface, source, target, graph, mask, frame, privates, span };

        let mut variables = Vec::new();
        for (handle, variable) in module.global_variables.iter() {
            if variable.space == naga::AddressSpace::Private {
                this.span = module.global_variables.get_span(handle);
                this.privates.insert(handle, variables.len());
                variables.extend_from_slice(&match variable.init {
                    Some(init) => this.global(init)?,
                    None => this.zero(variable.ty)?,
                });
            }
        }
        this.block(&function.body, 0, variables)?;
        Ok(this.graph)
    }

    /// Runs the statements of a block from the one at `first`.
    fn block(&mut self, block: &'a naga::Block, first: usize, mut variables: Vec<Id>) -> Outcome<Flow> {
        for (position, (statement, &span)) in block.span_iter().enumerate().skip(first) {
            self.span = span;
            let mut flow = self.statement(statement, variables)?;
            let mut others = flow.clone();
            match (others.take(Way::Onward), others.is_empty()) {
                (Some(onward), true) => variables = onward.variables,
                _ => {
                    if position + 1 < block.len() {
                        flow = self.then(flow, |this, variables| this.block(block, position + 1, variables))?;
                    }
                    return Ok(flow);
                }
            }
        }
        Ok(self.leave(Way::Onward, variables))
    }

    fn statement(&mut self, statement: &'a Statement, mut variables: Vec<Id>) -> Outcome<Flow> {
        match *statement {
            Statement::Emit(ref range) => {
                for handle in range.clone() {
                    self.span = self.frame.function.expressions.get_span(handle);
                    let value = self.evaluate(handle, &variables)?;
                    self.frame.values.insert(handle, value);
                }
            }
            Statement::Store { pointer, value } => {
                let (place, value) = (self.place(pointer)?, self.data(value)?);
                self.store(&place, &value, &mut variables)?;
            }
            Statement::Atomic { pointer, ref fun, value, result } => {
                let before = self.atomic(pointer, fun, value)?;
                self.frame.values.extend(result.map(|result| (result, Value::Data(before.into()))));
            }
            Statement::Call { function, ref arguments, result } => {
                let arguments = arguments.iter().map(|&argument| self.value(argument)).collect::<Outcome<_>>()?;
                let returned = self.call(function, arguments, &mut variables)?;
                self.frame.values.extend(result.map(|result| (result, Value::Data(returned.into()))));
            }
            Statement::Block(ref block) => return self.block(block, 0, variables),
            Statement::If { condition, ref accept, ref reject } => {
                let (condition, copy) = (self.data(condition)?[0], variables.clone());
                return self.branch(condition, |it| it.block(accept, 0, copy), |it| it.block(reject, 0, variables));
            }
            Statement::Switch { selector, ref cases } => {
                let selector = self.data(selector)?[0];
                let flow = self.switch(selector, cases, 0, variables)?;
                return Ok(self.redirect(flow, Way::Break, Way::Onward));
            }
            Statement::Loop { ref body, ref continuing, break_if } => {
                return self.repeat(&variables, |this, variables| this.round(body, continuing, break_if, variables));
            }
            Statement::Break => return Ok(self.leave(Way::Break, variables)),
            Statement::Continue => return Ok(self.leave(Way::Continue, variables)),
            Statement::Return { value } => {
                variables.truncate(self.frame.outer_slots);
                if let Some(value) = value {
                    variables.extend_from_slice(&self.data(value)?);
                }
                return Ok(self.leave(Way::Return, variables));
            }
            _ => return self.unsupported_kind(statement),
        }
        Ok(self.leave(Way::Onward, variables))
    }

    fn round(
        &mut self,
        body: &'a naga::Block,
        continuing: &'a naga::Block,
        break_if: Option<Handle<Expression>>,
        variables: Vec<Id>,
    ) -> Outcome<Flow> {
        let flow = self.block(body, 0, variables)?;
        let flow = self.redirect(flow, Way::Continue, Way::Onward);
        self.then(flow, |this, variables| {
            let flow = this.block(continuing, 0, variables)?;
            let Some(condition) = break_if else { return Ok(flow) };
            this.then(flow, |this, variables| {
                let (condition, copy) = (this.data(condition)?[0], variables.clone());
                this.branch(condition, |it| Ok(it.leave(Way::Break, copy)), |it| Ok(it.leave(Way::Onward, variables)))
            })
        })
    }

    /// Tests the cases from the one at `first`. A case that falls through is an empty one that shares the next's body.
    fn switch(&mut self, selector: Id, cases: &'a [SwitchCase], first: usize, variables: Vec<Id>) -> Outcome<Flow> {
        let groups = || cases.split_inclusive(|case| !case.fall_through);
        let is_default = |group: &&[SwitchCase]| group.iter().any(|case| case.value == SwitchValue::Default);
        let body = |group: &'a [SwitchCase]| &group[group.len() - 1].body;
        let Some(group) = groups().filter(|group| !is_default(group)).nth(first) else {
            return self.block(body(groups().find(is_default).expect("WGSL demands a default")), 0, variables);
        };
        let mut matches = self.graph.flag(false);
        for case in group {
            let hit = match case.value {
                SwitchValue::I32(value) => self.graph.equals(selector, value as u32),
                SwitchValue::U32(value) => self.graph.equals(selector, value),
                SwitchValue::Default => continue,
            };
            matches = self.graph.apply("or", &[matches, hit]);
        }
        let copy = variables.clone();
        self.branch(matches, |it| it.block(body(group), 0, copy), |it| it.switch(selector, cases, first + 1, variables))
    }

    /// The general code starts a group anew where the lean code has left it, so nothing may have been written.
    fn usually(&mut self, condition: Id) -> Outcome<Vec<Id>> {
        let has_written = self.graph.nodes.iter().any(|node| matches!(node.op, Op::Store(_) | Op::Atomic(..)));
        let is_in_loop = (0..self.graph.blocks.len())
            .any(|block| self.graph.blocks[block].is_loop && self.graph.encloses(block, self.graph.current));
        if has_written || is_in_loop {
            return self.unsupported("`usually` after a write or in a loop");
        }
        Ok(vec![self.graph.add(Op::Usually, Type::Flag, &[condition], false)])
    }

    fn call(&mut self, handle: Handle<Function>, arguments: Vec<Value>, variables: &mut Vec<Id>) -> Outcome<Vec<Id>> {
        let function = &self.module.functions[handle];
        if let Some(result) = self.call_accessor(function.name.as_deref().unwrap_or_default(), &arguments) {
            return Ok(result);
        }
        if let (Some("usually"), [Value::Data(condition)], true) =
            (function.name.as_deref(), &arguments[..], self.graph.has_lanes)
        {
            return self.usually(condition[0]);
        }
        let (outer_slots, span) = (variables.len(), self.span);
        let caller =
            std::mem::replace(&mut self.frame, Frame::new(function, &self.info[handle], arguments, outer_slots));
        for (handle, local) in function.local_variables.iter() {
            self.span = function.local_variables.get_span(handle);
            self.frame.locals.push(variables.len());
            variables.extend_from_slice(&match local.init {
                Some(init) => self.data(init)?,
                None => self.zero(local.ty)?,
            });
        }
        let mut flow = self.block(&function.body, 0, std::mem::take(variables))?;
        if function.result.is_none() {
            flow = self.redirect(flow, Way::Onward, Way::Return);
        }
        (self.frame, self.span) = (caller, span);
        let Some(exit) = flow.take(Way::Return) else { return self.unsupported("a function that never returns") };
        *variables = exit.variables;
        Ok(variables.split_off(outer_slots))
    }
}
