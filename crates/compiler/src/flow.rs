//! Control flow as guarded blocks and selects.
//!
//! A piece of code is summed up by its exits: for each way to leave it, which lanes do, and their variables then.
//! The conditions are relative to the lanes that entered, so a branch that all of them take alike keeps shared values
//! shared, whatever the mask is.

use lbm_gpu_shader::Outcome;

use crate::graph::{BlockId, Id, Op, Type};
use crate::state::Interpreter;

#[derive(Clone, Copy)]
pub enum Way {
    Onward,
    Break,
    Continue,
    Return,
}

#[derive(Clone)]
pub struct Exit {
    pub when: Id,
    /// Every scalar of every variable on the call stack.
    pub variables: Vec<Id>,
}

/// The exits by [`Way`]. Each lane takes exactly one.
#[derive(Clone, Default)]
pub struct Flow([Option<Exit>; 4]);

impl Flow {
    pub fn take(&mut self, way: Way) -> Option<Exit> {
        self.0[way as usize].take()
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }
}

/// One side of a branch.
struct Arm {
    block: BlockId,
    /// Whether any lane takes it, unless it is cheap enough to run in any case.
    is_taken: Option<Id>,
    flow: Flow,
}

/// What a variable is from one round of a loop to the next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    None,
    Shared,
    Varying,
}

