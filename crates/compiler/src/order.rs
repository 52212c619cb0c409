//! Orders a block's statements so that few vectors are alive at once: most processors have registers for only eight.

use std::collections::BTreeSet;

use crate::graph::{Graph, Id, Op};

/// A value waits for the first store that needs it, and a load for its first user. Nothing moves past a block, and no
/// load past a store.
pub fn frugal(graph: &Graph, is_fused: &[bool], statements: &[Id]) -> Vec<Id> {
    let mut order = Order { graph, is_fused, waiting: BTreeSet::new(), placed: Vec::new() };
    for &id in statements {
        if graph[id].op.is_pure() || matches!(graph[id].op, Op::Load(_)) {
            order.waiting.insert(id);
            continue;
        }
        let is_store = matches!(graph[id].op, Op::Store(_));
        let is_due = |&other: &Id| !is_store || !graph[other].op.is_pure();
        let due = order.waiting.iter().copied().filter(is_due).chain(order.operands(id)).collect();
        order.place_all(due);
        order.placed.push(id);
    }
    order.place_all(order.waiting.iter().copied().collect());
    order.placed
}

struct Order<'a> {
    graph: &'a Graph,
    is_fused: &'a [bool],
    waiting: BTreeSet<Id>,
    placed: Vec<Id>,
}

impl Order<'_> {
    /// With the factors in place of a fused product.
    fn operands(&self, id: Id) -> Vec<Id> {
        let unfused = |&operand: &Id| if self.is_fused[operand] { self.operands(operand) } else { vec![operand] };
        self.graph[id].operands.iter().flat_map(unfused).collect()
    }

    /// Places these nodes and all that they wait for, otherwise in the order of the shader.
    fn place_all(&mut self, mut open: Vec<Id>) {
        let mut due = BTreeSet::new();
        while let Some(id) = open.pop() {
            if self.waiting.contains(&id) && due.insert(id) {
                open.extend(self.operands(id));
            }
        }
        let (fetches, others): (Vec<Id>, Vec<Id>) = due.iter().partition(|&&id| self.is_fetch(id));
        others.into_iter().chain(fetches).for_each(|id| self.place(id));
    }

    fn is_fetch(&self, id: Id) -> bool {
        let node = &self.graph[id];
        match node.op {
            Op::Read(_) | Op::Load(_) => node.varies,
            Op::Apply("as_single") => self.is_fetch(node.operands[0]),
            _ => false,
        }
    }

    fn place(&mut self, id: Id) {
        if self.waiting.remove(&id) {
            self.operands(id).into_iter().for_each(|operand| self.place(operand));
            self.placed.push(id);
        }
    }
}
