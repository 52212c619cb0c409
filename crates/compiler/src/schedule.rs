//! Decides which nodes are computed, and in which block.

use crate::graph::{BlockId, Graph, Id, Op, ROOT};
use crate::order::frugal;

pub struct Schedule {
    /// By block: its statements in order.
    pub statements: Vec<Vec<Id>>,
    /// By block: the variables that it carries and the results that it hands out.
    pub variables: Vec<Vec<Id>>,
    /// By node: whether it is a product that only its one user, a sum, computes.
    pub is_fused: Vec<bool>,
}

impl Schedule {
    pub fn of(graph: &Graph) -> Self {
        let (is_live, uses) = liveness(graph);
        let live = || (0..graph.nodes.len()).filter(|&id| is_live[id]);
        let homes = homes(graph, &live().collect::<Vec<_>>());
        let mut is_fused = vec![false; graph.nodes.len()];
        for sum in live().filter(|&id| graph[id].ty.is_float() && matches!(graph[id].op, Op::Apply("add" | "sub"))) {
            let fuses = |&&id: &&Id| {
                graph[id].op == Op::Apply("mul")
                    && uses[id] == 1
                    && graph[id].varies == graph[sum].varies
                    && homes[id] == homes[sum]
            };
            if let Some(&product) = graph[sum].operands.iter().filter(fuses).max() {
                is_fused[product] = true;
            }
        }
        let (mut statements, mut variables) =
            (vec![Vec::new(); graph.blocks.len()], vec![Vec::new(); graph.blocks.len()]);
        for id in live().filter(|&id| !graph[id].op.is_leaf() && !is_fused[id]) {
            match graph[id].op {
                Op::GuardResult(block) | Op::LoopResult(block) => variables[block].push(id),
                Op::Carried => variables[homes[id]].push(id),
                _ => statements[homes[id]].push(id),
            }
        }
        let statements = statements.iter().map(|block| frugal(graph, &is_fused, block)).collect();
        Self { statements, variables, is_fused }
    }
}

/// By node: whether a write depends on it, and how often it is used.
fn liveness(graph: &Graph) -> (Vec<bool>, Vec<usize>) {
    let mut owners = vec![None; graph.blocks.len()];
    let mut open = Vec::new();
    for (id, node) in graph.nodes.iter().enumerate() {
        match node.op {
            Op::Guard(block) | Op::Loop(block) => owners[block] = Some(id),
            Op::Store(_) | Op::Atomic(..) => open.push(id),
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