impl Interpreter<'_> {
    /// All lanes leave this way.
    pub fn leave(&mut self, way: Way, variables: Vec<Id>) -> Flow {
        let mut flow = Flow::default();
        flow.0[way as usize] = Some(Exit { when: self.graph.flag(true), variables });
        flow
    }

    /// Makes the lanes that leave one way leave another.
    pub fn redirect(&mut self, mut flow: Flow, from: Way, to: Way) -> Flow {
        flow.0[to as usize] = match (flow.take(from), flow.take(to)) {
            (Some(a), Some(b)) => {
                let pairs = a.variables.iter().zip(&b.variables);
                let variables = pairs.map(|(&yes, &no)| self.graph.select(a.when, yes, no)).collect();
                Some(Exit { when: self.graph.apply("or", &[a.when, b.when]), variables })
            }
            (a, b) => a.or(b),
        };
        self.settle(flow)
    }

    /// An only exit is taken by all.
    fn settle(&mut self, mut flow: Flow) -> Flow {
        if let [only] = &mut flow.0.iter_mut().flatten().collect::<Vec<_>>()[..] {
            only.when = self.graph.flag(true);
        }
        flow
    }

    /// Runs `rest` for the lanes that go onward.
    pub fn then(&mut self, mut flow: Flow, rest: impl FnOnce(&mut Self, Vec<Id>) -> Outcome<Flow>) -> Outcome<Flow> {
        match flow.take(Way::Onward) {
            None => Ok(flow),
            Some(onward) if flow.is_empty() => rest(self, onward.variables),
            Some(onward) => self.branch(onward.when, |this| rest(this, onward.variables), |this| Ok(this.settle(flow))),
        }
    }

    pub fn branch(
        &mut self,
        condition: Id,
        yes: impl FnOnce(&mut Self) -> Outcome<Flow>,
        no: impl FnOnce(&mut Self) -> Outcome<Flow>,
    ) -> Outcome<Flow> {
        if let Some(holds) = self.graph.flag_value(condition) {
            return if holds { yes(self) } else { no(self) };
        }
        let opposite = self.graph.not(condition);
        let (mut yes, mut no) = (self.arm(condition, yes)?, self.arm(opposite, no)?);
        let (mut flow, never) = (Flow::default(), self.graph.flag(false));
        for way in 0..flow.0.len() {
            let exits = [yes.flow.0[way].take(), no.flow.0[way].take()];
            let Some(count) = exits.iter().flatten().map(|exit| exit.variables.len()).min() else { continue };
            let mut merge = |values| self.merge(condition, [yes.block, no.block], values);
            let when = merge(exits.each_ref().map(|exit| Some(exit.as_ref().map_or(never, |exit| exit.when))));
            let variable = |slot: usize| merge(exits.each_ref().map(|exit| Some(exit.as_ref()?.variables[slot])));
            flow.0[way] = Some(Exit { when, variables: (0..count).map(variable).collect() });
        }
        for arm in [yes, no] {
            if let Some(is_taken) = arm.is_taken {
                self.graph.add(Op::Guard(arm.block), Type::Flag, &[is_taken], false);
            }
        }
        Ok(self.settle(flow))
    }

    /// The mask of the running lanes for which the condition holds, and whether there are any.
    fn narrow(&mut self, condition: Id) -> (Id, Id) {
        if !self.graph[condition].varies {
            return (self.mask, condition);
        }
        let bits = self.graph.bits(condition);
        let mask = self.graph.apply("and", &[self.mask, bits]);
        let is_empty = self.graph.equals(mask, 0);
        (mask, self.graph.not(is_empty))
    }

    fn arm(&mut self, condition: Id, code: impl FnOnce(&mut Self) -> Outcome<Flow>) -> Outcome<Arm> {
        let (mask, is_taken) = self.narrow(condition);
        let outer_mask = std::mem::replace(&mut self.mask, mask);
        let block = self.graph.open_block(false);
        let flow = code(self)?;
        let is_taken = self.graph.close_block().then_some(is_taken);
        self.mask = outer_mask;
        Ok(Arm { block, is_taken, flow })
    }

    /// The value after a branch. The select goes inside an arm where it can, so that a skipped arm costs nothing.
    fn merge(&mut self, condition: Id, blocks: [BlockId; 2], values: [Option<Id>; 2]) -> Id {
        let any = values[0].or(values[1]).expect("one arm has the exit");
        if values.iter().flatten().all(|&value| value == any) && self.graph.in_sight(any) {
            return any;
        }
        let undefined = self.graph.undefined(self.graph[any].ty);
        let [mut yes, no] = values.map(|value| value.unwrap_or(undefined));
        let result_of = |this: &mut Self, side: usize, pair: [Id; 2]| {
            let outer = std::mem::replace(&mut this.graph.current, blocks[side]);
            let is_shared = !this.graph[condition].varies;
            let inside = if is_shared { pair[side] } else { this.graph.select(condition, pair[0], pair[1]) };
            this.graph.current = outer;
            this.graph.derive(Op::GuardResult(blocks[side]), this.graph[any].ty, &[inside, pair[1 - side]])
        };
        match (self.graph.in_sight(yes), self.graph.in_sight(no)) {
            (true, true) => self.graph.select(condition, yes, no),
            (false, true) => result_of(self, 0, [yes, no]),
            (yes_in_sight, false) => {
                if !yes_in_sight {
                    yes = result_of(self, 0, [yes, undefined]);
                }
                result_of(self, 1, [yes, no])
            }
        }
    }

    /// Repeats a round while lanes leave it onward. It first assumes that no variable changes, and starts over
    /// until the assumptions hold.
    pub fn repeat(
        &mut self,
        before: &[Id],
        mut round: impl FnMut(&mut Self, Vec<Id>) -> Outcome<Flow>,
    ) -> Outcome<Flow> {
        let (outer_mask, always) = (self.mask, self.graph.flag(true));
        let (mut changes, mut lanes_part) = (vec![Change::None; before.len()], false);
        loop {
            let block = self.graph.open_block(true);
            let mut carry = |first: Id, change| match change {
                Change::None => first,
                _ => self.graph.add(Op::Carried, self.graph[first].ty, &[first], change == Change::Varying),
            };
            let carried: Vec<_> = before.iter().zip(&changes).map(|(&first, &change)| carry(first, change)).collect();
            let inside = carry(always, if lanes_part { Change::Varying } else { Change::None });
            self.mask = self.narrow(inside).0;

            let mut flow = round(self, carried.clone())?;
            let never = self.graph.flag(false);
            let again = flow.take(Way::Onward).unwrap_or(Exit { when: never, variables: carried.clone() });
            let assumed = (changes.clone(), lanes_part);
            lanes_part |= self.graph[again.when].varies;
            for (slot, &next) in again.variables.iter().enumerate().filter(|&(slot, &next)| next != carried[slot]) {
                let varies = self.graph[next].varies || self.graph[before[slot]].varies;
                changes[slot] = changes[slot].max(if varies { Change::Varying } else { Change::Shared });
            }
            let goes_on = self.narrow(again.when).1;
            self.mask = outer_mask;
            if assumed != (changes.clone(), lanes_part) {
                self.graph.discard(block);
                continue;
            }

            for (slot, _) in changes.iter().enumerate().filter(|&(_, &change)| change != Change::None) {
                self.graph.nodes[carried[slot]].operands.push(again.variables[slot]);
            }
            if lanes_part {
                let stays = self.graph.apply("and", &[inside, again.when]);
                self.graph.nodes[inside].operands.push(stays);
            }
            self.graph.close_block();
            for exit in flow.0.iter_mut().flatten() {
                for value in exit.variables.iter_mut().chain([&mut exit.when]) {
                    if !self.graph.in_sight(*value) {
                        *value = self.graph.derive(Op::LoopResult(block), self.graph[*value].ty, &[*value, inside]);
                    }
                }
            }
            self.graph.add(Op::Loop(block), Type::Flag, &[goes_on], false);
            return Ok(self.redirect(flow, Way::Break, Way::Onward));
        }
    }
}
