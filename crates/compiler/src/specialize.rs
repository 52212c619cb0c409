//! Builds a kernel's graph anew with its scalars as constants, so that a run carries no code that it does not use.
//!
//! The listing has settled which products are fused with their sums. So a result has the same bits as in the general code.

use lbm_gpu_shader::scalar::Constant;

use crate::graph::{BlockId, Graph, Id, Node, Op, ROOT, Type};
use crate::listing::Listing;

const ALL_LANES: u32 = 0xffff;

/// `scalars` are those of `lbm_gpu_simd::Entry`. A graph with a `lean_form` is for whole groups in which that call of `usually` holds.
pub fn specialize(listing: &Listing, scalars: &[u64], lean_form: Option<Id>) -> Graph {
    let channel_of = |node: &Node| match listing.nodes[node.operands[0]].op {
        Op::Constant(Constant::Int(channel)) => Some(channel),
        _ => None,
    };
    let writes = |node: &Node| match node.op {
        Op::Store(access) => Some((access.resource, channel_of(node))),
        Op::Atomic(resource, _) => Some((resource, None)),
        _ => None,
    };
    let written = listing.nodes.iter().filter_map(writes).collect();
    let copies = vec![0; listing.nodes.len()];
    let mut copier =
        Copier { listing, scalars, lean_form, graph: Graph::new(true), copies, written, holding: Vec::new() };
    let running = copier.graph.derive(Op::Running, Type::Int, &[]);
    let is_idle = copier.graph.equals(running, 0);
    let is_running = copier.graph.not(is_idle);
    copier.holding.push(is_running);
    copier.block(ROOT);
    copier.graph
}

struct Copier<'a> {
    listing: &'a Listing,
    scalars: &'a [u64],
    lean_form: Option<Id>,
    graph: Graph,
    /// By node of the listing: what stands for it now.
    copies: Vec<Id>,
    /// The resources that the kernel writes, each with the channel if that is a constant.
    written: Vec<(usize, Option<u32>)>,
    /// The conditions of the blocks that are open.
    holding: Vec<Id>,
}

