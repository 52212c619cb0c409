//! Decides which nodes are computed, and in which block.

use serde::{Deserialize, Serialize};

use crate::graph::{BlockId, Graph, Id, Op, ROOT};
use crate::order::frugal;

#[derive(Serialize, Deserialize)]
pub struct Schedule {
    /// By block: its statements in order.
    pub statements: Vec<Vec<Id>>,
    /// By block: the variables that it carries and the results that it hands out.
    pub variables: Vec<Vec<Id>>,
    /// By node: whether it is a product that only its one user, a sum, computes.
    pub is_fused: Vec<bool>,
    /// By node: how often it is used, if a write depends on it.
    pub(crate) uses: Vec<Option<usize>>,
}

impl Schedule {
    /// With the statements in the order of the shader, and no product fused.
    pub fn of(graph: &Graph) -> Self {
        let (is_live, uses) = liveness(graph);
        let live: Vec<_> = (0..graph.nodes.len()).filter(|&id| is_live[id]).collect();
        let homes = homes(graph, &live);
        let (mut statements, mut variables) =
            (vec![Vec::new(); graph.blocks.len()], vec![Vec::new(); graph.blocks.len()]);
        for id in live.into_iter().filter(|&id| !graph[id].op.is_leaf()) {
            match graph[id].op {
                Op::GuardResult(block) | Op::LoopResult(block) => variables[block].push(id),
                Op::Carried => variables[homes[id]].push(id),
                _ => statements[homes[id]].push(id),
            }
        }
        let uses = is_live.into_iter().zip(uses).map(|(is_live, uses)| is_live.then_some(uses)).collect();
        Self { statements, variables, is_fused: vec![false; graph.nodes.len()], uses }
    }

    pub fn fused(mut self, graph: &Graph) -> Self {
        for block in &mut self.statements {
            for &sum in
                block.iter().filter(|&&id| graph[id].ty.is_float() && matches!(graph[id].op, Op::Apply("add" | "sub")))
            {
                let fuses = |&&id: &&Id| {
                    graph[id].op == Op::Apply("mul")
                        && self.uses[id] == Some(1)
                        && graph[id].varies == graph[sum].varies
                        && block.binary_search(&id).is_ok()
                };
                if let Some(&product) = graph[sum].operands.iter().filter(fuses).max() {
                    self.is_fused[product] = true;
                }
            }
            block.retain(|&id| !self.is_fused[id]);
        }
        self
    }

    pub fn ordered(mut self, graph: &Graph) -> Self {
        self.statements.iter_mut().for_each(|block| *block = frugal(graph, &self.is_fused, block));
        self
    }

    /// Roughly the operations that every group of lanes runs.
    pub fn cost(&self) -> u32 {
        self.statements.iter().map(Vec::len).sum::<usize>().midpoint(self.statements[ROOT].len()) as u32
    }
}

/// By node: whether a write depends on it, and how often it is used.
fn liveness(graph: &Graph) -> (Vec<bool>, Vec<usize>) {
    let mut owners = vec![None; graph.blocks.len()];
    let mut open = Vec::new();
    for (id, node) in graph.nodes.iter().enumerate() {
        match node.op {
            Op::Guard(block) | Op::Loop(block) => owners[block] = Some(id),
            Op::Store(_) | Op::Atomic(..) | Op::Require => open.push(id),
            _ => {}
        }
    }
    let (mut is_live, mut uses) = (vec![false; graph.nodes.len()], vec![0; graph.nodes.len()]);
    while let Some(id) = open.pop() {
        if std::mem::replace(&mut is_live[id], true) {
            continue;
        }
        let node = &graph[id];
        node.operands.iter().for_each(|&operand| uses[operand] += 1);
        open.extend(&node.operands);
        open.extend(match node.op {
            Op::GuardResult(block) | Op::LoopResult(block) => owners[block],
            _ => owners[node.block],
        });
    }
    (is_live, uses)
}

/// A pure node sinks into the innermost block that holds all its users, but not into a loop.
fn homes(graph: &Graph, live: &[Id]) -> Vec<BlockId> {
    let mut homes = vec![ROOT; graph.nodes.len()];
    let mut needed_in: Vec<Option<BlockId>> = vec![None; graph.nodes.len()];
    let (pure, pinned): (Vec<Id>, Vec<Id>) = live.iter().partition(|&&id| graph[id].op.is_pure());
    for &id in pinned.iter().chain(pure.iter().rev()) {
        let node = &graph[id];
        let mut home = needed_in[id].filter(|_| node.op.is_pure()).unwrap_or(node.block);
        let mut block = home;
        while block > node.block {
            let outer = graph.blocks[block].parent;
            home = if graph.blocks[block].is_loop { outer } else { home };
            block = outer;
        }
        homes[id] = home;
        for (position, &operand) in node.operands.iter().enumerate() {
            let mut block = match (&node.op, position) {
                (&Op::GuardResult(inner), 0) | (&Op::LoopResult(inner) | &Op::Loop(inner), _) => inner,
                (Op::Carried, 0) => graph.blocks[home].parent,
                _ => home,
            };
            while needed_in[operand].is_some_and(|other| !graph.encloses(block, other)) {
                block = graph.blocks[block].parent;
            }
            needed_in[operand] = Some(block);
        }
    }
    homes
}
