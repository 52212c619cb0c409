//! Drops the steps whose values nothing uses, and finds where the others are used.

use crate::steps::{Effect, Formula, Step, Value};

impl Effect {
    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.address.values().chain(self.operands.iter().copied())
    }
}

impl Step {
    pub fn result(&self) -> Option<Value> {
        if let Self::Compute { result, .. } | Self::Load { result, .. } = *self { Some(result) } else { None }
    }

    /// The values that it reads at its start.
    pub fn inputs(&self) -> Vec<Value> {
        match self {
            Self::Compute { formula: Formula::Choice(condition), operands, .. } => {
                [operands, &condition.operands[..]].concat()
            }
            Self::Compute { operands, .. } => operands.clone(),
            Self::Load { address, .. } => address.values().collect(),
            Self::Effect(effect) => effect.values().collect(),
            Self::Call(_) => Vec::new(),
            Self::Return(condition, word) => [&condition.operands[..], &[*word]].concat(),
            Self::Guard { condition, variables, instead, .. } => {
                let skipped = variables.iter().filter_map(|variable| variable.outside);
                skipped.chain(condition.operands).chain(instead.iter().flat_map(Effect::values)).collect()
            }
            Self::Loop { variables, .. } => variables.iter().filter_map(|variable| variable.outside).collect(),
        }
    }

    /// A block's steps, and the values that it reads at its end.
    pub fn block(&mut self) -> Option<(&mut Vec<Step>, Vec<Value>)> {
        match self {
            Self::Guard { body, variables, .. } => {
                Some((body, variables.iter().map(|variable| variable.inside).collect()))
            }
            Self::Loop { body, variables, goes_on } => {
                Some((body, variables.iter().map(|variable| variable.inside).chain(goes_on.operands).collect()))
            }
            _ => None,
        }
    }

    /// How many positions it takes: one, or for a block one at each end and those of its steps.
    pub fn span(&self) -> usize {
        match self {
            Self::Guard { body, .. } | Self::Loop { body, .. } => 2 + body.iter().map(Self::span).sum::<usize>(),
            _ => 1,
        }
    }
}

pub fn drop_unused(steps: &mut Vec<Step>, is_used: &mut [bool]) {
    steps.reverse();
    steps.retain_mut(|step| {
        match step {
            Step::Compute { result, .. } | Step::Load { result, .. } if !is_used[result.0] => return false,
            Step::Guard { variables, .. } => variables.retain(|variable| is_used[variable.result.0]),
            _ => {}
        }
        if let Some((body, outputs)) = step.block() {
            outputs.iter().for_each(|value| is_used[value.0] = true);
            drop_unused(body, is_used);
        }
        step.inputs().iter().for_each(|value| is_used[value.0] = true);
        true
    });
    steps.reverse();
}

/// By value: the positions at which it is read, in rising order. The first step has position 1.
pub fn uses(steps: &mut [Step], values: usize) -> Vec<Vec<usize>> {
    let mut walk = Walk { uses: vec![Vec::new(); values], starts: vec![0; values], position: 0 };
    walk.block(steps);
    walk.uses
}

struct Walk {
    uses: Vec<Vec<usize>>,
    /// By value: where it is computed.
    starts: Vec<usize>,
    position: usize,
}

impl Walk {
    fn read(&mut self, values: Vec<Value>) {
        self.position += 1;
        values.into_iter().for_each(|value| self.uses[value.0].push(self.position));
    }

    fn block(&mut self, steps: &mut [Step]) {
        for step in steps {
            self.read(step.inputs());
            let start = self.position;
            match step {
                Step::Compute { result, .. } | Step::Load { result, .. } => self.starts[result.0] = start,
                Step::Guard { variables, .. } | Step::Loop { variables, .. } => {
                    variables.iter().for_each(|variable| self.starts[variable.result.0] = start);
                }
                _ => {}
            }
            if let Some((body, outputs)) = step.block() {
                self.block(body);
                self.read(outputs);
            }
            if matches!(step, Step::Loop { .. }) {
                self.keep_for_next_round(start);
            }
        }
    }

    fn keep_for_next_round(&mut self, start: usize) {
        for (uses, &computed) in self.uses.iter_mut().zip(&self.starts) {
            if computed < start && uses.last().is_some_and(|&last| last > start) {
                uses.push(self.position);
            }
        }
    }
}
