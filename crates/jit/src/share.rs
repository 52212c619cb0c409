//! Lets the two halves of a group share the words that are the same for both, which are most of its addresses.
//!
//! The first half that enters a block computes all those of that block, and leaves them on the stack.

use iced_x86::Code::{Mov_rm64_r64, Prefetcht0_m8};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::steps::{Address, Base, Class, Condition, Effect, Formula, Origin, Relation, Routine, Step, Value};

/// The steps that it takes to find out whether the words are there.
const TEST_COST: usize = 8;

/// `group` is the first id of the group, and `steps` are those of one half.
pub fn share(routine: &mut Routine, steps: &mut Vec<Step>, group: Value) {
    let mut is_shared = Vec::from_iter(routine.values.iter().map(|&(_, origin)| origin != Origin::Computed));
    is_shared[group.0] = true;
    Sharing { routine, is_shared, group }.block(steps, &[]);
}

struct Sharing<'a> {
    routine: &'a mut Routine,
    /// By value.
    is_shared: Vec<bool>,
    group: Value,
}

fn collect_inputs(steps: &mut [Step], inputs: &mut FxHashSet<Value>) {
    for step in steps {
        inputs.extend(step.inputs());
        if let Some((body, outputs)) = step.block() {
            inputs.extend(outputs);
            collect_inputs(body, inputs);
        }
    }
}

fn rename(step: &mut Step, names: &FxHashMap<Value, Value>) {
    let rename = |value: &mut Value| *value = names.get(value).copied().unwrap_or(*value);
    match step {
        Step::Compute { formula, operands, .. } => {
            operands.iter_mut().for_each(rename);
            if let Formula::Choice(condition) = formula {
                condition.operands.iter_mut().for_each(rename);
            }
        }
        Step::Load { address, .. } | Step::Effect(Effect { address, .. }) => {
            address.index.iter_mut().for_each(|(index, _)| rename(index));
            if let Base::Pointer(pointer) = &mut address.base {
                rename(pointer);
            }
        }
        _ => unreachable!("no other step is shared"),
    }
}

impl Sharing<'_> {
    fn is_shared(&mut self, step: &Step) -> bool {
        let result = match *step {
            Step::Compute { result, .. } => Some(result),
            Step::Load { result, .. } if self.routine.unwritten.contains(&result) => Some(result),
            Step::Effect(Effect { code: Prefetcht0_m8, .. }) => None,
            _ => return false,
        };
        let is_word = result.is_none_or(|result| self.routine.class(result) == Class::Word);
        let is_shared = is_word && step.inputs().iter().all(|value| self.is_shared[value.0]);
        result.iter().for_each(|result| self.is_shared[result.0] = is_shared);
        is_shared
    }

    /// A word on the stack, and the step that puts this value there.
    fn keep(&mut self, value: Value) -> (Origin, Step) {
        self.routine.kept_words += 1;
        let offset = -8 * self.routine.kept_words as i32;
        let address = Address { base: Base::Exchange, index: None, offset };
        (Origin::Stack(offset), Step::Effect(Effect { code: Mov_rm64_r64, address, operands: vec![value] }))
    }

    /// `outputs` are read at the end of the steps.
    fn block(&mut self, steps: &mut Vec<Step>, outputs: &[Value]) {
        let is_shared = Vec::from_iter(steps.iter().map(|step| self.is_shared(step)));
        let mut needed = FxHashSet::from_iter(outputs.iter().copied());
        let count = is_shared.iter().filter(|&&is_shared| is_shared).count();
        for (step, _) in steps.iter_mut().zip(&is_shared).filter(|(_, is_shared)| !**is_shared && count > TEST_COST) {
            collect_inputs(std::slice::from_mut(step), &mut needed);
        }
        let is_needed = |(step, &is_shared): (&Step, &bool)| {
            is_shared && step.result().is_some_and(|result| needed.contains(&result))
        };
        let kept = steps.iter().zip(&is_shared).filter(|&pair| is_needed(pair)).count();
        for step in steps.iter_mut() {
            if let Step::Guard { body, variables, instead: None, .. } = step {
                self.block(body, &Vec::from_iter(variables.iter().map(|variable| variable.inside)));
            }
        }
        if count > 2 * kept + TEST_COST {
            let mut is_shared = is_shared.into_iter();
            let shared = steps.extract_if(.., |_| is_shared.next() == Some(true)).collect();
            let once = self.once(shared, &needed);
            steps.insert(0, once);
        }
    }

    /// Runs the steps unless the other half has. The values that others need lie on the stack from then on.
    fn once(&mut self, steps: Vec<Step>, needed: &FxHashSet<Value>) -> Step {
        let ((last_group, note), mut names) = (self.keep(self.group), FxHashMap::default());
        let mut body = vec![note];
        for mut step in steps {
            rename(&mut step, &names);
            let mut kept = None;
            if let Step::Compute { result, .. } | Step::Load { result, .. } = &mut step
                && needed.contains(result)
            {
                let name = self.routine.fresh(Class::Word);
                let (origin, store) = self.keep(name);
                (self.routine.values[result.0].1, kept) = (origin, Some(store));
                names.insert(std::mem::replace(result, name), name);
            }
            body.extend([step].into_iter().chain(kept));
        }
        // No group starts at this id.
        let (Origin::Stack(offset), none) = (last_group, self.routine.immediate(1)) else {
            unreachable!("it is on the stack")
        };
        self.routine.effect(Mov_rm64_r64, Address { base: Base::Exchange, index: None, offset }, &[none]);
        let operands = [self.group, self.routine.given(Class::Word, last_group)];
        Step::Guard {
            condition: Condition { relation: Relation::Equal, operands, holds: false },
            body,
            variables: Vec::new(),
            instead: None,
        }
    }
}