impl Copier<'_> {
    fn copy_of(&mut self, id: Id) -> Id {
        let node = &self.listing.nodes[id];
        match node.op {
            Op::Scalar(entry) => self.graph.constant(node.ty.with_bits(self.scalars[entry])),
            Op::Running if self.lean_form.is_some() => self.graph.int(ALL_LANES),
            _ if node.op.is_leaf() => self.graph.add(node.op.clone(), node.ty, &[], node.varies),
            _ => self.copies[id],
        }
    }

    fn operand(&mut self, id: Id, position: usize) -> Id {
        self.copy_of(self.listing.nodes[id].operands[position])
    }

    fn operands(&mut self, id: Id) -> Vec<Id> {
        self.listing.nodes[id].operands.iter().map(|&operand| self.copy_of(operand)).collect()
    }

    fn block(&mut self, block: BlockId) {
        for &id in &self.listing.schedule.statements[block] {
            match self.listing.nodes[id].op {
                Op::Guard(inner) => self.guard(id, inner),
                Op::Loop(inner) => self.repeat(id, inner),
                _ => self.copies[id] = self.statement(id),
            }
        }
    }

    fn statement(&mut self, id: Id) -> Id {
        let (listing, node) = (self.listing, &self.listing.nodes[id]);
        if let Some(position) = node.operands.iter().position(|&operand| listing.schedule.is_fused[operand]) {
            let mut terms = self.operands(node.operands[position]);
            terms.push(self.operand(id, 1 - position));
            if node.op == Op::Apply("sub") {
                terms[2 - position] = self.graph.apply("neg", &[terms[2 - position]]);
            }
            return self.graph.apply("mul_add", &terms);
        }
        let operands = self.operands(id);
        match (&node.op, &operands[..]) {
            (&Op::Apply(name), _) => self.apply(name, &operands),
            (&Op::ForEachLane(name), [values @ .., mask]) => self.graph.apply_in(*mask, name, values),
            (Op::Select, &[condition, yes, no]) => self.graph.select(condition, yes, no),
            (Op::Pick, [index, values @ ..]) => self.graph.pick(*index, values),
            (Op::Bits, &[flag]) => self.bits(flag),
            (Op::Usually, &[flag]) => {
                let is_form = self.lean_form == Some(id);
                if is_form {
                    let (bits, all) = (self.graph.bits(flag), self.graph.int(ALL_LANES));
                    let lanes = self.graph.apply("and", &[bits, all]);
                    let holds = self.graph.equals(lanes, ALL_LANES);
                    self.graph.add(Op::Require, Type::Flag, &[holds], false);
                }
                self.graph.flag(is_form)
            }
            (&Op::Load(access), [channel, ..]) if !self.may_write(access.resource, *channel) => {
                self.graph.add(Op::Read(access), node.ty, &operands, node.varies)
            }
            _ => self.graph.add(node.op.clone(), node.ty, &operands, node.varies),
        }
    }

    /// Only the lean code takes a mask's 16 bits at once, and so can have a constant for it.
    fn bits(&mut self, flag: Id) -> Id {
        let place = self.graph.operands_of(flag, "eq").filter(|&[lane, _]| self.graph[lane].op == Op::Lane);
        match place.and_then(|[_, place]| self.graph.int_value(place)) {
            Some(place @ 0..16) if self.lean_form.is_some() => self.graph.int(1 << place),
            _ => self.graph.bits(flag),
        }
    }

    fn may_write(&self, resource: usize, channel: Id) -> bool {
        let channel = self.graph.int_value(channel);
        self.written.iter().any(|&(written, own)| written == resource && own.zip(channel).is_none_or(|(a, b)| a == b))
    }

    fn apply(&mut self, name: &'static str, operands: &[Id]) -> Id {
        let divisor = operands.get(1).and_then(|&id| self.graph.int_value(id));
        match (name, divisor) {
            ("div", Some(divisor)) if divisor.count_ones() > 1 => self.quotient(operands[0], divisor),
            ("rem", Some(divisor)) if divisor.count_ones() > 1 => {
                let quotient = self.quotient(operands[0], divisor);
                let whole = self.graph.apply("mul", &[quotient, operands[1]]);
                self.graph.apply("sub", &[operands[0], whole])
            }
            _ => self.graph.apply(name, operands),
        }
    }

    /// By a multiplication, as in Granlund and Montgomery (1994).
    fn quotient(&mut self, dividend: Id, divisor: u32) -> Id {
        let (graph, bits) = (&mut self.graph, divisor.ilog2());
        let is_short = graph.high_zeros(dividend) > 0;
        let factor = (1u128 << (bits + if is_short { 32 } else { 33 })).div_ceil(divisor.into());
        let (factor, one, bits) = (graph.int(factor as u32), graph.int(1), graph.int(bits));
        let mut high = graph.apply("mul_high", &[dividend, factor]);
        if !is_short {
            let rest = graph.apply("sub", &[dividend, high]);
            let half = graph.apply("shr", &[rest, one]);
            high = graph.apply("add", &[high, half]);
        }
        graph.apply("shr", &[high, bits])
    }

    fn guard(&mut self, id: Id, block: BlockId) {
        let (condition, results) = (self.operand(id, 0), &self.listing.schedule.variables[block]);
        if let Some(holds) = self.graph.flag_value(condition).or(self.holding.contains(&condition).then_some(true)) {
            if holds {
                self.block(block);
            }
            return results.iter().for_each(|&result| self.copies[result] = self.operand(result, usize::from(!holds)));
        }
        let copy = self.graph.open_block(false);
        self.holding.push(condition);
        self.block(block);
        self.holding.pop();
        let remains = self.graph.close_block();
        for &result in results {
            let (inside, skipped) = (self.operand(result, 0), self.operand(result, 1));
            self.copies[result] = match remains && inside != skipped {
                true => self.graph.derive(Op::GuardResult(copy), self.graph[inside].ty, &[inside, skipped]),
                false => self.graph.select(condition, inside, skipped),
            };
        }
        if remains {
            self.graph.add(Op::Guard(copy), Type::Flag, &[condition], false);
        }
    }

    fn repeat(&mut self, id: Id, block: BlockId) {
        let listing = self.listing;
        let (carried, results): (Vec<Id>, Vec<Id>) =
            listing.schedule.variables[block].iter().partition(|&&id| listing.nodes[id].op == Op::Carried);
        let copy = self.graph.open_block(true);
        for &variable in &carried {
            let (first, node) = (self.operand(variable, 0), &listing.nodes[variable]);
            self.copies[variable] = self.graph.add(Op::Carried, node.ty, &[first], node.varies);
        }
        self.block(block);
        for &variable in &carried {
            let next = self.operand(variable, 1);
            self.graph.nodes[self.copies[variable]].operands.push(next);
        }
        self.graph.close_block();
        for &result in &results {
            let operands = self.operands(result);
            self.copies[result] = self.graph.derive(Op::LoopResult(copy), listing.nodes[result].ty, &operands);
        }
        let goes_on = self.operand(id, 0);
        self.graph.add(Op::Loop(copy), Type::Flag, &[goes_on], false);
    }
}
